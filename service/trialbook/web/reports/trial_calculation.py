"""A trial's hours by machine, and each formula with the trial's numbers in it."""

from collections.abc import Iterator
from typing import NamedTuple

from trialbook.language import Text, joined, pgettext, verbatim
from trialbook.language.formats import Number, currency_name
from trialbook.trial.model.records import Shift, fields
from trialbook.trial.model.units import MONEY_UNIT, UNIT
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.web.charts.histories import copy_of, mtbf_plot, runs_of
from trialbook.web.outline import Outline
from trialbook.web.reports.document import (
    Block,
    Cell,
    Chart,
    Column,
    Content,
    Heading,
    Paragraph,
    Ratio,
    Row,
    Section,
    Small,
    Strong,
    Table,
    amounts,
)
from trialbook.web.reports.source import Source
from trialbook.web.wording import words
from trialbook.web.wording.sentences import figure_of, with_unit

_MOST_TERMS = 4
_CHI = "χ²(C, 2r + 2)"
_OURS = Text("Trialbook’s convention")
_NO_HOURS, _NO_FAULT = Text("undefined without hours"), Text("undefined without a counted fault")


def hours_section(source: Source[Trial], found: Outline) -> Section:
    """What no shift of a machine states is a dash, and not 0."""
    state, trial, totals = source.state, found.trial, source.state.totals
    shifts = (fields(record) for record in state.records.values() if isinstance(record, Shift))
    optional = ("work_hours", "area_hm2")
    stated = {(shift["machine"], name) for shift in shifts for name in optional if name in shift}
    columns = {
        "logged_hours": amounts(Text("Logged"), "h"),
        "operating_hours": amounts(Text("Operating"), "h", 14),
        "work_hours": amounts(Text("Work"), "h"),
        "area_hm2": amounts(Text("Area"), "hm²"),
        "working_width_m": amounts(Text("Width"), "m", 8),
        "faults": amounts(pgettext("how many count", "Faults"), None, 11),
        "repair_hours": amounts(pgettext("its hours", "Repair"), "h", 11),
        "ex_works_cost": amounts(Text("Ex-works cost"), currency_name(trial.currency), 13),
    }
    if not trial.rules.needs_width:
        del columns["working_width_m"]
        if all(name != "area_hm2" for _, name in stated):
            del columns["area_hm2"]

    def cells(values: dict[str, float | None], machines: list[str]) -> list[Content]:
        unknown = [name for name in optional if not any((machine, name) in stated for machine in machines)]
        return [Number(None if name in unknown else values.get(name)) for name in columns]

    on_test = [each for each in listings.machines(state) if each.role == "test"]
    rows = [Row([each.machine, *cells(dict(each), [each.machine])]) for each in on_test]
    whole = {
        **dict(found.figures),
        "ex_works_cost": None if totals.without_cost else totals.machines_cost / MONEY_UNIT,
    }
    rows.append(Row([Text("Total"), *cells(whole, [each.machine for each in on_test])], "total"))
    table = Table([Column(Text("Machine"), 14), *columns.values()], rows)
    return Section(
        Text("Machines and hours"), [table if on_test else Paragraph(Text("No machine is on test yet."))]
    )


def calculation_section(source: Source[Trial], found: Outline) -> Section:
    figures = found.figures
    inputs = Text(
        "Operating hours T = {T} h; counted faults r = {r}; their repair time R = {R} h; confidence C = {C}. "
        "Formula numbers are those of T/CAMA 118-2025."
    ).fill(
        T=Number(figures.operating_hours),
        r=figures.faults,
        R=Number(figures.repair_hours),
        C=figures.confidence,
    )
    rows = [_worked(found, each) for each in _formulas(source.state, found)]
    blocks = [
        Paragraph(inputs),
        Table([Column(None, 28), Column(None, 72)], rows),
        Heading(Text("By severity")),
        _by_severity(found),
        *_chart(source, found),
    ]
    return Section(Text("Calculation"), blocks)


class _Formula(NamedTuple):
    figure: str
    source: Text | str
    symbols: Content
    numbers: Content
    lacking: Text  # why it may be undefined


