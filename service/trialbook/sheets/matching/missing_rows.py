"""The records of an earlier import whose rows the file should still give, and does not."""

from collections.abc import Iterable

from trialbook.core.hash_chain import Event
from trialbook.core.pacing import paced
from trialbook.sheets.history import IMPORTED, import_of
from trialbook.sheets.matching.pairing import day_of
from trialbook.trial.model.packing import type_of
from trialbook.trial.model.records import Fault, Maintenance, Reading, Record, Shift, fields

Dated = Shift | Reading | Fault | Maintenance  # a repair goes with its fault, and a machine has many rows


class Coverage:
    """What the file's rows reach: which earlier imports, machines and days."""

    def __init__(self) -> None:
        self._imports: set[tuple[str, str | None]] = set()  # with the type of record
        self._machines: set[str | None] = set()
        self._days: set[str] = set()

    def note_row(self, event: Event) -> None:
        self._machines.add(event.get("machine"))
        if "occurred_at" in event:
            self._days.add(day_of(event))

    def note_found(self, record_type: str, made_by: str | None) -> None:
        """A row answers for a record of this import."""
        self._imports.add((record_type, made_by))

    def missing(self, unanswered: Iterable[Record], left_out: int) -> list[Dated]:
        """A sheet may drop its oldest weeks, or hold one machine's part, unless its `left_out` rows explain all."""
        types = {record_type for record_type, _ in self._imports}
        found = [
            record
            for record in paced(unanswered)
            if isinstance(record, Dated)
            and record.id.startswith(IMPORTED)
            and (record_type := type_of(record.packed)) in types
            and (record_type, import_of(fields(record))) in self._imports
        ]
        if len(found) <= left_out:
            return found
        first, last = min(self._days, default="0"), max(self._days, default="9")
        return [each for each in found if each.machine in self._machines and first <= str(each.day) <= last]
