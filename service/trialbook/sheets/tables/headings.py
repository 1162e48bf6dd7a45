"""Which field, in which unit, a heading names; and which row of a sheet holds the headings."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from trialbook.core.errors import Refusal
from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, bare, folded, is_numeric, text_of
from trialbook.sheets.cells.units import ALL_UNITS, BRACKETS, DAYS, REMARKS, unit_in_heading
from trialbook.sheets.fields import FIELDS, NOT_BY_OWN_NAME
from trialbook.sheets.limits import HEADING_SEARCH_ROWS
from trialbook.sheets.options import ImportOptions, pairs
from trialbook.sheets.tables.split_values import DATE_PARTS, mark_minutes, mark_parts
from trialbook.sheets.tables.table import EXACT, LOOSE, MAPPED, Column, Table

_MOST_ROWS = 3
_LONGEST = 200
_LAST_WORD = re.compile(r"(.+?)(?:[ /_,]+(?:in )?([^ /_,]+)|(?<=[\u4e00-\u9fff])([a-z][a-z2^]*))")
_BILINGUAL = re.compile(
    r"([\u4e00-\u9fff ]+)[/| ]*([a-z][a-z ._-]*)|([a-z][a-z ._-]*)[/| ]*([\u4e00-\u9fff ]+)"
)
_LABEL = re.compile(r"(?<!单位)(?<![hm时]):")
_HOURS = re.compile(r"\bhrs?\b")
_UNITS_AS_HEADINGS = {
    **dict.fromkeys(("acres", "hectares", "ha", "亩", "亩数", "公顷"), "area_hm2"),
    **dict.fromkeys(("tonnes", "吨数"), "mass_t"),
}
_SUMS = frozenset({"小计", "合计", "共计", "时长", "total", "duration"})
_DATE_PART = re.compile(r"(year|month)|date ?\((year|month|day)\)")

_NO_SUCH_FIELD = Text("“{name}” in the option {option} is not a field. Use one of: {fields}.")


class Meaning(NamedTuple):
    field: str | None
    unit: str | None = None
    rank: int = 0


_UNKNOWN = Meaning(None)
_NAMES = {
    bare(name): Meaning(key, None, rank)
    for key, field in FIELDS.items()
    for rank, names in (
        (
            EXACT,
            (*field.heading.spellings, *field.synonyms.split(","), "" if key in NOT_BY_OWN_NAME else key),
        ),
        (LOOSE, field.loose.split(",")),
    )
    for name in names
    if name
}
# With no rank, these give the cost only if no other column does, and never cause a refusal: 0.2 left them unread.
_NAMES |= dict.fromkeys(
    ("维修费用", "维修费", "修理费用", "修理费", "维修成本", "repaircost", "repaircosts"),
    Meaning("parts_cost"),
)


class HeadingRow(NamedTuple):
    first: int
    after: int
    """The indexes of its first row and of the row below it: headings may take several rows."""
    columns: list[Column]

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns if column.field}


def recognise(heading: Cell) -> Meaning:
    text = folded(heading)
    # A colon ends a label in a title, as in "Machine: A1".
    if len(text) > _LONGEST or text.endswith(":"):
        return _UNKNOWN
    notes = [note.strip().removeprefix("单位:").removeprefix("in ") for note in BRACKETS.findall(text)]
    unit = next((note for note in notes if note not in REMARKS and bare(note) not in _NAMES), None)
    unit = next((note for note in notes if note in ALL_UNITS), unit)
    name = BRACKETS.sub(" ", text).strip(" *")
    if name in _UNITS_AS_HEADINGS:
        return Meaning(_UNITS_AS_HEADINGS[name], name.removesuffix("数"), LOOSE)
    meaning = _named(name)
    if not meaning.field and (split := _LAST_WORD.fullmatch(name)) and (split[2] or split[3]) in ALL_UNITS:
        meaning, unit = _named(split[1]), unit or split[2] or split[3]
    if meaning.field is None:
        return _UNKNOWN
    if FIELDS[meaning.field].is_quantity:
        return meaning._replace(unit=unit)
    # 时间(h) is some duration, not a time of day.
    return _UNKNOWN if unit in ALL_UNITS and ":" not in (unit or "") else meaning


def _named(name: str) -> Meaning:
    if meaning := _NAMES.get(bare(_HOURS.sub("hours", name))):
        return meaning
    if both := _BILINGUAL.fullmatch(name):
        chinese, english = _NAMES.get(bare(both[1] or both[4])), _NAMES.get(bare(both[2] or both[3]))
        if chinese and english:
            return chinese
    return _UNKNOWN


def field_named(name: str, option: str) -> Meaning:
    """The field that an option names, by its own name or any heading of it."""
    meaning = Meaning(name) if name in FIELDS else recognise(name)
    if meaning.field == "at_hours" and meaning.unit in DAYS:
        meaning = meaning._replace(unit="24h")
    if meaning.field is None:
        message = _NO_SUCH_FIELD.fill(name=quoted(name), option=option, fields=", ".join(FIELDS))
        raise Refusal("invalid_option", message, field=option)
    return meaning._replace(rank=MAPPED)


def defaulted_fields(table: Table, options: ImportOptions) -> set[str | None]:
    return {field_named(name, "default").field for name, _ in options.defaults_in(table.grid.name)[None]}


def _target(written: str) -> Meaning:
    if part := _DATE_PART.fullmatch(written):
        return Meaning("date", part[1] or part[2], MAPPED)
    return Meaning(None, rank=MAPPED) if written in ("", "ignore") else field_named(written, "column")


class Headings:
    """The known headings, with those of the option `column` on top."""

    def __init__(self, mapping: Sequence[str]) -> None:
        targets = dict(pairs(mapping))
        if "month" in targets.values():  # Without a month, "day" is a heading for the whole date.
            targets = {name: "date(day)" if target == "day" else target for name, target in targets.items()}
        self._mapped = {name: _target(target) for name, target in targets.items()}
        self._meanings = {folded(name): meaning for name, meaning in self._mapped.items() if len(name) > 1}

    def meaning(self, heading: Cell) -> Meaning:
        key = folded(heading)
        if key not in self._meanings:
            self._meanings[key] = recognise(key)
        return self._meanings[key]

    def count_known(self, row: Sequence[Cell]) -> int:
        return len({self.meaning(cell).field for cell in row if cell} - {None})

    def find(self, rows: Sequence[Sequence[Cell]]) -> HeadingRow | None:
        """The row that names the most fields, above the first row of values."""
        best: HeadingRow | None = None
        for index in range(min(HEADING_SEARCH_ROWS, len(rows))):
            found = self.at(rows, index)
            if best and found.after <= best.after and len(found.fields) <= len(best.fields):
                continue  # A lower tier of the same headings.
            alone = found.fields == {"machine"} and sum(cell != "" for cell in rows[index]) == 1
            if len(found.fields) >= max(1 if alone else 2, len(best.fields) if best else 0):
                best = found
            elif best and _holds_values(rows[index], best.columns):
                break
        return best

    def find_unknown(self, rows: Sequence[Sequence[Cell]]) -> HeadingRow:
        """Where no heading is known: the first row that is about as full as the fullest, if it is all words."""
        filled = [sum(cell != "" for cell in row) for row in rows[:HEADING_SEARCH_ROWS]]
        index = next(index for index, count in enumerate(filled) if count >= 0.6 * max(filled))
        if any(map(is_numeric, rows[index])):
            return self.none(rows)
        return HeadingRow(index, index + 1, self.columns(rows[index]))

    def none(self, rows: Sequence[Sequence[Cell]]) -> HeadingRow:
        return HeadingRow(0, 0, self.columns([""] * max(map(len, rows), default=0)))

    def at(self, rows: Sequence[Sequence[Cell]], index: int) -> HeadingRow:
        """The row at `index` as headings, with those below it that add units or further headings."""
        found = HeadingRow(index, index + 1, self.columns(rows[index]))
        if len(found.fields) < 3 and _is_title(rows[index]):
            return found
        for lower in rows[index + 1 : index + _MOST_ROWS]:
            if not any(lower) or any(map(is_numeric, lower)):
                break
            upper = [column.heading for column in found.columns]
            stacked = HeadingRow(index, found.after + 1, self.columns(self._stacked(upper, lower)))
            only_units = all(_as_unit(cell) for cell in lower if bare(cell))
            if not (
                len(stacked.fields) > len(found.fields)
                or (only_units and stacked.fields >= found.fields)
                or (found.fields and _subdivides(upper, lower))
            ):
                break
            found = stacked
            mark_minutes(found.columns, lower)
        return found

    def columns(self, row: Sequence[Cell]) -> list[Column]:
        columns = [Column(index, text_of(cell), *self.meaning(cell)) for index, cell in enumerate(row)]
        mark_parts(columns)
        return columns

    def apply_mapping(self, table: Table) -> set[str]:
        """Map the table's columns, and tell which names of the mapping were found."""
        found = set()
        for name, (field, unit, rank) in self._mapped.items():
            for column in table.called(name, by_field=False):
                column.field, column.unit, column.rank, column.part = field, unit, rank, None
                if field == "date" and unit:
                    column.unit, column.part = None, DATE_PARTS.get(unit)
                elif not unit and (measure := column.measure):
                    column.unit = unit_in_heading(column.heading, measure)
                    if field == "output":
                        column.unit = _unit_in_brackets(column.heading) or column.unit
                found.add(name)
        return found

    def _stacked(self, upper: Sequence[str], lower: Sequence[Cell]) -> list[str]:
        headings, group = [], ""
        for above, below in zip_longest(upper, map(text_of, lower), fillvalue=""):
            group = above or group  # A heading merged across columns stands in the first of them.
            headings.append(self._under(group, below) if bare(below) else above)
        return headings

    def _under(self, group: str, heading: str) -> str:
        if unit := _as_unit(heading):
            return f"{group} ({unit})" if bare(group) else heading
        field = self.meaning(group).field
        if bare(heading) in _SUMS and field and FIELDS[field].is_quantity:
            return group
        if bare(group) and self.meaning(f"{group} {heading}").field:
            return f"{group} {heading}"
        if (unit := _unit_in_brackets(group)) and self.meaning(f"{heading} ({unit})").field:
            return f"{heading} ({unit})"
        return heading


