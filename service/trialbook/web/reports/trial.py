"""A trial's report: its sections in order, and those that say what was tested and what was concluded."""

from collections.abc import Iterator, Sequence

from trialbook.core.questions import Question, record_number
from trialbook.core.times import local
from trialbook.language import Text, listed, pgettext
from trialbook.language.formats import UNDEFINED, Number
from trialbook.topics.particulars import MachineParticulars
from trialbook.trial.figures import windows
from trialbook.trial.figures.verdict import Criterion
from trialbook.trial.model.records import Enrolment, Repair, fields
from trialbook.trial.model.rules import PRODUCTION_NAMES
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.trial.views.overview import TrialDetail
from trialbook.web.outline import Outline, outline
from trialbook.web.reports import frame, particulars
from trialbook.web.reports.actions import action_sections
from trialbook.web.reports.document import (
    NOTHING,
    Block,
    Bullets,
    Column,
    Content,
    Fact,
    Heading,
    Report,
    Section,
    Strong,
    Table,
    Verdict,
    facts,
)
from trialbook.web.reports.photos import photos_annex
from trialbook.web.reports.review import review_annexes, unsettled
from trialbook.web.reports.source import Source
from trialbook.web.reports.trial_calculation import calculation_section, hours_section
from trialbook.web.reports.trial_faults import FaultSections
from trialbook.web.reports.trial_records import corrections_annex, late_entries, late_sentence, records_annex
from trialbook.web.wording import sentences, words
from trialbook.web.wording.issuing_words import PARTICULARS

# With such a deviation, the trial was not judged by the standard's own rules.
_OF_THE_RULES = ("override", "amendment", "standard")


def trial_report(source: Source[Trial]) -> Report:
    state, stated = source.state, source.stated
    found, questions, late = outline(state), source.questions(), late_entries(source)
    trial, faults, samples = found.trial, FaultSections(source, found), _samples(source)
    standard = source.service.standards.get(trial.standard)
    results = [
        Section(
            Text("Samples and sampling"),
            [*particulars.sample_blocks(source, samples), *particulars.sampling_blocks(source)],
        ),
        particulars.conditions_section(source, standard.inspection if standard else None),
        hours_section(source, found),
        calculation_section(source, found),
        faults.counted(),
        faults.left_out(),
        *action_sections(source),
        Section(Text("Rules and deviations"), [*_rules(trial), *late_sentence(late), *_conventions(trial)]),
    ]
    models = dict.fromkeys(each.model for each in samples if each.model)
    product: list[Fact] = [
        (PARTICULARS["product"], stated.product or trial.standard_terms.machine.text),
        (Text("Model"), listed(models) if models else None),
    ]
    basis = (pgettext("of a trial", "Standard"), trial.standard_terms.cited)
    general = facts(
        [*product, basis, *_facts(source, trial)], [*particulars.parties(source), *particulars.asides(source)]
    )
    conclusion = [*_conclusion(source, found, questions, 2 + len(results)), *frame.signatures(source)]
    return frame.assembled(
        source,
        Text("Reliability trial report"),
        trial.name or trial.id,
        [
            *product,
            (PARTICULARS["client"], stated.client),
            (PARTICULARS["manufacturer"], stated.manufacturer),
            basis,
        ],
        [
            Section(Text("General information"), [general]),
            Section(pgettext("heading in a report", "Verdict"), conclusion),
            *results,
        ],
        [
            corrections_annex(source, trial),
            *review_annexes(source, questions),
            photos_annex(source, lambda id: _photographed(state, id)),
            records_annex(source, late),
            faults.sheets(),
        ],
    )


