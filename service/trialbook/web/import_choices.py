"""An import's options as controls: what each is called, and what it adds to the page's query."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple
from urllib.parse import urlencode

from trialbook.language import Language, Text, listed, pgettext, verbatim
from trialbook.sheets.cells.text import folded
from trialbook.sheets.cells.units import MEASURES, UNITS, size_of, sizes
from trialbook.sheets.cells.words import meaning_of, written
from trialbook.sheets.fields import FIELDS, MACHINE_FIELDS, SHIFT_FIELDS
from trialbook.sheets.findings import TO_FILL_IN, Cause, Place, Remedy
from trialbook.sheets.options import pairs, scoped, triples
from trialbook.sheets.previewing import Layout, Preview
from trialbook.sheets.tables.table import Column

_MOST_NAMED = 3
_MOST_CAUSES = 40
_NAME_A_COLUMN = (f"column={TO_FILL_IN}",)
_NOT_READ = Text("Not read")
_WHAT_IS_THIS = Text("Not read: what is this?")
_TARGETS = {name: field.heading for name, field in FIELDS.items()} | {
    "ignore": _NOT_READ,
    "at_hours": Text("Age (hours so far)"),
    "hours": Text("Engine hours of a shift"),
    "date(year)": Text("Date: the year"),
    "date(month)": Text("Date: the month"),
    "date(day)": Text("Date: the day"),
}
_GROUPS = {
    Text("Every row"): ("machine", "date", "time", "date(year)", "date(month)", "date(day)", "event", "note"),
    Text("Faults and repairs"): (
        *(
            "description",
            "component",
            "severity",
            "at_hours",
            "count",
            "repair_hours",
            "started_at",
            "ended_at",
        ),
        *(
            "finished",
            "parts_cost",
            "action",
            "related",
            "unrelated_reason",
            "at_area_hm2",
            "maintenance_hours",
        ),
    ),
    Text("Shifts and readings"): (*SHIFT_FIELDS, "output", "reading"),
    Text("Machines"): MACHINE_FIELDS,
}
_PARTS = {"年": "date(year)", "月": "date(month)", "日": "date(day)"}
_UNITS = {
    "h": Text("hours"),
    "min": Text("minutes"),
    "s": Text("seconds"),
    "ms": Text("milliseconds"),
    "kh": Text("thousands of hours"),
    "24h": Text("days of 24 h"),
    "hm2": verbatim("hm²"),
    "m2": verbatim("m²"),
    "ac": Text("acres"),
    "x1": verbatim("× 1"),
    "千元": verbatim("× 1 000"),
    "万元": verbatim("× 10 000"),
}
KINDS = {
    "fault": pgettext("kind of row", "A fault"),
    "maintenance": Text("Planned maintenance"),
    "end": Text("The machine’s final age"),
    "skip": Text("Leave out"),
}
_SETTINGS = {
    "enrol=true": Text("Enrol these machines"),
    "mend_names=true": Text("Read each slash as a dash: T/1 as T-1"),
    "voided=add": Text("Add voided records again"),
    "missing_rows=void": Text("Void these records"),
    "machine_per_row=true": Text("Each row is a machine of its own"),
    "edits=correct": Text("Take them as corrections"),
    "edits=add": Text("Add as new records"),
    "date_order=ymd": Text("Year, month, day"),
    "date_order=dmy": Text("Day, month, year"),
    "date_order=mdy": Text("Month, day, year"),
    "decimal=point": Text("Decimal point: 1,200.5"),
    "decimal=comma": Text("Decimal comma: 1.200,5"),
    "heading_row=0": Text("No row of headings"),
}
_VALUES = {
    "year": Text("The year is {it}"),
    "encoding": Text("Encoding: {it}"),
    "heading_row": Text("Headings in row {it}"),
    "skip_sheet": Text("Leave out sheet {it}"),
    "sheet": Text("Read sheet {it}"),
}
_BY_EVENT_KEY = {name: field.heading for name, field in FIELDS.items()} | {
    "occurred_at": FIELDS["date"].heading,
    "meter_reading": FIELDS["reading"].heading,
}
_QUOTED_OR_WORD = re.compile(r"“[^”]*”|\w+", re.ASCII)


class Choice(NamedTuple):
    label: Text
    query: str
    """What it adds to the options. If `typed`, the person's value follows it."""
    chosen: bool = False
    typed: bool = False


def query(options: Iterable[str]) -> str:
    return urlencode([option.partition("=")[::2] for option in options])


def causes_shown(shown: Preview) -> tuple[list[Cause], list[Cause]]:
    """Those to settle, and the warnings that are not among them."""
    warnings = [cause for cause in shown.findings.warnings.values() if cause not in shown.causes]
    causes = [_after_its_columns(cause, shown.causes) for cause in shown.causes[:_MOST_CAUSES]]
    return causes, warnings[:_MOST_CAUSES]


