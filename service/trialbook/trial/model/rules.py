"""A trial's terms: its standard, its rules and the rest of what it was opened with."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from pydantic import ConfigDict, Field

from trialbook.core.inputs import Changes, Id, Input, Name
from trialbook.core.shipped import claimed_file
from trialbook.language import Text, Words, verbatim
from trialbook.trial.model.limits import LIMITS, Limit
from trialbook.trial.model.units import optional_ticks

CUSTOM = "custom"

Production = Literal["batch", "prototype"]
Origin = Annotated[
    Literal["shipped", "altered", "own", "custom"],
    Field(
        description="Terms that claim a shipped standard are `shipped`, or `altered` if they differ from it. "
        "`own` is a station's own standard."
    ),
]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
Amount = Annotated[float, Field(ge=0.001, le=1_000_000)]


class Rules(Input):
    """The plan, the limits and how they are judged. A null plan or limit does not apply."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)

    planned_hours: Amount | None = Field(None, description="The cut: engine hours for each test machine.")
    min_work_hours: Amount | None = Field(None, description="Pure work hours needed within the cut.")
    min_area_hm2_per_m: Amount | None = Field(None, description="Area to work per metre of working width.")
    min_mtbf_hours: Amount | None = None
    min_availability_pct: Annotated[float, Field(ge=0.001, le=100)] | None = None
    min_work_to_first_fault_hm2_per_m: Amount | None = None
    confidence: Confidence = Field(0.9, description="One-sided level of the lower bound on MTBF.")
    judge_on: Literal["point", "lower_bound"] = "point"
    time_basis: Literal["engine", "work"] = "engine"
    fatal_fails: bool = Field(False, description="Whether one counted fatal fault fails the trial.")

    def overridden(self, overrides: dict[str, Any]) -> "Rules":
        return Rules(**{**self.model_dump(), **overrides})

    @property
    def needs_width(self) -> bool:
        return self.min_area_hm2_per_m is not None or self.min_work_to_first_fault_hm2_per_m is not None

    @property
    def has_plan(self) -> bool:
        return self.planned_hours is not None or self.min_area_hm2_per_m is not None

    @property
    def limits(self) -> list[tuple[Limit, float]]:
        """Those that are set, each with its amount."""
        return [(limit, amount) for limit in LIMITS if (amount := getattr(self, limit.rule)) is not None]

    @property
    def gives_verdict(self) -> bool:
        return self.fatal_fails or bool(self.limits)


class RuleChanges(Changes, Rules):
    """Only the rules that are given change. Null removes a plan or a limit."""


PRODUCTION_NAMES = {"batch": Text("Batch production"), "prototype": Text("Prototype")}
RULE_NAMES = {
    "planned_hours": Text("planned hours"),
    "min_work_hours": Text("least work hours"),
    "min_area_hm2_per_m": Text("least area per metre of width"),
    **{limit.rule: limit.name for limit in LIMITS},
    "confidence": Text("confidence level"),
    "judge_on": Text("estimate that is judged"),
    "time_basis": Text("time basis"),
    "fatal_fails": Text("failing on a fatal fault"),
}
RULE_UNITS = {
    "planned_hours": "h",
    "min_work_hours": "h",
    "min_area_hm2_per_m": "hm²/m",
    **{limit.rule: limit.unit for limit in LIMITS},
}


class Names(Input):
    """A name in both languages."""

    en: Name
    zh: Name

    @property
    def text(self) -> Text:
        return Words(en=self.en, zh=self.zh)


class StandardTerms(Input):
    """What a standard lays down for a reliability trial. A trial keeps its own copy."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    id: Id
    number: Name = Field(description="As it is cited, such as T/CAMA 118-2025.")
    draft: bool = False
    machine: Names
    sample_machines: Annotated[int, Field(ge=1, le=1000)] | None = Field(
        None, description="Machines to sample from batch production, spares included."
    )
    rules: Rules = Field(default_factory=lambda: Rules.model_validate({}))
    clauses: dict[str, Name] = Field(default_factory=dict, description="By rule. A rule with none is ours.")

    @property
    def claimed(self) -> "StandardTerms":
        """The shipped standard that these terms pass for, or else themselves."""
        return _shipped_terms(self.id, self.number) or self

    @property
    def alterations(self) -> list[str]:
        """The fields in which they differ from what they claim to be. An id or a spelling changes nothing."""
        compared = (name for name in StandardTerms.model_fields if name not in ("id", "number"))
        return [name for name in compared if getattr(self, name) != getattr(self.claimed, name)]

    @property
    def origin(self) -> Origin:
        if self.claimed is self:
            return "custom" if self.id == CUSTOM else "own"
        return "altered" if self.alterations else "shipped"

    @property
    def cited(self) -> Text:
        return cited(self.number, self.draft, self.origin)


@lru_cache(maxsize=256)
def _shipped_terms(id: str, number: str) -> StandardTerms | None:
    file = claimed_file(id, number)
    if file is None:
        return None
    return StandardTerms.model_validate({key: file[key] for key in StandardTerms.model_fields if key in file})


def cited(number: str, is_draft: bool, origin: Origin) -> Text:
    """How a standard is named wherever people read it."""
    names = {
        "custom": Text("Own rules"),
        "own": Text("{number} (the station’s own standard)"),
        "altered": Text("{number} (an altered copy)"),
        "shipped": verbatim("{number}"),
    }
    draft = Text("{number} (approval draft)").fill(number=number)
    return names[origin].fill(number=draft if is_draft else number)


class Plan(NamedTuple):
    """What each test machine must do, in ticks."""

    hours: int | None
    work: int | None
    area_per_m: int | None


@dataclass(frozen=True)
class Terms:
    standard: StandardTerms
    name: str | None
    production: Production
    timezone: str
    currency: str
    rules: Rules

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def plan(self) -> Plan:
        rules = self.rules
        return Plan(
            *map(optional_ticks, (rules.planned_hours, rules.min_work_hours, rules.min_area_hm2_per_m))
        )
