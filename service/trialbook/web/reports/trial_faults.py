"""A trial's faults in its report: those that count, those left out, and a sheet for each."""

from collections.abc import Iterator

from trialbook.core.hash_chain import Event
from trialbook.core.questions import record_number
from trialbook.language import Text, joined, pgettext, verbatim
from trialbook.language.formats import UNDEFINED, Number, currency_name
from trialbook.trial.model.records import fields
from trialbook.trial.model.units import UNIT
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.trial.views.listings import FaultView
from trialbook.web.charts.histories import copy_of, runs_of
from trialbook.web.outline import Outline, numbers_for_faults
from trialbook.web.reports.document import (
    NOTHING,
    Block,
    Cell,
    Column,
    Content,
    Fact,
    Heading,
    Paragraph,
    Row,
    Section,
    Small,
    Table,
    amounts,
    facts,
)
from trialbook.web.reports.source import Source
from trialbook.web.reports.trial_records import entered_by
from trialbook.web.wording import words
from trialbook.web.wording.sentences import labelled, ruled_cause, together, why_left_out, with_unit

MAX_SHEETS = 300

# A consequence of a counted fault is listed with the counted ones: its repair time and cost are in the totals.
_WITHIN = (None, "consequence")
_COLUMNS = (
    Column(Text("No."), 7),
    Column(Text("Machine"), 11),
    Column(pgettext("narrow column", "When"), 14),
    Column(Text("Component and fault"), 33),
    Column(pgettext("narrow column", "Severity"), 11),
)