def _after_its_columns(cause: Cause, causes: list[Cause]) -> Cause:
    """While a column that is asked about may hold the hours, “each row is a fault” would be a trap."""
    is_open = any(it.code == "column_ignored" and it.place.sheet == cause.place.sheet for it in causes)
    if not is_open or _NAME_A_COLUMN not in cause.remedies:
        return cause
    return replace(cause, remedies=[it for it in cause.remedies if not it[0].startswith("default=")])


def lacks_a_column(shown: Preview, sheet: str | None) -> bool:
    """Whether it is unknown what the sheet records, so that any unread column may be the one that tells."""
    return any(_NAME_A_COLUMN in it.remedies and it.place.sheet == sheet for it in shown.causes)


def remedies_of(cause: Cause) -> list[Remedy]:
    """A column is named in its drop-down, and is never typed. A single row needs no choice beside that for all."""
    remedies = [it for it in cause.all_remedies() if cause.count > 1 or not _is_for_a_row(it[0])]
    return [it for it in remedies if not (it[0].startswith("column=") and it[0].endswith(TO_FILL_IN))]


def _is_for_a_row(option: str) -> bool:
    return option.startswith("default=") and scoped(option.partition("=")[2])[1] is not None


def remedies_shown(shown: Preview) -> list[Remedy]:
    """Those of buttons first."""
    causes = sorted(chain(*causes_shown(shown)), key=lambda cause: cause.needs_choice)
    edits = [("edits=correct",), ("edits=add",)] if shown.result and shown.result.edits else []
    return [*edits, *(remedy for cause in causes for remedy in remedies_of(cause))]


def column_asked(shown: Preview, cause: Cause) -> tuple[Layout, Column] | None:
    """If the cause is a column that is not read."""
    columns = ((it, column) for it in shown.layouts for table in it.tables for column in table.unread)
    named = (it for it in columns if it[1].reading_as(TO_FILL_IN)[0] in cause.remedies)
    return next(named, None) if cause.code == "column_ignored" else None


def leaving_unread(shown: Preview) -> list[str]:
    """For all the columns that are asked about."""
    asked = (
        remedy[0] for cause in shown.causes if cause.code == "column_ignored" for remedy in cause.remedies
    )
    return [*dict.fromkeys(it.removesuffix(TO_FILL_IN) + "ignore" for it in asked if it.endswith(TO_FILL_IN))]


def choice(remedy: Remedy) -> Choice:
    if remedy[0].endswith(TO_FILL_IN):
        return Choice(worded(remedy[0]), query([remedy[0].removesuffix(TO_FILL_IN)]), typed=True)
    if remedy[0].startswith("skip_rows=") and (len(remedy) > 1 or "-" in remedy[0].rpartition("!")[2]):
        return Choice(Text("Leave out these rows"), query(remedy))
    if remedy[0].startswith("event=") and len(remedy) > _MOST_NAMED:
        meaning = KINDS[remedy[0].rpartition("=")[2]]
        return Choice(Text("All these rows: {meaning}").fill(meaning=meaning), query(remedy))
    if remedy[0].startswith("read_as=") and len(remedy) > _MOST_NAMED:
        return Choice(Text("{first}, and the others alike").fill(first=worded(remedy[0])), query(remedy))
    return Choice(listed(map(worded, remedy)), query(remedy))


def columns_in(layout: Layout, options: list[str]) -> dict[str, Text]:
    """By the letters of each column that one of these options names."""
    named = {option.rpartition("=")[0]: option for option in options}
    columns = ((it.letters, named.get(f"column={it.name}")) for it in layout.tables[0].columns)
    return {letters: worded(option) for letters, option in columns if option}


def worded(option: str) -> Text:
    name, _, value = option.partition("=")
    if option in _SETTINGS:
        return _SETTINGS[option]
    if name in _VALUES:
        return _VALUES[name].fill(it=value)
    if name == "skip_rows":
        sheet, _, rows = value.rpartition("!")
        words = Text("Leave out row {it} of sheet {sheet}") if sheet else Text("Leave out row {it}")
        return words.fill(it=rows, sheet=sheet)
    if name == "default":
        return _default(*scoped(value))
    if name in ("event", "read_as"):
        [(_, cell, meaning)] = triples([value])
        if name == "event":
            return Text("“{it}”: {meaning}").fill(it=cell, meaning=KINDS[meaning])
        return Text("Read “{it}” as {meaning}").fill(
            it=cell, meaning=_word(meaning) if meaning else Text("blank")
        )
    [(subject, meaning)] = pairs([value])
    subject = subject.rpartition("!")[2]
    if name == "hours_per_unit":
        return Text("Hours in one unit of “{column}”: {it}").fill(column=subject, it=meaning)
    if name == "unreadable" and meaning == "skip":
        return Text("Leave out every row whose “{column}” cannot be read").fill(column=subject)
    if name == "unreadable":
        words = Text("Take every “{column}” that cannot be read as {meaning}")
        return words.fill(column=subject, meaning=_word(meaning) if meaning else Text("blank"))
    field, _, unit = meaning.removesuffix(")").partition("(")
    target = _TARGETS.get(meaning) or Text("{place} ({heading})").fill(
        place=_TARGETS.get(field, field), heading=_UNITS.get(unit, unit)
    )
    return Text("“{it}”: {meaning}").fill(it=subject, meaning=target)


