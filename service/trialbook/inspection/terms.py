"""An inspection's terms: what is inspected, and the items and limits that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trialbook.core.errors import Refusal
from trialbook.core.inputs import parse
from trialbook.inspection.events import InspectionParticulars
from trialbook.inspection.refusals import refuse
from trialbook.inspection.scheme import Item, Kind, Scheme
from trialbook.inspection.selection import select
from trialbook.language import Text, pgettext

UNNAMED_SPARE = "spare"
_TOO_FEW = Text("A type inspection needs at least {least} samples (clause {clause}). Name more in samples.")
_TWICE = Text("samples and spare name one machine twice. Give each its own serial number.")
_NO_RETEST = Text("This inspection has no retest, and so no spare. Remove spare.")
_ONE_SAMPLE = Text("With a spare, {most} sample is inspected (clause {clause}). Name no more in samples.")


@dataclass(frozen=True)
class Terms:
    particulars: InspectionParticulars
    items: Mapping[str, Item]

    @property
    def samples(self) -> list[str]:
        return self.particulars.samples or []

    @property
    def machines(self) -> list[str]:
        """The samples, then any spare."""
        return [*self.samples, *filter(None, [self.particulars.spare])]

    @property
    def spare_is_named(self) -> bool:
        return self.particulars.spare not in (None, UNNAMED_SPARE)

    @property
    def rows(self) -> int:
        return self.particulars.configuration.rows or 1

    @cached_property
    def needs_trial(self) -> bool:
        return any(item.from_trial for item in self.items.values())

    def stored_items(self) -> list[dict[str, Any]]:
        return [item.model_dump(exclude_none=True) for item in self.items.values()]


def sample_name(sample: str) -> Text | str:
    """As people read it. A spare that was given no serial number has a word for its id."""
    return pgettext("one with no serial number", "spare") if sample == UNNAMED_SPARE else sample


def renumbered(before: Terms, after: Terms) -> dict[str, str]:
    """The machines whose serial number an amendment changes: a new one stands in the place of one that is gone."""
    places = (
        list(zip(before.samples, after.samples, strict=False))
        if len(after.samples) >= len(before.samples)
        else []
    )
    if before.particulars.spare and after.particulars.spare:
        places.append((before.particulars.spare, after.particulars.spare))
    return {old: new for old, new in places if old not in after.machines and new not in before.machines}


def merged(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`fields` with `changes`, also within objects. Null removes a field."""
    result = dict(fields)
    for name, value in changes.items():
        result[name] = merged(fields.get(name) or {}, value) if isinstance(value, dict) else value
    return {name: value for name, value in result.items() if value is not None}


def resolve_terms(scheme: Scheme, kind: Kind, fields: Mapping[str, Any]) -> Terms:
    """The terms for these particulars, with the samples' defaults filled in."""
    given = parse(InspectionParticulars, fields)
    least = scheme.type_samples if kind == "type" else 1
    given.samples = given.samples or [str(number) for number in range(1, least + 1)]
    if len(given.samples) < least:
        message = _TOO_FEW.fill(least=least, clause=scheme.sample_clause)
        raise Refusal("too_few_samples", message, field="samples")
    if kind == "type" and scheme.retest:
        given.spare = given.spare or UNNAMED_SPARE
        if len(given.samples) > least:
            message = _ONE_SAMPLE.fill(most=least, clause=scheme.sample_clause)
            raise Refusal("invalid_field", message, field="samples")
    elif given.spare:
        raise Refusal("invalid_field", _NO_RETEST, field="spare")
    if len({*given.samples, given.spare}) <= len(given.samples):
        raise Refusal("invalid_field", _TWICE, field="samples")
    items = select(scheme, kind, given.configuration, given.declared)
    if not any(item.item_class for item in items):
        raise refuse("no_inspection_items")
    return Terms(given, {item.id: item for item in items})