class FaultSections:
    def __init__(self, source: Source[Trial], found: Outline) -> None:
        state = source.state
        self._source, self._figures, self._currency = (
            source,
            found.figures,
            currency_name(found.trial.currency),
        )
        self._faults = sorted(
            listings.shown_faults(state), key=lambda fault: state.record(fault.id)[:2]
        )  # by time
        self._numbers = numbers_for_faults(state, self._faults)

    def counted(self) -> Section:
        faults, figures = [each for each in self._faults if each.excluded_because in _WITHIN], self._figures
        rows = [
            Row([*self._cells(each), _repair_time(each), Number(each.parts_cost or None)]) for each in faults
        ]
        total = Cell([Text("Total"), Text(": "), "r = ", Number(figures.faults)], columns=len(_COLUMNS))
        rows.append(Row([total, Number(figures.repair_hours), Number(figures.parts_cost)], "total"))
        columns = [
            *_COLUMNS,
            amounts(pgettext("its hours", "Repair"), "h", 11),
            amounts(Text("Parts"), self._currency, 13),
        ]
        blocks: list[Block] = [Table(columns, rows) if faults else NOTHING]
        if sum(each.repair_hours or 0 for each in faults) - figures.repair_hours > 0.00005:
            overlap = Text(
                "The total is less than the sum of the rows, because repairs that overlap on one machine count once."
            )
            blocks.append(Paragraph(overlap, "note"))
        return Section(Text("Faults counted"), blocks)

    def left_out(self) -> Section:
        faults = (each for each in self._faults if each.excluded_because not in _WITHIN)
        rows = [[*self._cells(each), why_left_out(each, self._numbers)] for each in faults]
        table = Table([*_COLUMNS, Column(Text("Why it is left out"), 24)], rows)
        return Section(Text("Faults left out"), [table if rows else NOTHING])

    def _cells(self, fault: FaultView) -> list[Content]:
        when: list[Content] = [self._source.day(fault.occurred_at)]
        if fault.age_hours is not None:
            when.append(Small(Text("at {h} h").fill(h=Number(fault.age_hours))))
        if fault.at_area_hm2 is not None:
            when.append(Small(Text("at {a} hm²").fill(a=Number(fault.at_area_hm2))))
        what: list[Content] = [joined(filter(None, (fault.component, fault.description)), Text(": "))]
        if fault.excluded_because == "consequence":
            what.append(Small(why_left_out(fault, self._numbers)))
        return [record_number(fault.sequence), fault.machine, when, what, _severity(fault)]

    def sheets(self) -> Section:
        state = self._source.state
        faults = [each for each in self._faults if each.excluded_because != "voided"]
        runs = runs_of(copy_of(state)).values()
        ages = {group.cause.id: age / UNIT for run in runs for age, group in run.faults}
        blocks: list[Block] = []
        for fault in faults[:MAX_SHEETS]:
            name = [record_number(fault.sequence), fault.component or Text("Fault")]
            table = facts(self._short_facts(fault, ages.get(fault.id)), self._long_facts(fault), whole=True)
            blocks += Heading(joined(name, verbatim(" "))), table
        if len(faults) > MAX_SHEETS:
            more = Text("Only the first {count} faults have a sheet here. All are in the Excel export.")
            blocks.append(Paragraph(more.fill(count=MAX_SHEETS), "note"))
        return Section(Text("Fault sheets"), blocks or [NOTHING])

    def _short_facts(self, fault: FaultView, estimate: float | None) -> list[Fact]:
        age: Content = None
        if fault.age_hours is not None:
            age = with_unit(Number(fault.age_hours), "h")
        elif estimate:
            age = Text("about {h} h, by its date").fill(h=Number(estimate, 0))
        return [
            (Text("Machine"), fault.machine),
            (Text("When"), self._source.time(fault.occurred_at)),
            (Text("Age at the fault"), age),
            (Text("Severity"), _severity(fault)),
            (Text("Repair time"), _repair_time(fault, "h")),
            (
                Text("Parts cost"),
                with_unit(Number(fault.parts_cost), self._currency) if fault.parts_cost else None,
            ),
            (Text("Counted?"), Text("Counted") if fault.counted else why_left_out(fault, self._numbers)),
            (Text("Entered by"), entered_by(fields(self._source.state.record(fault.id)))),
        ]

    def _long_facts(self, fault: FaultView) -> Iterator[Fact]:
        ruling, source = fault.ruling, self._source
        yield Text("What happened"), fault.description
        yield pgettext("of a fault", "Cause"), ruling.cause if ruling else None
        repairs = [
            together(
                source.day(each.occurred_at),
                Text(", "),
                with_unit(Number(each.hours), "h"),
                None if each.finished else Text(" (not finished)"),
                each.action and together(Text(": "), each.action),
            )
            for each in fault.repairs
            if not each.voided
        ]
        yield Text("Remedy"), joined(repairs, verbatim("\n")) if repairs else None
        earlier = list(source.state.all_rulings.get(fault.id, ()))
        if ruling:
            yield Text("Ruling"), self._ruled(earlier.pop(), ruled_cause(fault, self._numbers))
        elif source.state.terms.rules.gives_verdict:
            yield Text("Ruling"), Text("No engineer has ruled on it.")
        for each in earlier:
            cause = each.get("cause") and labelled(pgettext("of a fault", "Cause"), each["cause"])
            yield Text("Earlier ruling"), self._ruled(each, cause)

    def _ruled(self, ruling: Event, more: Text | None) -> Content:
        said = [
            words.SEVERITIES[ruling["severity"]].name,
            words.relation(ruling["related"]),
            more,
            ruling.get("reason"),
        ]
        return [joined(filter(None, said), Text("; ")), Small(self._source.by(ruling))]


def _severity(fault: FaultView) -> Content:
    name = words.SEVERITIES[fault.severity].name
    if fault.counted_severity in (None, fault.severity):
        return name
    return [name, Small(Text("counts as: {s}").fill(s=words.SEVERITIES[fault.counted_severity or ""].name))]


def _repair_time(fault: FaultView, unit: str | None = None) -> Content:
    if fault.repair_hours is None:
        return Text("not repaired") if fault.open else UNDEFINED
    return [with_unit(Number(fault.repair_hours), unit), Small(Text("not finished")) if fault.open else None]
