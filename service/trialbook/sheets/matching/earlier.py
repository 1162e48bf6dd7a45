"""A trial's records in the form in which rows are compared with them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from sys import intern
from zoneinfo import ZoneInfo

from trialbook.core.hash_chain import ENVELOPE, Event
from trialbook.core.times import has_time
from trialbook.sheets.cells.text import folded, says_all_is_well
from trialbook.trial.model.imports import IMPORTED, import_of
from trialbook.trial.model.packing import type_of
from trialbook.trial.model.records import Record, Repair, fields, has_own_date
from trialbook.trial.state import TrialState

_TIMES = ("occurred_at", "started_at", "ended_at")
_TEXTS = ("component", "description", "note", "action", "model", "reason")
_REPEATED = ("type", "machine", "severity", "occurred_at")
_folded = lru_cache(maxsize=4096)(folded)


def day_of(fields: Event) -> str:
    return str(fields.get("occurred_at", ""))[:10]


def is_timed_reading(fields: Event) -> bool:
    """An export of these may start and end within a day, and so lack some of that day's."""
    return fields["type"] == "meter_read" and has_time(fields["occurred_at"])


def comparable(event: Event, zone: ZoneInfo) -> Event:
    """The fields without what saving a sheet can change: letter case, spacing, the last digits."""
    plain: Event = {}
    for key, value in event.items():
        if key in _TEXTS:
            # Earlier releases kept no such note, and a row that has one is no edit of their record.
            value = None if key == "note" and says_all_is_well(value) else _folded(value) or None
        elif key in _TIMES and has_time(value):
            moment = datetime.fromisoformat(value)
            value = (moment.astimezone(zone) if moment.tzinfo else moment).isoformat()[:19]
        elif isinstance(value, float):
            value = round(value, 6)
        if key not in ENVELOPE and key != "severity_unsure" and value is not None:
            plain[key] = intern(value) if key in _REPEATED else value
    return plain


@dataclass(slots=True, eq=False)
class Earlier:
    id: str
    sequence: int
    type: str
    batch: str
    """The import that made it, if any."""
    versions: list[Event]
    """Its comparable fields as first recorded, and after each correction."""
    voided: bool
    dated: bool
    """Whether a row gave its date."""
    last_read: int
    """The index of the last version that imports alone made."""

    @property
    def now(self) -> Event:
        return self.versions[-1]

    @property
    def keys_read(self) -> set[str]:
        return self.versions[self.last_read].keys() - (() if self.dated else ("occurred_at",))

    @property
    def has_lost_a_field(self) -> bool:
        """Whether a later import took one away."""
        return any(
            not each.keys() <= self.versions[self.last_read].keys()
            for each in self.versions[: self.last_read]
        )

    @property
    def imported(self) -> bool:
        return self.id.startswith(IMPORTED)


class Past:
    """What a trial held at one version. Records never change, so the copy is quick, and appends can go on."""

    def __init__(self, trial: TrialState, present_name: Callable[[str], str], *, with_voided: bool) -> None:
        self.version, self.terms = trial.version, trial.terms
        self.records, self.voided = dict(trial.records), dict(trial.voided)
        self.revisions, self._undone = trial.revisions.copy(), set(trial.undoings)
        self._present_name, self._with_voided = present_name, with_voided

    def has(self, id: str) -> bool:
        return id in self.records or id in self.voided

    def repairs_of(self, fault: str) -> Sequence[Repair]:
        return self._repairs.get(fault, ())

    def of_type(self, record_type: str, records: Iterable[Record]) -> Iterator[Earlier]:
        own = (record for record in records if type_of(record.packed) == record_type)
        return filter(None, (self.earlier(record.id) for record in own))

    def earlier(self, id: str) -> Earlier | None:
        """A voided record keeps a sheet from bringing it back, unless its import was undone."""
        if not (record := self.records.get(id) or (self.voided.get(id) if self._with_voided else None)):
            return None
        first, *later = self.revisions[id] if id in self.revisions else [fields(record)]
        batch, is_voided = intern(import_of(first) or ""), id in self.voided
        if is_voided and batch in self._undone:
            return None
        versions, last_read = [first], 0
        for event in later:
            if "changes" in event:
                last_read += "import_id" in event and last_read == len(versions) - 1
                merged = versions[-1] | event["changes"]
                versions.append({key: value for key, value in merged.items() if value is not None})
        for version in versions:
            if "machine" in version:
                version["machine"] = self._present_name(version["machine"])
            elif first["type"] == "repair_logged":
                version.setdefault("finished", True)
        plain = [comparable(version, self.terms.zone) for version in versions]
        dated = has_own_date(versions[last_read])
        return Earlier(
            record.id, record.sequence, intern(first["type"]), batch, plain, is_voided, dated, last_read
        )

    @cached_property
    def _repairs(self) -> dict[str, list[Repair]]:
        repairs: dict[str, list[Repair]] = {}
        for record in self.records.values():
            if isinstance(record, Repair):
                repairs.setdefault(record.fault, []).append(record)
        return repairs
