"""What a file leaves unsaid that could move a trial's figures."""

from collections.abc import Sequence
from contextlib import suppress
from math import isclose

from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.quantities import unit_in
from trialbook.sheets.cells.text import bare, is_blank, text_of
from trialbook.sheets.cells.units import CURRENCIES
from trialbook.sheets.events.column_checks import rising_to
from trialbook.sheets.fields import FAULT_FIELDS, FIELDS, SHIFT_FIELDS
from trialbook.sheets.findings import TO_FILL_IN, Findings, in_sheet, skipping
from trialbook.sheets.options import MACHINE_PER_ROW, ImportOptions
from trialbook.sheets.tables.columns import in_each_unit
from trialbook.sheets.tables.guessing import guess, names_machines, shape_of, shaped
from trialbook.sheets.tables.headings import defaulted_fields, recognise
from trialbook.sheets.tables.table import MAPPED, Table
from trialbook.trial.model.rules import Terms

_SPANS = frozenset({"kilohours", "days", "weeks", "months", "years", "天数", "月数"})

_AREA_UNIT = Text("The area has no unit, and may be in hm² or 亩.")
_READ_AS_HM2 = Text("{doubt} It was read as hm².")
_OTHER_CURRENCY = Text(
    "Costs here are in {found}, but the trial's are in {currency}. They were not converted."
)
_NO_DATES = Text("There is no column of dates, so the records are dated at the import.")
_PERHAPS_A_SUMMARY = Text("The table has no dates, so it may only sum up another.")
_NAMES_MACHINES = Text(
    "The column was taken to name the machines, since each of its values has one final age."
)
_WHAT_IS_IT = Text("The column is not read. What is it?")
_PERHAPS_A_TOTAL = Text(
    "The row has no date, and adds up the rows above it. Is “{name}” a machine, or a total?"
)
_A_METER = Text("The column is not read. Its numbers only ever rise, as an hour meter’s do. What is it?")
_ARE_THESE_AGES = Text("The column was taken as the machines’ ages. Is that right?")


def warn_of_assumptions(
    tables: Sequence[Table], terms: Terms, options: ImportOptions, findings: Findings
) -> None:
    for table in tables:
        if not table.rows:
            continue
        for name, column in table.fields.items():
            kind = FIELDS[name].kind
            if kind == "area" and name != "output" and column.unit is None:
                _doubt_area(table, name, terms, findings)
            elif kind == "money":
                _doubt_currency(table, name, terms.currency, findings)
        if not table.lists_machines and not table.is_dated:
            _doubt_dates(table, tables, options, findings)
        if (named := table.fields.get("machine")) and not (
            named.rank or table.is_life_data or names_machines(named)
        ):
            remedies = [*named.reading_as("machine"), MACHINE_PER_ROW]
            findings.warn(
                table.place(table.heading_row, "machine"), "machine_assumed", _NAMES_MACHINES, remedies
            )
        _ask_about_columns(table, options, findings)
        _ask_about_last_row(table, options, findings)


def _ask_about_columns(table: Table, options: ImportOptions, findings: Findings) -> None:
    """Words could be faults or their severity, until the table has that. They are too common to warn of."""
    given = {*table.fields, *(() if table.has_shifts else defaulted_fields(table, options))}
    is_classed = "severity" in given or "type" in given or table.lists_machines
    matters = {
        "dates": not table.lists_machines,
        "numbers": True,
        "severity": "severity" not in table.fields,
        "related": not table.lists_machines and given.isdisjoint(("related", "unrelated")),
        "text": not is_classed,
    }
    guessed = guess(table)
    could_be_meters = [] if table.has_shifts or "severity" in given else shaped(table, "numbers")
    rising = [column for column in could_be_meters if rising_to(table, column, 2)]
    for column in table.unread:
        if (shape := shape_of(table, column)) and matters[shape]:
            own = [it for it in guessed if it[0].startswith(f"column={column.name}=")]
            # Of the readings at a shift's start and at its end, either alone would lose a shift.
            remedies = [*own, *column.reading_as(TO_FILL_IN, *(["reading"] if rising == [column] else []))]
            place = table.place_in(column, table.heading_row)
            message = _A_METER if column in rising else _WHAT_IS_IT
            warns = shape not in ("related", "text")
            findings.ask(place, "column_ignored", message, remedies, about=column.index, warns=warns)
    age = table.fields.get("at_hours")
    if age and age.rank < MAPPED and not recognise(age.heading).field and bare(age.heading) not in _SPANS:
        place, remedies = table.place_in(age, table.heading_row), age.reading_as("at_hours", "ignore")
        findings.ask(place, "ambiguous_column", _ARE_THESE_AGES, remedies, warns=False)


