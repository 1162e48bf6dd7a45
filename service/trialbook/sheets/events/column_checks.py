"""Columns whose values belie the way that their headings were read."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date
from itertools import pairwise

from trialbook.language import Text
from trialbook.sheets.cells.quantities import read_quantity
from trialbook.sheets.cells.text import Cell, bare, folded, is_blank, text_of
from trialbook.sheets.events.values import Entries
from trialbook.sheets.fields import SUMMED_FIELDS
from trialbook.sheets.findings import Findings, Likely, Remedy, Unreadable
from trialbook.sheets.tables.table import MAPPED, Column, Table

_SAMPLE, _LONG_SHIFT = 1000, 20
_COUNT = re.compile(
    r"故障(?:次?数|数量|个数)|发生次数|"
    r"(?:(?:no|number)of)?(?:fault|failure|breakdown)(?:s|count)|occurrences"
)
_UNRELATED = re.compile(r"非关联(?:故障)?|unrelated")
_CLOCK = re.compile(r"(?:.*[ t])?(\d\d?):(\d\d)(?::\d\d)?")

_RUNNING_TOTALS = Text(
    "The hours only ever rise, and are more than fit between the dates, so they may be an hour meter's "
    "readings, or totals from 0."
)
_RISES = Text(
    "The numbers only ever rise, as a meter or a running total does, but each row is added to the others."
)
_AGES = Text("The hours only ever rise, so they may be ages at faults. They were added up as shifts.")
_TIMES_OF_DAY = Text("These follow the faults' times of day, so they may be when each repair ended.")
_SAYS_UNRELATED = Text("This column calls faults unrelated, but its heading is not known.")
_COUNTED_FAULTS = Text("The row counts faults that the file does not list one by one.")


def check_columns(table: Table, entries: Entries, findings: Findings, *, lists_faults: bool) -> None:
    """`lists_faults`: whether some table of the file has faults. A column named in an option is trusted."""
    fields = table.fields

    def refuse(column: Column, message: Text, remedies: list[Remedy]) -> None:
        place = table.place_in(column, table.heading_row)
        findings.refuse(place, "ambiguous_column", message, "column", remedies)

    if "type" in fields:
        return
    for column in (fields[name] for name in SUMMED_FIELDS if name in fields):
        if column.field == "hours" and column.rank < MAPPED and _are_running_totals(entries):
            refuse(column, _RUNNING_TOTALS, column.reading_as("reading", "at_hours", "hours"))
        else:
            _point_out_rising(table, column, findings)
    repair = fields.get("repair_hours")
    if repair and repair.rank < MAPPED and not repair.unit and "ended_at" not in fields:
        start = fields.get("started_at") or fields.get("time") or fields.get("date")
        if start and _follow(table, start, repair):
            span = (*start.reading_as("started_at")[0], *repair.reading_as("ended_at")[0])
            refuse(repair, _TIMES_OF_DAY, [span, *repair.reading_as("repair_hours")])
    for column in table.columns:
        if column.field or column.rank == MAPPED:
            continue
        if _COUNT.fullmatch(bare(column.heading).removesuffix("次")):
            if "severity" in fields or not lists_faults:
                _refuse_counts(table, column, findings)
        elif "severity" in fields and not fields.keys() & {"related", "unrelated", "unrelated_reason"}:
            cells = {row.cells[column.index] for row in table.rows}
            if any(_UNRELATED.fullmatch(folded(cell)) for cell in cells):
                refuse(column, _SAYS_UNRELATED, column.reading_as("related", "ignore"))


def rising_to(table: Table, column: Column, fewest_rises: int) -> float:
    """The highest number of a column that only rises for each machine, or only falls as newest rows first do. Else 0."""
    last: dict[Cell, float] = {}
    steps: Counter[int] = Counter()
    top, measure = 0.0, (column.measure or "money") if column.field else "duration"
    for row in (row for row in table.rows if row.cells[column.index] != ""):
        if not column.field and _CLOCK.fullmatch(folded(row.cells[column.index])):
            return 0
        with suppress(Unreadable):
            amount = read_quantity(row.cells[column.index], measure, column.unit, "point")
            if (machine := table.cell(row, "machine")) in last:
                steps[(amount > last[machine]) - (amount < last[machine])] += 1
            last[machine], top = amount, max(top, amount)
        if steps[0] > _SAMPLE > steps[1] + steps[-1] or (steps[1] and steps[-1]):
            return 0
    return top if steps[1] + steps[-1] >= max(fewest_rises, steps[0] // 4) else 0


def _point_out_rising(table: Table, column: Column, findings: Findings) -> None:
    """Five amounts are in order by chance once in sixty times. Fewer are enough if they are long for a shift."""
    place, is_hours = table.place_in(column, table.heading_row), column.field == "hours"
    ways = column.reading_as("reading", "at_hours") if is_hours else column.reading_as("ignore")
    is_open = is_hours and column.rank < MAPPED
    if is_open and "date" not in table.fields and rising_to(table, column, 1) > 24:
        as_faults = (*ways[1], f"default={table.scope}event=fault")
        findings.ask(place, "perhaps_ages", _AGES, [as_faults, *column.reading_as("hours")])
    elif (is_long := is_hours and rising_to(table, column, 2) > _LONG_SHIFT) and is_open:
        findings.ask(place, "column_rises", _RISES, ways + column.reading_as("hours"), about=column.index)
    elif is_long or rising_to(table, column, 4):
        findings.warn(place, "column_rises", _RISES, ways, about=column.index)


def _are_running_totals(entries: Entries) -> bool:
    by_machine: dict[str | None, list[tuple[int, float]]] = defaultdict(list)
    for values in entries:
        if "hours" in values and "date" in values:
            day = date.fromisoformat(values["date"][:10]).toordinal()
            by_machine[values.get("machine")].append((day, values["hours"]))
    for shifts in by_machine.values():
        shifts.sort()
        steps = [(b[0] - a[0], b[1] - a[1], b[1]) for a, b in pairwise(shifts)]
        could_be_totals = all(0 <= rise <= 24 * (days + 1) for days, rise, _ in steps)
        too_long = any(rise and hours > 24 * max(1, days) for days, rise, hours in steps)
        # One ordinary shift and then one long figure are too little to go by.
        if could_be_totals and too_long and (len(shifts) > 2 or shifts[0][1] > 24):
            return True
    return False


def _follow(table: Table, start: Column, end: Column) -> bool:
    """Whether all of `end` is written as times of day, and most are later than those in `start`."""
    later = []
    for row in table.rows:
        if not is_blank(row.cells[end.index]):
            began, ended = (_CLOCK.fullmatch(folded(row.cells[each.index])) for each in (start, end))
            if not ended:
                return False
            if began and (int(began[1]), int(began[2])) > (0, 0):
                later.append((int(began[1]), int(began[2])) < (int(ended[1]), int(ended[2])))
    return sum(later) > len(later) / 2


def _refuse_counts(table: Table, column: Column, findings: Findings) -> None:
    listed = sum(not is_blank(table.cell(row, "severity")) for row in table.rows)
    counts = [
        (row, int(text)) for row in table.rows if (text := text_of(row.cells[column.index])[:9]).isdecimal()
    ]
    # A daily log may count a day's faults on its first row, and list them below it.
    if sum(count for _, count in counts) > listed:
        for row, count in counts:
            if count > (not is_blank(table.cell(row, "severity"))):
                place = table.place_in(column, row.number)
                remedies = column.reading_as("count", "ignore", kind=Likely)
                findings.refuse(place, "ambiguous_row", _COUNTED_FAULTS, remedies=remedies)