def _formulas(state: Trial, found: Outline) -> Iterator[_Formula]:
    figures, totals = found.figures, state.totals
    hours, repair, faults = Number(figures.operating_hours), Number(figures.repair_hours), figures.faults
    bound = figures.mtbf_lower_hours
    quantile = Number(bound and 2 * figures.operating_hours / bound, 4)
    doubled = Ratio(joined(["2 × ", hours], verbatim("")), f"χ²({figures.confidence}, {2 * faults + 2})")
    yield _Formula(
        "mtbf_hours",
        "B.1",
        Ratio("T", "r"),
        Ratio(hours, str(faults)),
        _NO_FAULT if totals.operating else _NO_HOURS,
    )
    yield _Formula(
        "mtbf_lower_hours",
        Text("B.2, with the factor 2"),
        Ratio("2T", _CHI),
        [doubled, " = ", Ratio(Number(2 * figures.operating_hours), quantile)],
        _NO_HOURS,
    )
    yield _Formula(
        "mtbf_lower_as_printed_hours",
        Text("B.2; for reference only"),
        Ratio("T", _CHI),
        Ratio(hours, quantile),
        _NO_HOURS,
    )
    yield _Formula(
        "availability_pct",
        "B.3",
        _percent(Ratio("T", ["T + R"])),
        _percent(Ratio(hours, [hours, " + ", repair])),
        _NO_HOURS,
    )
    yield _Formula(
        "parts_cost_rate_pct",
        "B.4",
        _percent(Ratio(Text("parts cost"), Text("ex-works cost"))),
        _percent(Ratio(Number(figures.parts_cost), Number(totals.machines_cost / MONEY_UNIT))),
        Text("a machine’s cost is not known"),
    )
    yield _Formula(
        "mttr_hours",
        _OURS,
        Ratio(Text("time of finished repairs") if totals.unfinished_repair else "R", Text("faults repaired")),
        Ratio(Number(totals.finished_repair / UNIT), str(totals.repaired)),
        Text("no counted fault is repaired"),
    )
    if found.trial.rules.needs_width:
        yield _first_work(state)


def _percent(ratio: Ratio) -> Content:
    return [ratio, " × 100 %"]


def _first_work(state: Trial) -> _Formula:
    """Each machine adds the ratio of an area to its width."""
    totals, terms = state.totals, []
    for machine in state.machines.values():
        if machine.totals.machines:
            width = (machine.enrolment.width or 0) / UNIT
            terms.append(
                joined([Number(float(machine.totals.first_work) * width), Number(width)], verbatim(" ÷ "))
            )
    each: Content = (
        [Ratio([joined(terms, verbatim(" + "))], str(totals.failed)), " = "]
        if len(terms) <= _MOST_TERMS
        else None
    )
    return _Formula(
        "work_to_first_fault_hm2_per_m",
        _OURS,
        Ratio([Text("Σ area before first fault ÷ width")], Text("machines that failed")),
        [each, Ratio(Number(float(totals.first_work)), str(totals.failed))],
        Text("an area is not known") if totals.failed else _NO_FAULT,
    )


def _worked(found: Outline, formula: _Formula) -> Row:
    name, unit = words.FIGURES[formula.figure]
    if getattr(found.figures, formula.figure) is None:
        rest: Content = [" ", Text("({why})").fill(why=formula.lacking)]
    else:
        rest = [
            " = ",
            formula.numbers,
            " = ",
            Strong(with_unit(figure_of(found.figures, formula.figure), unit)),
        ]
    return Row([[name, Small(formula.source)], [formula.symbols, rest]], figure=formula.figure)


def _by_severity(found: Outline) -> Table:
    rows: list[list[Content | Cell]] = []
    for code, each in found.figures.by_severity:
        name = words.SEVERITIES[code].name
        if code == "minor" and found.trial.production == "batch":
            rows.append([name, Cell(Text("Not counted in batch production (B.4.1)"), columns=3)])
        else:
            rows.append([name, *map(Number, (each.faults, each.mtbf_hours, each.mtbf_lower_hours))])
    headings: tuple[Content, ...] = (Text("Counted faults"), "MTBF (h)", Text("Lower bound (h)"))
    return Table([Column(Text("Severity"), 12), *map(amounts, headings)], rows, whole=True)


def _chart(source: Source[Trial], found: Outline) -> Iterator[Block]:
    copy, rules = copy_of(source.state), found.trial.rules
    if plot := mtbf_plot(copy.snapshot, runs_of(copy), source.language):
        legend: list[tuple[str, Text | str]] = [("estimate", "MTBF")] if found.trial.faults else []
        legend.append(("bound", Text("{c} % lower bound").fill(c=Number(100 * rules.confidence))))
        if rules.min_mtbf_hours:
            legend.append(("limit", Text("Limit, {h} h").fill(h=Number(rules.min_mtbf_hours, 8))))
        yield Heading(Text("MTBF (h) over the hours"))
        yield Chart(plot, legend)