def _ask_about_last_row(table: Table, options: ImportOptions, findings: Findings) -> None:
    """A total under a word that is not known would count twice."""
    last, dated, sheet = table.rows[-1], table.fields.get("date"), table.grid.name
    if not dated or any(table.grid.rows[last.number - 1][dated.index :][:1]):
        return
    name, above = table.cell(last, "machine"), table.rows[:-1]
    is_known = last.number in options.defaults_in(sheet) or any(
        table.cell(it, "machine") == name for it in above
    )
    for field in () if is_known or len(above) < 2 else ("hours", "repair_hours", "parts_cost"):
        with suppress(ValueError):
            *parts, whole = (
                float(text_of(table.cell(it, field)).replace(",", ".") or 0) for it in table.rows
            )
            if whole > max(parts) and isclose(whole, sum(parts), rel_tol=1e-3):
                message = _PERHAPS_A_TOTAL.fill(name=quoted(name))
                row = in_sheet(sheet, last.number)
                remedies = [(f"skip_rows={row}",), (f"default={row}:machine={text_of(name)}",)]
                findings.ask(table.place(last.number), "perhaps_total", message, remedies)
                return


def _doubt_area(table: Table, name: str, terms: Terms, findings: Findings) -> None:
    if all(is_blank(cell) or unit_in(cell) for cell in table.distinct(name)):
        return
    place = table.place(table.heading_row, name)
    remedies = in_each_unit(table.fields[name])[:2]
    if terms.rules.min_area_hm2_per_m or terms.rules.min_work_to_first_fault_hm2_per_m:
        findings.refuse(place, "unknown_unit", _AREA_UNIT, "column", remedies)
    else:
        findings.ask(place, "unit_assumed", _READ_AS_HM2.fill(doubt=_AREA_UNIT), remedies, about=name)


def _doubt_currency(table: Table, name: str, currency: str, findings: Findings) -> None:
    signs = {table.fields[name].unit, *map(unit_in, table.distinct(name))}
    # Many currencies are written $ or ¥.
    shared = {"$"} if currency.endswith("D") else {"¥"} if currency == "JPY" else set()
    if others := {CURRENCIES[sign] for sign in signs - shared if sign in CURRENCIES} - {currency}:
        message = _OTHER_CURRENCY.fill(found=", ".join(sorted(others)), currency=currency)
        findings.warn(table.place(table.heading_row, name), "other_currency", message)


def _doubt_dates(table: Table, tables: Sequence[Table], options: ImportOptions, findings: Findings) -> None:
    place, amounts = table.place(table.heading_row), table.fields.keys() & {*SHIFT_FIELDS, *FAULT_FIELDS}
    detail = next(
        (other for other in tables if other.is_dated and other.rows and amounts & {*other.fields}), None
    )
    if detail and (table.grid is detail.grid or not options.sheet):
        remedies = guess(table, "date")
        if table.grid is detail.grid:
            remedies += [skipping(table.grid.name, range(table.rows[0].number, table.rows[-1].number + 1))]
        else:
            every = tuple(dict.fromkeys(f"sheet={each.grid.name}" for each in tables))
            remedies += [(f"skip_sheet={table.grid.name}",), every]
        findings.refuse(place, "ambiguous_sheet", _PERHAPS_A_SUMMARY, "sheet", remedies, about=place.sheet)
    elif "date" not in defaulted_fields(table, options) and not table.has_ends:
        findings.warn(place, "no_dates", _NO_DATES)