def _facts(source: Source[Trial], trial: TrialDetail) -> list[Fact]:
    state = source.state
    days = [local(instant, state.terms.zone).date().isoformat() for instant in windows.extent(state) or ()]
    machines = Text("{n} on test, {spares} spare").fill(
        n=Number(trial.machines), spares=Number(state.totals.spares)
    )
    return [
        (Text("Production"), PRODUCTION_NAMES[trial.production]),
        (pgettext("its id", "Trial"), trial.id),
        (PARTICULARS["site"], source.stated.site),
        (Text("Dates of running"), particulars.period(*days) if days else None),
        (pgettext("when", "Closed"), source.time(trial.closed_at) if trial.closed_at else Text("Not yet")),
        (pgettext("how many", "Machines"), machines),
        (words.FIGURES["operating_hours"].name, [Number(trial.operating_hours), " h"]),
    ]


def _samples(source: Source[Trial]) -> list[particulars.Sample]:
    state = source.state
    plates = {state.machine_name(each.machine): each for each in source.stated.machines or ()}
    return [
        particulars.Sample(
            each.machine,
            each.model,
            Text("Spare")
            if each.role == "spare"
            else Text("Withdrawn")
            if each.withdrawn
            else Text("On test"),
            plates.get(each.machine) or MachineParticulars(machine=each.machine),
            each.id,
        )
        for each in listings.machines(state)
    ]


def _photographed(trial: Trial, id: str) -> list[Text | str] | None:
    record = trial.records.get(id)
    if record is None or isinstance(record, Enrolment):
        return None
    event = fields(record)
    machine = trial.fault(record.fault).machine if isinstance(record, Repair) else record.machine
    named = sentences.together(record_number(record.sequence), " ", words.EVENTS[event["type"]])
    return [named, machine, *filter(None, [event.get("component")])]


def _conclusion(
    source: Source[Trial], found: Outline, questions: Sequence[Question], rules_section: int
) -> Iterator[Block]:
    trial, figures = found.trial, found.figures
    warnings = [text for code, text in found.warnings.items() if source.prints_warning(code)] + source.slips
    is_open = not source.state.closed
    yield Verdict(
        [words.VERDICTS[trial.verdict].name, Text(" (draft)") if is_open else None],
        [
            None if is_open else _customary(trial, figures.criteria),
            sentences.verdict_sentence(trial, figures),
            *unsettled(source, questions),
            Text(" The trial has deviations, listed in section {n}.").fill(n=rules_section)
            if trial.deviations
            else None,
            Text(" It is not closed, so later records can change this.") if is_open else None,
        ],
    )
    if figures.criteria:
        columns = [
            Column(Text("Criterion"), 32),
            Column(Text("Clause"), 16),
            Column(Text("Limit"), 18, numeric=True),
            Column(Text("Result"), 18, numeric=True),
            Column(Text("Judged"), 16),
        ]
        yield Table(columns, [_criterion(found, each) for each in figures.criteria], whole=True)
    if trial.verdict is not None:
        yield frame.rule_of_judgement(_rule_of_judgement(trial))
    if warnings:
        yield Heading(Text("Warnings"))
        yield Bullets(warnings)


def _customary(trial: TrialDetail, criteria: Sequence[Criterion]) -> Text | None:
    """It speaks of the standard only if the trial was judged by the standard's rules."""
    decided = [each for each in criteria if each.met is (trial.verdict == "pass")]
    if trial.verdict not in ("pass", "fail") or not decided:
        return None
    clauses = dict.fromkeys(each.clause for each in decided)
    if None in clauses or any(each.kind in _OF_THE_RULES for each in trial.deviations):
        requirements = Text("the limits set for this trial")
    else:
        requirements = Text("the requirements of {standard}, clause {clause}")
        requirements = requirements.fill(
            standard=trial.standard_terms.cited, clause=listed(filter(None, clauses))
        )
    sentence = (
        Text("As tested, the samples meet {requirements} for: {figures}. ")
        if trial.verdict == "pass"
        else Text("As tested, the samples do not meet {requirements} for: {figures}. ")
    )
    return sentence.fill(
        requirements=requirements, figures=listed(words.FIGURES[each.name].name for each in decided)
    )


