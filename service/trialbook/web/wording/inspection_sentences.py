"""What an inspection's page and its report both say."""

from collections.abc import Iterator

from trialbook.inspection.findings import Measure, Sent
from trialbook.inspection.overview import InspectionDetail
from trialbook.inspection.ranges import Quantity
from trialbook.inspection.reliability import TrialCopy
from trialbook.inspection.scheme import Figure, Item, Limit, Reading, Scheme
from trialbook.inspection.selection import asked_of_machine
from trialbook.language import Text, joined, listed, ngettext, verbatim
from trialbook.language.formats import UNDEFINED, Number, when
from trialbook.web.wording.inspection_words import RELATIONS, TRAITS, written
from trialbook.web.wording.sentences import labelled, together, with_unit


def class_name(name: str | None) -> Text:
    return Text("Class {name}").fill(name=name) if name else Text("Not counted toward the lot")


def limit(figure: Figure) -> Text:
    """With the digits that the standard prints."""
    limits = (
        together(RELATIONS[each.relation], " ", with_unit(_as_printed(each), figure.unit))
        for each in figure.limits
    )
    return together(*limits)


def _as_printed(limit: Limit) -> Text:
    return verbatim(f"{limit.value:.{limit.places}f}") if limit.places else Number(limit.value, 9)


def requirement(quantity: Quantity) -> Text | None:
    """A figure's limit, or else the condition that the standard sets for the test."""
    if isinstance(quantity, Figure) and quantity.limits:
        return limit(quantity)
    bounds = quantity.test_condition
    return Text("test condition: {range}").fill(range=bounds.worded(quantity.unit)) if bounds else None


def value(item: Item, figure: Figure, measure: Measure) -> Text:
    if measure.value is None:
        return Text("no fault") if item.from_trial and measure.met else verbatim(UNDEFINED)
    return with_unit(Number(measure.value, 2, measure.limit), figure.unit)


def entries(figure: Figure, measure: Measure) -> Text | None:
    """The figure for each plot or part alone."""
    if not measure.entries:
        return None
    return Text("Each: {values}").fill(values=with_unit(listed(map(Number, measure.entries)), figure.unit))


def reading_text(reading: Reading, sent: Sent) -> Text:
    """With its label, in the unit in which it was measured."""
    entered = reading.entered_in
    unit = entered.unit if entered else reading.unit
    label = together(reading.label.text, unit and Text(" ({unit})").fill(unit=unit))
    return labelled(label, written(sent, entered))


def conclusion(inspection: InspectionDetail) -> Text:
    return joined([*_findings(inspection), *_unsettled_trials(inspection)], verbatim(" "))


def _unsettled_trials(inspection: InspectionDetail) -> Iterator[Text]:
    for trial in filter(None, (inspection.trial, inspection.retest_trial)):
        if trial.account and any(each.decisive and each.answer is None for each in trial.account.questions):
            text = Text("When trial {trial} was linked, its verdict turned on a question that was open.")
            yield text.fill(trial=trial.id)


def _findings(inspection: InspectionDetail) -> Iterator[Text]:
    clause = inspection.clause
    if inspection.verdict == "accepted":
        yield (
            Text("After the retest on the spare, no class is over its acceptance number (clause {clause}).")
            if inspection.retest
            else Text("No class has more nonconforming items than its acceptance number (clause {clause}).")
        ).fill(clause=clause)
    elif inspection.verdict == "rejected" and inspection.retest:
        again = [item for item in inspection.items if item.id in inspection.retest]
        yield Text(
            "Failed again in the retest on the spare, which rejects the lot (clause {clause}): {items}."
        ).fill(
            clause=clause,
            items=listed(item.name.text for item in again if item.retest and item.retest.conforming is False),
        )
    elif inspection.verdict == "rejected":
        over = Text(
            "Class {name} has {count} nonconforming, and at most {accept} is accepted (clause {clause})."
        )
        for each in inspection.classes:
            if each.nonconforming > each.accept:
                yield over.fill(
                    name=each.item_class, count=each.nonconforming, accept=each.accept, clause=clause
                )
    else:
        yield Text("Results still missing: {count}.").fill(count=len(inspection.missing))
        if any(each.retest for each in inspection.missing):
            yield Text("A retest on the spare is due.")


def machine_facts(inspection: InspectionDetail, scheme: Scheme) -> Iterator[tuple[Text, Text]]:
    """The configuration and the declared values, by which items and limits were selected."""
    for name in asked_of_machine(scheme):
        trait, given = TRAITS[name], getattr(inspection.configuration, name)
        if given is not None:
            yield (
                trait.label,
                trait.choices[given] if trait.choices else with_unit(Number(given, 9), trait.unit),
            )
    for each in scheme.declared:
        if each.name in inspection.declared:
            label = Text("{label}, declared").fill(label=each.label.text)
            yield label, with_unit(Number(inspection.declared[each.name], 9), each.unit)


def trial_figures(trial: TrialCopy, timezone: str) -> Text:
    return ngettext(
        "As closed on {day}, at version {version}: {hours} h with {faults} counted fault and {repair} h of repair.",
        "As closed on {day}, at version {version}: {hours} h with {faults} counted faults and {repair} h of repair.",
        trial.faults,
    ).fill(
        day=when(trial.closed_at, timezone),
        version=trial.version,
        hours=Number(trial.operating_hours),
        faults=trial.faults,
        repair=Number(trial.repair_hours),
    )
