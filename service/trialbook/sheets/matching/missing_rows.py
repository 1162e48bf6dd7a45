"""The records of an earlier import whose rows the file should still give, and does not."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from trialbook.core.hash_chain import Event
from trialbook.sheets.matching.earlier import day_of, is_timed_reading
from trialbook.trial.model.imports import IMPORTED, import_of
from trialbook.trial.model.packing import type_of
from trialbook.trial.model.records import (
    Enrolment,
    Fault,
    Maintenance,
    Reading,
    Record,
    Repair,
    Shift,
    fields,
    has_own_date,
)

Dated = Shift | Reading | Fault | Maintenance  # a repair goes with its fault, and a machine has many rows


class Missing(NamedTuple):
    surely: list[Dated]
    perhaps: list[Dated]
    """Beyond the file's days, so the sheet may have dropped them. Or a new row is what they have become."""


class Coverage:
    """What the file's rows reach: which earlier imports, machines and days."""

    def __init__(self, types: Collection[str], file_name: str | None, *, is_life_data: bool) -> None:
        """`types`: the records that the file's columns could give."""
        self._types, self._file_name, self._is_life_data = types, file_name, is_life_data
        self._found: dict[str | None, set[str]] = defaultdict(set)  # the types of record, by import
        self._days: dict[str | None, set[str]] = defaultdict(set)  # by machine; "" for a row with no date

    def note_row(self, event: Event) -> None:
        self._days[event.get("machine")].add(day_of(event))

    def note_found(self, record_type: str, made_by: str | None) -> None:
        """A row answers for a record of this import."""
        self._found[made_by].add(record_type)

    def missing(self, unanswered: Iterable[Record], new: Iterable[Event]) -> Missing:
        """A sheet may drop its oldest weeks, or hold one machine's part."""
        if not self._found:
            return Missing([], [])
        days = {day for days in self._days.values() for day in days if day}
        first, last = min(days, default="0"), max(days, default="9")
        surely, beyond = list[Dated](), list[Dated]()
        for record in unanswered:
            if not (isinstance(record, Dated) and record.id.startswith(IMPORTED)):
                continue
            event = fields(record)
            day = str(record.day) if has_own_date(event) else None
            is_cut_off = day in (first, last) and is_timed_reading(event)
            if is_cut_off or not self._came_with_the_rows(event, record.machine, day):
                continue
            # The names in life data hold the ages, so an edited row has another machine.
            is_within = record.machine in self._days and (day is None or first <= day <= last)
            (surely if is_within or self._is_life_data else beyond).append(record)
        if len(beyond) > 1:
            beyond = [each for each in beyond if str(each.day) > last]
        added = {(event["type"], event.get("machine")) for event in new} if beyond else ()
        return Missing(surely, [each for each in beyond if (type_of(each.packed), each.machine) in added])

    def emptied(self, records: Collection[Record], voided: Iterable[Dated]) -> list[Enrolment]:
        """The machines of life data that are no more than their rows."""
        if not self._is_life_data or not (gone := Counter(each.machine for each in voided)):
            return []
        held = Counter(each.machine for each in records if not isinstance(each, Repair | Enrolment))
        return [
            each
            for each in records
            if isinstance(each, Enrolment)
            and each.id.startswith(IMPORTED)
            and each.machine not in self._days
            and 0 < gone[each.machine] == held[each.machine]
        ]

    def _came_with_the_rows(self, event: Event, machine: str, day: str | None) -> bool:
        types = self._found.get(import_of(event), set())
        if self._file_name and event.get("import_file") == self._file_name:  # a sheet that grows week by week
            types = set().union(*self._found.values())
        if event["type"] in types:
            return True
        own_days = self._days.get(machine, set())
        has_a_row = day in own_days or "" in own_days or (day is None and bool(own_days))
        return bool(types) and event["type"] in self._types and (has_a_row or self._is_life_data)