def _criterion(found: Outline, criterion: Criterion) -> list[Content]:
    name, unit = words.FIGURES[criterion.name]
    result: Content = Text("No fault") if criterion.met else UNDEFINED
    if criterion.value is not None:
        result = sentences.with_unit(sentences.figure_of(found.figures, criterion.name), unit)
    return [
        name,
        criterion.clause or Text("This trial’s own"),
        [f"{words.LIMIT_ON[criterion.name].sign} ", sentences.with_unit(Number(criterion.limit, 8), unit)],
        result,
        sentences.how_met(criterion, found.trial.verdict).name,
    ]


def _rule_of_judgement(trial: TrialDetail) -> Iterator[Text]:
    rules = trial.rules
    yield Text("The trial passes if it has run its plan and meets every criterion.")
    if rules.min_mtbf_hours is not None and rules.judge_on == "point":
        yield Text("MTBF is judged on its point estimate alone. The lower bound is given for information.")
    elif rules.min_mtbf_hours is not None:
        bound = Text(
            "MTBF is judged on its {c} % lower bound alone. The point estimate is given for information."
        )
        yield bound.fill(c=Number(100 * rules.confidence))
    if rules.fatal_fails:
        yield Text("One counted fatal fault fails it.")


def _rules(trial: TrialDetail) -> Iterator[Block]:
    rows = [
        [name, value, Strong(source) if overridden else source]
        for name, value, source, overridden in sentences.rules_of(trial)
    ]
    yield Table([Column(Text("Rule"), 36), Column(Text("In force"), 26), Column(Text("Source"), 38)], rows)
    yield Heading(Text("Deviations"))
    deviations: list[Content] = [
        [
            each.text,
            each.reason and [" ", Text("Reason: "), each.reason],
            f" ({record_number(each.sequence)})",
        ]
        for each in trial.deviations
    ]
    yield Bullets(deviations) if deviations else NOTHING


def _conventions(trial: TrialDetail) -> list[Block]:
    rules = trial.rules
    borrowed = Text(
        "Faults are classed, counted and computed as in T/CAMA 118-2025 annex B, and clauses that begin with B are "
        "its clauses. No conformity with GB/T 5667 or GB/T 5668 is claimed."
    )
    cut = Text(
        "A machine counts for at most {h} h, and the record that crosses this cut is prorated. A fault at exactly "
        "the cut counts, as does one whose stated age the logged hours do not bear out."
    )
    conventions = [
        None if trial.standard == "t-cama-118-2025" else borrowed,
        Text(
            "A machine’s engine hours come from its hour meter or from its shifts, never both. Calendar time is "
            "never operating time."
        ),
        cut.fill(h=Number(rules.planned_hours, 8)) if rules.planned_hours else None,
        Text(
            "A fault and its consequences are one fault, of the worst severity among them, with all their repair "
            "time and cost. A fault that is left out takes its repair time and cost with it."
        ),
        Text(
            "Repair time is hands-on time. Repairs that overlap on one machine count once. Planned maintenance is "
            "not repair time. There is no pass while the repair of a counted fault is missing or unfinished."
        ),
        Text(
            "With no fault there is no point estimate, and a limit on one is met once the running reaches it. For "
            "work before first fault, a machine that did not fail adds all its work."
        )
        if rules.needs_width
        else Text(
            "With no fault there is no point estimate of MTBF, and a limit on it is met once the hours reach it."
        ),
        Text(
            "Formula B.2 is printed without the factor 2 of the chi-square bound (NIST/SEMATECH e-Handbook 8.4.5.1). "
            "In this report, the lower bound is the value with the factor."
        ),
        Text(
            "Limits are compared with unrounded values. Figures are rounded once for print, half to even (GB/T 8170)."
        ),
    ]
    heading = Heading(Text("Conventions of this trial, where the standard is silent"))
    return [heading, Bullets([each for each in conventions if each], "note")]
