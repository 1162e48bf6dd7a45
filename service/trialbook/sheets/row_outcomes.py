"""Where each row of a file went. Every row that is not empty has exactly one outcome."""

from array import array
from collections.abc import Iterable, Iterator
from functools import cache

from trialbook.language import Language, Text, joined, verbatim
from trialbook.sheets.fields import RECORD_FIELDS
from trialbook.sheets.findings import Place, SkipReason, runs_of
from trialbook.sheets.result import RowGroup
from trialbook.sheets.tables.contents import Contents
from trialbook.trial.views.names import EVENT_NAMES

_MOST_RUNS = 10
_NEW = Text("New: {records}")
# A row that gives no new record has the first of these that was noted for it.
_OUTCOMES = {
    "corrected": Text("Corrects an earlier record"),
    "edited": Text("Changed since it was imported, and held back"),
    "voided": Text("Imported before, and voided"),
    "duplicate": Text("Already recorded"),
    "option": Text("Left out as asked"),
    "part": Text("A further part of the fault above"),
    "total": Text("Left out: a total"),
    "remark": Text("Left out: a note or signature"),
    "no_record": Text("Left out: nothing to record"),
    "heading": Text("Titles and headings"),
    "sheet_left_out": Text("Left out: the sheet is not read"),
}
_BITS = {name: 1 << at for at, name in enumerate((*RECORD_FIELDS, *_OUTCOMES))}


class RowOutcomes:
    def __init__(self, contents: Contents) -> None:
        read = {table.grid.name for table in contents.tables}
        self._marks: dict[str | None, array[int]] = {}
        for grid in contents.sheets:
            bit = _BITS["heading" if grid.name in read else "sheet_left_out"]
            self._marks[grid.name] = array(
                "L", (bit * (row.count("") < len(row)) for row in ([], *grid.rows))
            )
        for table in contents.tables:
            for row in table.rows:
                self.note(table.grid.name, row.number, "part" if row.number in table.parts else "no_record")

    def note(self, sheet: str | None, row: int, outcome: str) -> None:
        """`outcome` may be the type of a new record."""
        self._marks[sheet][row] |= _BITS[outcome]

    def groups(
        self, skipped: Iterable[tuple[Place, SkipReason]], language: Language, *, any_new: bool
    ) -> Iterator[RowGroup]:
        """Without `any_new`, another request has meanwhile stored the rows that were new."""
        for place, reason in skipped:
            self.note(place.sheet, place.row or 0, reason)
        for sheet, marks in self._marks.items():
            rows: dict[tuple[str, ...], list[int]] = {}
            for row, bits in enumerate(marks):
                if bits:
                    rows.setdefault(_names(bits, any_new), []).append(row)
            for names in sorted(rows, key=lambda names: _BITS[names[0]]):
                yield _group(sheet, names, rows[names], language)


@cache
def _names(bits: int, any_new: bool) -> tuple[str, ...]:
    names = [name for name, bit in _BITS.items() if bits & bit]
    if types := [name for name in names if name in RECORD_FIELDS]:
        return tuple(types) if any_new else ("duplicate",)
    return (names[0],)


def _group(sheet: str | None, names: tuple[str, ...], rows: list[int], language: Language) -> RowGroup:
    types = [name for name in names if name in RECORD_FIELDS]
    new = _NEW.fill(records=joined((EVENT_NAMES[name] for name in types), verbatim(" + ")))
    runs = runs_of(rows)
    return RowGroup(
        sheet=sheet,
        outcome="added" if types else names[0],
        types=types,
        count=len(rows),
        rows=", ".join(runs[:_MOST_RUNS]) + ", …" * (len(runs) > _MOST_RUNS),
        message=_OUTCOMES.get(names[0], new).say(language),
    )
