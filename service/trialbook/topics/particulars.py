"""What a report states besides its results: for whom, where, on which machines and with what instruments."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Changes, Id, Input, Line, Name, Paragraph, invalid
from trialbook.core.roles import Caller
from trialbook.core.scopes import PARTICULARS, REPORTS, Scope
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text

MAX_ROWS = 100
MAX_MACHINES = 2000

PARTICULAR_NAMES = {
    "product": Text("Product"),
    "client": Text("Client"),
    "client_address": Text("Client’s address"),
    "manufacturer": Text("Manufacturer"),
    "manufacturer_address": Text("Manufacturer’s address"),
    "site": Text("Test site"),
    "staff": Text("Test staff"),
    "remarks": Text("Remarks"),
    "machines": Text("Serial numbers and build dates"),
    "sampling": Text("Sampling"),
    "conditions": Text("Test conditions"),
    "instruments": Text("Instruments"),
}

_DAY_OR_MONTH = re.compile(r"(19|20|21)\d\d-\d\d(-\d\d)?", re.ASCII)


def first_day(day_or_month: str) -> date:
    return date.fromisoformat(f"{day_or_month}-01"[: len("2026-06-01")])


def _day_or_month(text: str) -> str:
    try:
        if _DAY_OR_MONTH.fullmatch(text) and first_day(text):
            return text
    except ValueError:
        pass
    raise invalid(Text("is not a date. Write it like 2026-06-01, or 2026-06 for a month."))


DayOrMonth = Annotated[str, Field(examples=["2026-06-01", "2026-06"]), AfterValidator(_day_or_month)]
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Unit = Annotated[Line, Field(max_length=20)]


def _check_range(low: float | None, high: float | None, field: str) -> None:
    if low is not None and high is not None and high < low:
        raise invalid(Text("is below the lower end of its range. Check both."), field)


class MachineParticulars(Input):
    """What a machine's plate says."""

    machine: Id = Field(description="A machine of the trial, or a sample of the inspection.")
    serial_number: Line | None = None
    built_on: DayOrMonth | None = None


class Sampling(Input):
    """How the machines were chosen."""

    lot: Line | None = Field(default=None, description="The lot's number or name.")
    lot_size: Annotated[int, Field(ge=1, le=10_000_000)] | None = None
    source: Literal["factory", "dealer", "user", "submitted"] | None = Field(
        default=None, description="Where they were drawn; `submitted` if the client chose them."
    )
    place: Line | None = None
    sampled_on: DayOrMonth | None = None
    sampled_by: Line | None = None
    received_on: DayOrMonth | None = None


class StatedCondition(Input):
    """A test condition: a value, a range from `value` to `up_to`, or words."""

    key: Id | None = Field(default=None, description="Which of the standard's conditions this is, if any.")
    name: Name
    value: Number | None = None
    up_to: Number | None = None
    unit: Unit | None = None
    text: Line | None = None

    @model_validator(mode="after")
    def _is_stated(self) -> Self:
        if self.value is None and (self.up_to is not None or not self.text):
            raise invalid(Text("is needed. Give a number, or describe the condition in words."), "value")
        _check_range(self.value, self.up_to, "up_to")
        return self


class Instrument(Input):
    """A measuring instrument. Its range is from `low` to `high`, in `unit`."""

    key: Id | None = Field(default=None, description="Which of the standard's instruments this is, if any.")
    name: Name
    serial_number: Line | None = None
    low: Number | None = None
    high: Number | None = None
    unit: Unit | None = None
    accuracy: Annotated[Number, Field(gt=0)] | None = None
    accuracy_unit: Unit | None = Field(default=None, description="By default that of the range.")
    calibrated_on: DayOrMonth | None = None
    calibration_due: DayOrMonth | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        _check_range(self.low, self.high, "high")
        return self


class Particulars(Changes):
    """Each field that is given replaces the one before, whole. An empty text, list or object clears it."""

    product: Line | None = Field(default=None, description="The product's name.")
    client: Line | None = None
    client_address: Line | None = None
    manufacturer: Line | None = None
    manufacturer_address: Line | None = None
    site: Line | None = None
    staff: Line | None = Field(default=None, description="Who ran the test.")
    remarks: Paragraph | None = None
    machines: Annotated[list[MachineParticulars], Field(max_length=MAX_MACHINES)] | None = None
    sampling: Sampling | None = None
    conditions: Annotated[list[StatedCondition], Field(max_length=MAX_ROWS)] | None = None
    instruments: Annotated[list[Instrument], Field(max_length=MAX_ROWS)] | None = None

    @model_validator(mode="after")
    def _names_each_machine_once(self) -> Self:
        names = [each.machine for each in self.machines or ()]
        if len(set(names)) < len(names):
            raise invalid(Text("names one machine twice. Give each machine one row."), "machines")
        return self


class ParticularsStated(Draft):
    """States particulars for the report. They move no figure."""

    taken_when_closed = True

    type: Literal["particulars_stated"]
    particulars: Particulars

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*PARTICULARS, name) for name in changed_fields(state, event)], [REPORTS])


def changed_fields(state: State, event: Event) -> list[str]:
    """The fields that an event gives, but for those that are known to have had that value before it."""
    topic = state.topics[event["type"]]
    assert isinstance(topic, ParticularsTopic)
    given = [name for name, value in event["particulars"].items() if value is not None]
    if event["sequence"] > state.version:
        return given
    return [name for name in given if topic.changed_by.get(name, {}).get("sequence", 0) >= event["sequence"]]


def _plates(state: State, rows: list[Event]) -> dict[str, Event]:
    """What the rows say, whatever their order and whichever of its names they call a machine by."""
    said = {state.machine_name(row["machine"]): {**row, "machine": None} for row in rows}
    return {name: plate for name, plate in said.items() if any(plate.values())}


class ParticularsTopic(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {"particulars_stated": ParticularsStated}

    def __init__(self) -> None:
        self.stated = Particulars()
        self.changed_by: dict[str, Event] = {}  # for each field, the event that last gave it a new value

    def check(self, state: State, event: Event, caller: Caller) -> None:
        event["particulars"] = Particulars.model_validate(event["particulars"]).model_dump(exclude_none=True)
        before = self.stated.model_dump(exclude_none=True).get("machines")
        after = event["particulars"].get("machines")
        if before and after and _plates(state, before) == _plates(state, after):
            event["particulars"]["machines"] = before  # so that saving them again changes nothing

    def rename(self, state: State, old: str, new: str) -> None:
        """A machine's plate follows it to its new name, unless that has one."""
        plates = self.stated.machines or []
        if plates and all(each.machine != new for each in plates):
            moved = [
                each.model_copy(update={"machine": new}) if each.machine == old else each for each in plates
            ]
            state.journal.set(self, "stated", self.stated.model_copy(update={"machines": moved}))

    def evolve(self, state: State, event: Event) -> None:
        before = self.stated.model_dump(exclude_none=True)
        after = {name: value for name, value in (before | event["particulars"]).items() if value}
        state.journal.set(self, "stated", Particulars.model_validate(after))
        for name in event["particulars"]:
            if before.get(name) != after.get(name):
                state.journal.put(self.changed_by, name, event)

    def printed(self) -> object:
        return self.stated
