"""The standards that this installation knows."""

from typing import Annotated, Any

from fastapi import Path
from pydantic import Field

from trialbook.api.answers import PAGE_SIZE, AfterId, Limit, Page, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, guarded_router, needs
from trialbook.core.errors import NotFound
from trialbook.inspection.ranges import FieldCondition, InstrumentClass, ModelCode, Quantity, SamplingRule
from trialbook.inspection.scheme import Acceptance, CrossCheck, Item
from trialbook.inspection.selection import asked_of_machine
from trialbook.standards.catalog import standard_named
from trialbook.trial.model.rules import StandardTerms

router = guarded_router("standards")

_LISTS = ("declared", "items", "conditions", "instruments", "cross_checks")


class StandardDetail(StandardTerms):
    acceptance: Acceptance | None = Field(description="Null where the standard has no inspection.")
    configuration: list[str] = Field(description="The fields of a configuration that select items or limits.")
    declared: list[Quantity] = Field(description="The values that the maker declares.")
    items: list[Item]
    conditions: list[FieldCondition] = Field(description="The test conditions of a type inspection.")
    instruments: list[InstrumentClass]
    cross_checks: list[CrossCheck]
    sampling: SamplingRule | None
    model_code: ModelCode | None


@router.get("/v1/standards", response_model=Page[StandardTerms, str])
@needs("viewer")
@cached()
def list_standards(service: TheService, after: AfterId = None, limit: Limit = PAGE_SIZE) -> Any:
    """Each standard with its reliability rules and their clauses."""
    later = (service.standards[id] for id in sorted(service.standards) if id > (after or ""))
    return paged(later, limit, lambda each: each.id)


@router.get("/v1/standards/{standard}")
@needs("viewer")
@cached()
def get_standard(
    service: TheService, standard: Annotated[str, Path(examples=["t-cama-118-2025"])]
) -> StandardDetail:
    """A standard with its inspection items: each one's class, clause, limits and readings."""
    found = standard_named(service.standards, standard, refusal=NotFound)
    scheme = found.inspection
    lists: dict[str, Any] = {name: getattr(scheme, name, []) for name in _LISTS}
    return StandardDetail(
        **{name: getattr(found, name) for name in StandardTerms.model_fields},
        **lists,
        acceptance=scheme,
        configuration=asked_of_machine(scheme) if scheme else [],
        sampling=scheme.sampling if scheme else None,
        model_code=scheme.model_code if scheme else None,
    )
