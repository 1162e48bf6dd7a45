"""An inspection's items in its report: what each requires, what was found, and the readings behind it."""

from collections.abc import Iterator, Sequence

from trialbook.inspection.findings import Finding
from trialbook.inspection.overview import InspectedItem, InspectionDetail
from trialbook.inspection.scheme import Figure, Item
from trialbook.inspection.terms import sample_name
from trialbook.language import Text, joined, pgettext, verbatim
from trialbook.language.formats import UNDEFINED
from trialbook.web.reports.document import (
    NOTHING,
    Block,
    Cell,
    Column,
    Content,
    Heading,
    Paragraph,
    Section,
    Small,
    Strong,
    Table,
)
from trialbook.web.wording import inspection_sentences
from trialbook.web.wording.inspection_words import FIELDS, RESULTS
from trialbook.web.wording.sentences import labelled, together

_SAMPLES_ACROSS = 4

# An item, with what was found on each sample. An item from a trial has one finding for all.
Found = tuple[InspectedItem, Sequence[Finding | None]]


def results_section(whole: InspectionDetail) -> Section:
    blocks: list[Block] = []
    for at in range(0, len(whole.samples), _SAMPLES_ACROSS):
        samples = whole.samples[at : at + _SAMPLES_ACROSS]
        for name in ("A", "B", "C", None):
            applying = [_on(item, samples) for item in whole.items if item.item_class == name]
            dropped = [item for item in whole.not_applicable if item.item_class == name]
            blocks += _table(inspection_sentences.class_name(name), samples, applying, dropped)
    for sample in whole.samples:
        runs = [(item, [run]) for item in whole.items for run in item.earlier_runs if run.sample == sample]
        blocks += _table(Text("Earlier runs, after which the machine was mended"), [sample], runs)
    due = [item for item in whole.items if item.id in whole.retest]
    lapsed = [item for item in whole.items if item.retest and item.id not in whole.retest]
    for heading, items in (
        (Text("Retest on the spare"), due),
        (Text("Retests that no longer count"), lapsed),
    ):
        blocks += _table(heading, [whole.spare or ""], [(item, [item.retest]) for item in items])
    for item, found in _findings(whole):
        if found.note:
            about = together(_numbered(item), " · ", found.sample and sample_name(found.sample))
            blocks.append(Paragraph(labelled(about, found.note), "note"))
    return Section(Text("Results"), blocks)


def _findings(whole: InspectionDetail) -> Iterator[tuple[InspectedItem, Finding]]:
    return (
        (item, found)
        for item in whole.items
        for found in (*item.earlier_runs, *item.findings, item.retest)
        if found
    )


def _numbered(item: InspectedItem) -> Text:
    return joined(filter(None, (item.number, item.name.text)), verbatim(" "))


def _on(item: InspectedItem, samples: Sequence[str]) -> Found:
    by_sample = {each.sample: each for each in item.findings}
    return item, [by_sample.get(None)] if item.from_trial else [by_sample.get(each) for each in samples]


def _table(
    heading: Text, samples: Sequence[str], items: Sequence[Found], dropped: Sequence[Item] = ()
) -> list[Block]:
    columns = [
        Column(Text("No."), 7),
        Column(Text("Item and clause"), 19),
        Column(Text("Requirement"), 38),
        *(Column([FIELDS["sample"], Small(sample_name(sample))], 13, numeric=True) for sample in samples),
        Column(pgettext("of one item", "Result"), 11),
    ]
    rows = [row for item, findings in items for row in _rows(item, findings, len(samples))]
    rows += (
        [item.number, [item.name.text, Small(item.clause)], Cell(Text("Not applicable"), len(samples) + 2)]
        for item in dropped
    )
    return [Heading(heading), Table(columns, rows)] if rows else []


def _rows(
    item: InspectedItem, findings: Sequence[Finding | None], samples: int
) -> Iterator[list[Content | Cell]]:
    """One for the check, and one for each figure. Optional limits that were not measured stand with the check."""
    measured = {each.name for found in findings if found for each in found.figures}
    figures = [each for each in item.figures if each.name in measured or not each.optional]
    unmeasured = [_required(each) for each in item.figures if each.limits and each not in figures]
    lines: list[Figure | None] = [*([None] if item.check else []), *figures] or [None]
    for at, figure in enumerate(lines):
        check: Content = [
            item.check.text if item.check else None,
            Small(joined(unmeasured, Text("; "))) if unmeasured else None,
        ]
        row: list[Content | Cell] = [_required(figure) if figure else check]
        row += (Cell(_value(item, figure, found), columns=samples // len(findings)) for found in findings)
        if at == 0:
            spanning: list[Content] = [
                item.number,
                [item.name.text, Small(item.clause)],
                _result(item, findings),
            ]
            number, name, result = (Cell(each, rows=len(lines)) for each in spanning)
            row = [number, name, *row, result]
        yield row


def _required(figure: Figure) -> Text:
    return together(figure.label.text, " ", inspection_sentences.requirement(figure))


def _value(item: InspectedItem, figure: Figure | None, found: Finding | None) -> Content:
    if found and figure is None:
        return pgettext("the check conforms", "yes") if found.check else Text("✗ no")
    measure = (
        next((each for each in found.figures if each.name == figure.name), None) if found and figure else None
    )
    if figure is None or measure is None:
        return UNDEFINED
    value = inspection_sentences.value(item, figure, measure)
    return ["✗ " if measure.met is False else None, value, Text(" (trial)") if item.from_trial else None]


def _result(item: InspectedItem, findings: Sequence[Finding | None]) -> Content:
    results = {found.conforming if found else None for found in findings}
    if False in results:
        return Strong(RESULTS[False][1])
    if not any(findings):
        return Text("Not inspected")
    if not item.is_judged:
        missed = any(each.met is False for found in findings if found for each in found.figures)
        return Strong(Text("Test condition not met")) if missed else UNDEFINED
    if results == {True}:
        return RESULTS[True][1]
    return RESULTS[None][1] if item.from_trial else Text("Partly inspected")


def readings_annex(whole: InspectionDetail) -> Section:
    """Those from which a figure was computed. A figure that is itself a reading stands among the results."""
    rows: list[list[Content]] = []
    for item, found in _findings(whole):
        if found.readings and any(figure.formula != "measured" for figure in item.figures):
            numbers = ", ".join(
                dict.fromkeys(filter(None, (figure.formula_number for figure in item.figures)))
            )
            method = [
                item.clause_of(),
                Text(", formula {numbers}").fill(numbers=numbers) if numbers else None,
            ]
            readings = [
                inspection_sentences.reading_text(each, found.readings[each.name])
                for each in item.readings
                if each.name in found.readings
            ]
            readings += filter(
                None, (inspection_sentences.entries(item.figure(each.name), each) for each in found.figures)
            )
            rows.append(
                [
                    [_numbered(item), Small(method)],
                    sample_name(found.sample or ""),
                    joined(readings, verbatim("\n")),
                ]
            )
    columns = [
        Column(Text("Item and method"), 27),
        Column(FIELDS["sample"], 12),
        Column(Text("Readings"), 61),
    ]
    return Section(Text("Raw readings"), [Table(columns, rows) if rows else NOTHING])
