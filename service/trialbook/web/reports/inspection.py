"""An inspection's report: its sections in order, and those that say what was inspected and what was concluded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from trialbook.core.questions import Question, record_number
from trialbook.inspection.overview import InspectionDetail, detail
from trialbook.inspection.reliability import TrialCopy
from trialbook.inspection.stream import Inspection
from trialbook.inspection.terms import UNNAMED_SPARE
from trialbook.language import Text, joined, listed, pgettext, verbatim
from trialbook.language.formats import Number
from trialbook.logbook.inspections import with_accounts, with_other_logs
from trialbook.logbook.second_look import undecided
from trialbook.topics.particulars import MachineParticulars
from trialbook.topics.photos import sample_target
from trialbook.web.reports import frame, particulars
from trialbook.web.reports.document import (
    NOTHING,
    Block,
    Bullets,
    Code,
    Column,
    Content,
    Fact,
    Heading,
    Paragraph,
    Report,
    Section,
    Small,
    Strong,
    Table,
    Verdict,
    amounts,
    facts,
)
from trialbook.web.reports.inspection_results import readings_annex, results_section
from trialbook.web.reports.photos import photos_annex
from trialbook.web.reports.review import review_annexes, unsettled
from trialbook.web.reports.source import Source
from trialbook.web.wording import inspection_sentences, inspection_words
from trialbook.web.wording.issuing_words import PARTICULARS
from trialbook.web.wording.linked_trial_sentences import listings
from trialbook.web.wording.sentences import change, labelled


def inspection_report(source: Source[Inspection]) -> Report:
    state, stated = source.state, source.stated
    logbook, is_issued = source.service.logbook, source.issue is not None
    whole = with_accounts(
        logbook, with_other_logs(logbook, detail(state), state.judged_at, as_known_then=is_issued)
    )
    questions, kind = source.questions(), inspection_words.KINDS[whole.kind]
    product: list[Fact] = [
        (PARTICULARS["product"], stated.product or whole.standard_terms.machine.text),
        (Text("Model"), whole.model),
    ]
    basis = [
        (Text("Kind of inspection"), kind),
        (pgettext("of an inspection", "Standard"), whole.standard_terms.cited),
    ]
    general = facts(
        [*product, *basis, *_facts(source, whole)],
        [*particulars.parties(source, whole.maker), *particulars.asides(source)],
    )
    return frame.assembled(
        source,
        Text("{kind} report").fill(kind=kind),
        whole.name or whole.standard_terms.machine.text,
        [
            *product,
            (PARTICULARS["client"], stated.client),
            (PARTICULARS["manufacturer"], whole.maker or stated.manufacturer),
            basis[1],
        ],
        [
            Section(Text("General information"), [general]),
            Section(Text("Conclusion"), [*_conclusion(source, whole, questions), *frame.signatures(source)]),
            Section(Text("Samples and sampling"), list(_samples(source, whole))),
            particulars.conditions_section(source, state.scheme),
            results_section(whole),
            *_linked_trials(whole),
            _method(source),
        ],
        [
            _revisions(source, whole),
            *review_annexes(source, questions),
            photos_annex(source, lambda id: _photographed(state, id)),
            readings_annex(whole),
        ],
    )


def _facts(source: Source[Inspection], whole: InspectionDetail) -> list[Fact]:
    days = sorted(source.day(record.fields["occurred_at"]) for record in source.state.live_records())
    return [
        (pgettext("its id", "Inspection"), whole.id),
        (Text("Place of inspection"), whole.place or source.stated.site),
        (Text("Dates of inspection"), particulars.period(days[0], days[-1]) if days else None),
        (pgettext("when", "Closed"), source.time(whole.closed_at) if whole.closed_at else Text("Not yet")),
    ]


def _samples(source: Source[Inspection], whole: InspectionDetail) -> Iterator[Block]:
    """A sample is named by its serial number, unless the particulars give another."""
    plates = {each.machine: each.sent() for each in source.stated.machines or ()}
    samples = [
        particulars.Sample(
            inspection_words.sample_name(name),
            whole.model,
            inspection_words.FIELDS["spare" if name == whole.spare else "sample"],
            MachineParticulars(
                **{
                    "machine": name,
                    "serial_number": None if name == UNNAMED_SPARE else name,
                    **plates.get(name, {}),
                }
            ),
            sample_target(name),
        )
        for name in (*whole.samples, *filter(None, [whole.spare]))
    ]
    yield from particulars.sample_blocks(source, samples)
    if described := list(inspection_sentences.machine_facts(whole, source.state.scheme)):
        yield facts(described, whole=True)
    yield from particulars.sampling_blocks(source)


def _photographed(inspection: Inspection, id: str) -> list[Text | str] | None:
    record = inspection.record(id)
    return record and [
        inspection.terms.items[record.fields["item"]].name.text,
        inspection_words.sample_name(record.fields["sample"]),
    ]


def _conclusion(
    source: Source[Inspection], whole: InspectionDetail, questions: Sequence[Question]
) -> Iterator[Block]:
    is_open = not source.state.closed
    yield Verdict(
        [inspection_words.VERDICTS[whole.verdict][1], Text(" (draft)") if is_open else None],
        [
            None
            if is_open or whole.deviations or whole.verdict == "undecided"
            else _customary(whole).fill(standard=whole.standard_terms.cited),
            inspection_sentences.conclusion(whole),
            *unsettled(source, questions),
        ],
    )
    warnings = [
        inspection_words.warning_text(whole, each)
        for each in whole.warnings
        if source.prints_warning(each.code)
    ]
    for warning in (*warnings, *([] if source.is_of_release_0_2 else undecided(whole)), *source.slips):
        yield Paragraph(Strong([Text("Warning: "), warning]))
    if whole.deviations:
        yield Bullets([each.text for each in whole.deviations])
    yield _classes(whole)
    rule = Text(
        "The lot is accepted if no class has more nonconforming items than its acceptance number (clause {clause})."
    )
    retest = Text(
        "If just one class has more, its failed items are retested on the spare, and all must then conform."
    )
    yield frame.rule_of_judgement([rule.fill(clause=whole.clause), *([retest] if whole.spare else [])])


def _customary(whole: InspectionDetail) -> Text:
    """A lot may be accepted although some items fail."""
    if whole.verdict == "rejected":
        return Text(
            "As inspected, the samples do not meet the requirements of {standard}, and the lot is rejected. "
        )
    if any(item.conforming is False for item in whole.items):
        return Text(
            "As inspected, some items do not conform, and by the rules of {standard} the lot is accepted. "
        )
    return Text("As inspected, the samples meet the requirements of {standard}, and the lot is accepted. ")


def _classes(whole: InspectionDetail) -> Table:
    headings = {
        "items": Text("Items"),
        "nonconforming": Text("Nonconforming"),
        **({"nonconforming_on_retest": Text("On retest")} if whole.retest else {}),
        "accept": Text("At most (Ac)"),
    }
    rows = [[each.item_class, *(Number(getattr(each, name)) for name in headings)] for each in whole.classes]
    return Table([Column(Text("Class"), 12), *map(amounts, headings.values())], rows, whole=True)


def _linked_trials(whole: InspectionDetail) -> Iterator[Section]:
    for title, trial in (
        (Text("Reliability trial"), whole.trial),
        (Text("Trial of the spare"), whole.retest_trial),
    ):
        if trial:
            yield Section(title, list(_linked_trial(trial, whole.timezone)))


def _linked_trial(trial: TrialCopy, timezone: str) -> Iterator[Block]:
    yield Paragraph(joined(filter(None, (trial.id, trial.name)), verbatim(" · ")))
    yield Paragraph(inspection_sentences.trial_figures(trial, timezone))
    for each in trial.deviations:
        yield Paragraph([Text("Deviation: "), each.text, " ", each.reason])
    yield Paragraph([Text("Its head hash:"), " ", Code(trial.head)], "note")
    for heading, lines in listings(trial.account) if trial.account else ():
        yield Heading(heading)
        yield Bullets(lines, "note") if lines else NOTHING


def _method(source: Source[Inspection]) -> Section:
    rounding = Text(
        "Limits are compared with unrounded values; figures are then rounded once, half to even (GB/T 8170). "
        "Where the standard is silent or unclear, these conventions hold."
    )
    decisions = [
        Text("An item counts once for each sample that fails it, and a reliability item once for the lot."),
        *(each.text for each in source.state.scheme.decisions),
    ]
    return Section(
        Text("Method"),
        [Paragraph(rounding, "note"), Bullets(decisions, "note"), *_other_methods(source.state)],
    )


def _other_methods(inspection: Inspection) -> Iterator[Block]:
    used: dict[str, list[Text]] = defaultdict(list)
    for item in inspection.terms.items.values():
        for number in item.results_from:
            used[number].append(item.name.text)
    for number in inspection.scheme.conditions_from if inspection.inspection_kind == "type" else ():
        used[number].append(PARTICULARS["conditions"])
    if used:
        yield Paragraph(
            Text(
                "These are measured by the methods of other standards. Their results were taken as entered: "
                "Trialbook does not check that those methods were followed."
            ),
            "note",
        )
        yield Bullets([labelled(number, listed(names)) for number, names in used.items()], "note")


def _revisions(source: Source[Inspection], whole: InspectionDetail) -> Section:
    scheme = source.state.scheme
    names = {item.id: item.name.text for item in scheme.items}
    rows: list[list[Content]] = []
    for each in whole.revisions:
        what: list[Text | str | None] = [
            inspection_words.REVISIONS[each.type],
            names.get(each.item or ""),
            each.sample and inspection_words.sample_name(each.sample),
        ]
        changes = [Small(change(*parts)) for parts in inspection_words.changes(whole, scheme.declared, each)]
        by = source.signed(each.recorded_by, each.recorded_at)
        rows.append(
            [
                record_number(each.sequence),
                [joined(filter(None, what), verbatim(" · ")), changes],
                each.reason,
                by,
            ]
        )
    columns = [
        Column(Text("No."), 8),
        Column(Text("Change"), 48),
        Column(Text("Reason"), 27),
        Column(Text("By"), 17),
    ]
    return Section(Text("Corrections and amendments"), [Table(columns, rows) if rows else NOTHING])
