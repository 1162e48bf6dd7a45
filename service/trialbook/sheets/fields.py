"""What a column can hold, and the headings that say so."""

from typing import Literal, NamedTuple, cast

from trialbook.core.streams import Draft
from trialbook.language import Language, Text, Words
from trialbook.sheets.cells.units import UNITS
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.model.fields import EVENT_FIELDS, SHIFT_AMOUNTS, Measure

Kind = Measure | Literal["id", "text", "word", "moment", "count"]


class Field(NamedTuple):
    kind: Kind
    heading: Words
    """As templates and exports write it."""
    synonyms: str = ""
    loose: str = ""
    """Headings that mean this field unless another column names it more exactly."""
    hint: Text | None = None

    @property
    def is_quantity(self) -> bool:
        return self.kind in UNITS


_CELL_KINDS = {"record": "id", "paragraph": "text", "boolean": "word"}
_OF_EVENTS = {
    "date" if key == "occurred_at" else key: Field(
        cast("Kind", _CELL_KINDS.get(field.kind, field.kind)),
        field.heading,
        field.synonyms,
        field.loose,
        field.hint,
    )
    for key, field in EVENT_FIELDS.items()
    if field.heading is not None
}
FIELDS = {
    **_OF_EVENTS,
    # The columns that are no event's field by that name.
    "time": Field(
        "moment",
        Words(en="Time", zh="时刻"),
        "发生时间,故障发生时间,发生时刻,time of day",
        "时间,故障时间,fault time",
    ),
    "output": Field("area", Words(en="Output", zh="作业量"), "工作量,班次作业量,work done"),
    "unrelated": Field(
        "word", Words(en="Unrelated", zh="非关联"), "非关联故障,是否非关联,是否非关联故障,not related"
    ),
    "maintenance_hours": Field("duration", Words(en="Planned maintenance hours", zh="计划保养时间")),
    "count": Field("count", Words(en="Faults in the row", zh="本行故障数")),
    "event": Field("word", Words(en="Kind of row", zh="本行类别")),
    "type": Field("word", Words(en="Record type", zh="记录类型"), "event type"),
    # Not "id" or 序号: a sheet's own numbering starts again in the next sheet, and changes when it is sorted.
    "id": Field("id", Words(en="Record ID", zh="记录ID"), "event id"),
}
NOT_BY_OWN_NAME = frozenset(
    {"id", "type", "reason", "fault", "finished", "maintenance_hours", "count", "event"}
)
"""Fields whose bare names mean other things as headings."""

KEYS = ("machine", "date")
SHIFT_FIELDS = SHIFT_AMOUNTS
FAULT_FIELDS = ("severity", "component", "description", "repair_hours", "parts_cost")
"""A value in one of these makes a row a fault."""
OF_A_FAULT = (*FAULT_FIELDS, "started_at", "ended_at")
SUMMED_FIELDS = (*SHIFT_FIELDS, "output", "repair_hours", "parts_cost", "maintenance_hours", "count")
"""Their rows add up, unlike readings and ages."""

_RENAMED = {
    ("fault_reported", "reading"): "meter_reading",
    ("repair_logged", "repair_hours"): "hours",
    ("maintenance_logged", "maintenance_hours"): "hours",
}
_FAULT_ORDER = (
    *("machine", "at_hours", "reading", "at_area_hm2", "component", "description", "severity"),
    *("related", "unrelated_reason", "repair_hours", "parts_cost", "caused_by"),
)


def _columns(record_type: str) -> tuple[str, ...]:
    """A column for each field of the event's model, in the model's order. A fault's have their own order."""
    renamed = {key: column for (owner, column), key in _RENAMED.items() if owner == record_type}
    common = {"type", "severity_unsure", *Draft.model_fields}
    own = [renamed.get(key, key) for key in RECORD_MODELS[record_type].model_fields if key not in common]
    first = _FAULT_ORDER if record_type == "fault_reported" else ()
    return tuple(dict.fromkeys([*first, *own]))


RECORD_FIELDS = {record_type: _columns(record_type) for record_type in RECORD_MODELS}
MACHINE_FIELDS = tuple(name for name in RECORD_FIELDS["machine_enrolled"] if name not in KEYS)


def event_key(record_type: str, field: str) -> str:
    """The name that a column's field has in an event of this type."""
    return "occurred_at" if field == "date" else _RENAMED.get((record_type, field), field)


def headings_by_key(record_type: str, language: Language) -> dict[str, str]:
    return {event_key(record_type, name): field.heading.say(language) for name, field in FIELDS.items()}


RECORD_SHEETS = {
    "machines": (Words(en="Machines", zh="样机"), ("machine_enrolled", "machine_withdrawn")),
    "shifts": (Words(en="Shifts", zh="班次记录"), ("hours_logged", "meter_read", "meter_replaced")),
    "faults": (Words(en="Faults", zh="故障记录"), ("fault_reported",)),
    "repairs": (Words(en="Repairs", zh="修复记录"), ("repair_logged", "maintenance_logged")),
}
"""The sheets that we write: the name of each, and the types of record on it."""
REPORT_SHEETS = {
    "figures": Words(en="Figures", zh="指标"),
    "corrections": Words(en="Corrections", zh="更正记录"),
}
"""The sheets of an export that are for reading only."""
