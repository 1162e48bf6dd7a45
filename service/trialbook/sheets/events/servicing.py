"""Telling of rows that were taken for planned maintenance, and asking about faults that sound like it."""

import re
from collections import Counter

from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, folded, is_numeric, text_of
from trialbook.sheets.cells.words import meaning_of
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.findings import Findings, offer
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.tables.headings import defaulted_fields
from trialbook.sheets.tables.table import Column, Row, Table

_MOST_VALUES, _LONGEST_VALUE = 30, 200
_SERVICING = re.compile(
    r"pr[eé]vent|proactiv|predictiv|\bp?pm\b|\bplan+ed|\bsched|routin|periodic|\bservic(?:e|ed|ing)\b|inspec|"
    r"(?:oil|filter) change|greasing|tune.?up|revis[aãi]|wartung|entretien|programad|"
    r"保养|预防|定期|例行|[点巡]检|换机?油|计划"
)
_DENIED = re.compile(r"\b(?:non?|not|out of|in)\b.?(?:serv|sched|plan|routin)|correcti|非计划|计划外|不当")

_TAKEN = Text("The row is read as planned maintenance, which is no fault.")
_SOUNDS_LIKE_IT = Text("“{words}” sounds like planned maintenance, but the row is counted as a fault.")


def point_out_servicing(purpose: Purpose, options: ImportOptions, findings: Findings) -> None:
    table = purpose.table
    if "type" in table.fields:
        return
    if not options.event and "event" not in defaulted_fields(table, options):
        for number, kind in zip(purpose.entries.rows, purpose.kinds, strict=True):
            if kind == "maintenance" and "maintenance_hours" not in table.fields:
                remedies = [] if number in table.kinds else [(f"default={table.scope}event=fault",)]
                findings.warn(table.place(number), "read_as_maintenance", _TAKEN, remedies)
    numbers = {row for row, kind in zip(purpose.entries.rows, purpose.kinds, strict=True) if kind == "fault"}
    faults = [row for row in table.rows if row.number in numbers]
    for index, said in table.kinds_by_value.items():  # These were called faults, in so many words.
        faults = [row for row in faults if folded(row.cells[index]) not in said]
    if faults and "severity" not in table.fields and _sounds_like_it(name := table.grid.name or ""):
        place, message = table.place(faults[0].number), _SOUNDS_LIKE_IT.fill(words=quoted(name))
        findings.warn(place, "perhaps_maintenance", message, offer("skip_sheet", [name]))
    for column in table.columns:
        if column.field in (None, "event", "component", "description", "action", "note"):
            faults = _ask_about(table, column, faults, findings)


def _ask_about(table: Table, column: Column, faults: list[Row], findings: Findings) -> list[Row]:
    """A value may say so, or say yes under a heading that does. Gives the rows that it did not ask about."""
    is_ticked = _sounds_like_it(column.heading)
    cells = Counter(row.cells[column.index] for row in faults)
    suspects = Counter(
        {
            cell: count
            for cell, count in cells.items()
            if _sounds_like_it(cell) or (is_ticked and meaning_of("finished", cell))
        }
    )
    if not suspects:
        return faults
    values = dict.fromkeys(" ".join(text_of(cell).split()) for cell, _ in suspects.most_common(_MOST_VALUES))
    remedies = [
        tuple(f"event={column.name}={value}={kind}" for value in values if len(value) < _LONGEST_VALUE)
        for kind in ("maintenance", "fault")
    ]
    for row in faults:
        if (cell := row.cells[column.index]) in suspects:
            message = _SOUNDS_LIKE_IT.fill(words=quoted(cell if _sounds_like_it(cell) else column.heading))
            place = table.place_in(column, row.number)
            findings.ask(place, "perhaps_maintenance", message, filter(None, remedies), about=column.index)
    return [row for row in faults if row.cells[column.index] not in suspects]


def _sounds_like_it(cell: Cell) -> bool:
    if not isinstance(cell, str) or not _SERVICING.search(text := cell.lower().replace("_", " ")):
        return False
    return not _DENIED.search(text) and not (is_numeric(text) and ":" in text)  # 3:30 PM