def _default(sheet: str | None, row: int | None, name: str, value: str) -> Text:
    if (name, value) == ("event", "fault"):
        return Place(sheet, row).before(Text("Each row is a fault"))
    words = Text("{field} for this row alone: {it}") if row else Text("{field} for all that lack one: {it}")
    return Place(sheet, row).before(words.fill(field=_TARGETS.get(name, name), it=_word(value)))


def _word(text: str) -> Text | str:
    """Our own words are offered in English, with underscores."""
    for field in ("severity", "unrelated_reason", "role", "related"):
        if (word := meaning_of(field, text)) is not None and text in (word, "yes", "no"):
            return written(field, word)
    return text


def without_ids(message: Text, language: Language) -> str:
    """The trial's own refusals name fields as events do. In English, hours or date may as well be a plain word."""

    def named(found: re.Match[str]) -> str:
        word = found[0]
        is_id = word in _BY_EVENT_KEY and (language != "en" or "_" in word or not found.start())
        return f"“{_BY_EVENT_KEY[word].say(language)}”" if is_id else word

    return _QUOTED_OR_WORD.sub(named, message.say(language))


def _naming(layout: Layout, column: Column, option: str, value: str) -> list[str]:
    """One option for the column in each table of the layout."""
    return [*dict.fromkeys(f"{option}={table.columns[column.index].name}={value}" for table in layout.tables)]


def _target_of(column: Column) -> str:
    return _PARTS.get(column.part or "") or column.field or "ignore"


def field_choices(
    layout: Layout, column: Column, is_asked: bool
) -> Iterator[tuple[Text | None, list[Choice]]]:
    """In groups. To give a column a field takes that field from the column that has it."""
    own = "" if is_asked else _target_of(column)
    others = [each for each in layout.tables[0].columns if each.index != column.index]

    def offered(target: str) -> Choice:
        rivals = [each for each in others if each.field and target == _target_of(each) and not each.part]
        freed = [option for each in rivals for option in _naming(layout, each, "column", "ignore")]
        return Choice(
            _TARGETS[target], query([*freed, *_naming(layout, column, "column", target)]), target == own
        )

    is_listed = is_asked or any(own in targets for targets in _GROUPS.values())
    first = [offered(target) for target in dict.fromkeys(("ignore", "ignore" if is_listed else own))]
    yield None, [Choice(_WHAT_IS_THIS, "", chosen=True), *first] if is_asked else first
    for name, targets in _GROUPS.items():
        yield name, [*map(offered, targets)]


def unit_choices(layout: Layout, column: Column) -> list[Choice]:
    measure = MEASURES.get(FIELDS[column.field].kind) if column.field and not column.part else None
    if measure is None:
        return []
    size = None if column.field == "output" and not column.unit else size_of(column.unit, measure)
    names = [*sizes(measure), *(sizes("mass") if column.field == "output" else ())]
    units = [
        Choice(
            _UNITS.get(unit) or verbatim(unit),
            query(_naming(layout, column, "column", f"{column.field}({unit})")),
            size is not None and UNITS[measure].get(unit) == size,
        )
        for unit in names
    ]
    if size and not any(unit.chosen for unit in units):
        return [Choice(verbatim(column.unit or ""), "", chosen=True), *units]
    return units if size else [Choice(Text("Which unit?"), "", chosen=True), *units]


def kind_choices(layout: Layout, column: Column, value: str) -> list[Choice]:
    """What the rows that have a value are. In a log of shifts they can only be kept or left out."""
    table = layout.tables[0]
    own = table.kinds_by_value.get(column.index, {}).get(folded(value))
    naming = {kind: _naming(layout, column, "event", f"{value}={kind}") for kind in KINDS}
    if table.lists_machines or (table.has_shifts and column.field != "event"):
        keep = Choice(Text("Keep"), query(f"drop={option}" for option in naming["skip"]), own is None)
        return [keep, Choice(KINDS["skip"], query(naming["skip"]), own == "skip")]
    return [Choice(label, query(naming[kind]), kind == (own or "fault")) for kind, label in KINDS.items()]