def _is_title(row: Sequence[Cell]) -> bool:
    """Whether a row has a label such as "Model: 4GZ", or only a unit, and so heads no columns."""
    texts = [folded(cell) for cell in row if cell != ""]
    return any(_LABEL.search(BRACKETS.sub("", text)) or text.startswith("(") for text in texts)


def _subdivides(upper: Sequence[str], lower: Sequence[Cell]) -> bool:
    """Whether each cell of `lower` is one of several under one heading, as 起 and 止 are under 工作时间."""
    groups: list[list[Cell]] = []
    for above, below in zip_longest(upper, lower, fillvalue=""):
        if above or not groups:
            groups.append([])
        if below != "":
            groups[-1].append(below)
    return all(len(group) != 1 for group in groups)


def _as_unit(cell: Cell) -> str | None:
    text = folded(cell).strip("()[] /")
    return text if text in ALL_UNITS else None


def _unit_in_brackets(heading: str) -> str | None:
    return next(filter(None, map(_as_unit, BRACKETS.findall(folded(heading)))), None)


def _holds_values(row: Sequence[Cell], columns: list[Column]) -> bool:
    return any(
        column.field and any(map(str.isdigit, text_of(cell))) and ":" not in folded(cell)
        for column, cell in zip(columns, row, strict=False)
    )
