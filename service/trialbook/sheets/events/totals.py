"""Setting what was read against a sheet's own total rows."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from trialbook.language import Language, Text
from trialbook.language.formats import Number
from trialbook.sheets.cells.text import folded, is_numeric
from trialbook.sheets.cells.units import size_of
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.values import read_totals
from trialbook.sheets.fields import SUMMED_FIELDS
from trialbook.sheets.findings import Findings
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import TotalChecked
from trialbook.sheets.tables.table import Table

_ROUNDING = 0.051  # A total may be given to one decimal.
_AVERAGE = re.compile("平均|average")
_ENDING = re.compile(r"(?:(?:grand|sub)\W*)?total|[^\W\d]计")

_AGREES = Text("The total of {stated} agrees with the rows.")
_PARTLY = Text("Of the total of {stated}, {read} is read, and {left_out} is in rows that are left out.")
_DIFFERS = Text("The total says {stated}, but the rows add up to {read}. Look for a missing row or a slip.")

Sums = Counter[tuple[str, bool]]
"""By field, and by whether the rows are left out."""


class _Added(NamedTuple):
    between: list[Sums]
    """Of the rows above each total row, back to the one before; and last of those below all."""
    by_machine: dict[str, Sums]


def check_totals(
    purposes: Sequence[Purpose], options: ImportOptions, findings: Findings, language: Language
) -> list[TotalChecked]:
    """Those that differ come first. A grand total may cover the tables before its own."""
    checked: list[TotalChecked] = []
    in_file, in_sheet = Sums(), defaultdict[str | None, Sums](Sums)
    for purpose in purposes if any(each.table.totals for each in purposes) else ():
        table, added = purpose.table, _add_up(purpose)
        stated = read_totals(table, options)
        for row, covered in _coverings(table, added, in_sheet[table.grid.name], in_file):
            for name, amount in stated[row].items():
                each, message = _compare(table, row, name, amount, covered, language)
                checked.append(each)
                if not each.agrees:
                    findings.warn(table.place(row, name), "total_differs", message, about=name)
        for sums in added.between:
            in_file.update(sums)
            in_sheet[table.grid.name].update(sums)
    return sorted(checked, key=lambda each: each.agrees)


def _add_up(purpose: Purpose) -> _Added:
    ends = [row.number for row in purpose.table.totals]
    added = _Added([Sums() for _ in range(len(ends) + 1)], defaultdict(Sums))
    for entries in (purpose.entries, purpose.left_out):
        for row, values in zip(entries.rows, entries, strict=True):
            between, own = added.between[bisect_left(ends, row)], added.by_machine[values.get("machine", "")]
            for name in filter(values.__contains__, SUMMED_FIELDS):
                # By the field of its column: 作业量 gives an area or a mass.
                key = name if name in purpose.table.fields else "output", entries is purpose.left_out
                between[key] += values[name]
                own[key] += values[name]
    return added


def _coverings(
    table: Table, added: _Added, in_sheet: Sums, in_file: Sums
) -> Iterator[tuple[int, list[Sums]]]:
    """For each total row, the sums of the rows that it may be the total of."""
    above = list(accumulate(added.between))
    machines = {folded(name): sums for name, sums in added.by_machine.items() if name}
    last_alike: dict[str, Sums] = {}
    for at, row in enumerate(table.totals):
        label = " ".join(folded(cell) for cell in row.cells if cell != "" and not is_numeric(cell))
        if _AVERAGE.search(label):
            continue
        word = "".join(_ENDING.findall(label))
        words = (*_ENDING.sub(" ", label).split(), *map(folded, row.cells[:2]))
        covered = [machines[it] for it in words if it in machines]
        covered += added.between[at], above[at] - last_alike.get(word, Sums()), above[at], above[-1]
        covered += in_sheet + above[at], in_file + above[at]
        if not above[0]:  # The totals stand over their rows.
            covered.append(added.between[at + 1])
        last_alike[word] = above[at]
        yield row.number, [sums for sums in covered if sums] or [Sums()]


def _compare(
    table: Table, row: int, name: str, stated: float, covered: list[Sums], language: Language
) -> tuple[TotalChecked, Text]:
    """With the rows that come nearest. The message gives amounts in the column's own unit."""
    column = table.fields[name]
    size = float(size_of(column.unit, column.measure or "money") or size_of(column.unit, "mass") or 1)
    sums = [(each[name, False], left) for each in covered for left in dict.fromkeys((0, each[name, True]))]
    read, left_out = min(sums, key=lambda each: round(abs(sum(each) - stated), 6))
    agrees = abs(read + left_out - stated) < _ROUNDING * min(1, max(size, 1 / 60))
    amounts = {"stated": stated, "read": round(read, 6), "left_out": round(left_out, 6)}
    words = _DIFFERS if not agrees else _PARTLY if left_out else _AGREES
    message = words.fill(**{key: Number(amount / size, 3) for key, amount in amounts.items()})
    place = table.place(row, name)
    said = place.before(message).say(language)
    where = {"sheet": place.sheet, "row": row, "column": place.column, "field": name}
    return TotalChecked.model_validate({**where, **amounts, "agrees": agrees, "message": said}), message
