"""What events would do, in words: the state before a dry run against the state after it."""

from collections.abc import Iterator
from typing import NamedTuple

from trialbook.inspection.stream import Inspection
from trialbook.language import Text, joined, listed, verbatim
from trialbook.language.formats import Number
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import metrics
from trialbook.trial.views.overview import detail
from trialbook.web.wording import inspection_words, issuing_words, sentences, words

_HEADLINE = ("operating_hours", "faults", "mtbf_hours", "availability_pct")


class Figure(NamedTuple):
    name: Text
    value: Text
    unit: str = ""


class Standing(NamedTuple):
    """All that a decision's effect is read from."""

    version: int
    figures: dict[str, Figure]
    verdict: Text
    is_undecided: bool  # an inspection that still lacks records, where reaching a verdict is no surprise
    signatures: dict[int, Text]  # those that stand, by their number
    in_force: str | None  # the report's number
    issued: int
    unreported: int  # the changes that the report in force does not show


class Line(NamedTuple):
    text: Text
    weighty: bool  # A page must have shown it before it sends the events.


def standing(state: Trial | Inspection, context: str) -> Standing:
    if isinstance(state, Trial):
        figures, verdict, is_undecided = _of_trial(state), words.state_of(detail(state)).name, False
    else:
        lot = state.lot()
        verdict, is_undecided = inspection_words.VERDICTS[lot.verdict][1], lot.verdict == "undecided"
        figures = {
            each.item_class: Figure(
                Text("Nonconforming items of class {name}").fill(name=each.item_class),
                Number(each.nonconforming),
            )
            for each in lot.classes
        }
    signatures = {
        each["sequence"]: joined([issuing_words.SIGNED_BY[each["step"]], each["recorded_by"]], verbatim(" "))
        for each in state.issuing.signatures(state, context)
    }
    current = state.issuing.current(state)
    return Standing(
        state.version,
        figures,
        verdict,
        is_undecided,
        signatures,
        current.number if current else None,
        len(state.issuing.issues),
        len(state.issuing.changes_after(current.event)) if current else 0,
    )


def _of_trial(trial: Trial) -> dict[str, Figure]:
    figures = metrics(trial)
    return {
        name: Figure(words.FIGURES[name].name, sentences.figure_of(figures, name), words.FIGURES[name].unit)
        for name in (*_HEADLINE, *(each.name for each in figures.criteria))
    }


def effect(before: Standing, after: Standing) -> Iterator[Line]:
    moved = [
        verbatim("{name} {old} → {new}{unit}").fill(
            name=new.name, old=old.value, new=new.value, unit=new.unit and f" {new.unit}"
        )
        for name, new in after.figures.items()
        if (old := before.figures.get(name, new)).value != new.value
    ]
    if moved:
        yield Line(joined(moved, Text("; ")), False)
    if before.verdict != after.verdict:
        text = Text("Verdict: {before} → {after}").fill(before=before.verdict, after=after.verdict)
        yield Line(text, not before.is_undecided)
    if after.issued > before.issued:  # which uses the signatures up, and replaces the report before
        return
    if lost := [name for number, name in before.signatures.items() if number not in after.signatures]:
        yield Line(Text("These signatures will lapse: {names}.").fill(names=listed(lost)), True)
    if before.in_force and before.in_force != after.in_force:
        text = Text("The issued report {number} will be out of force.")
        yield Line(text.fill(number=before.in_force), True)
    if after.in_force and after.in_force != before.in_force:
        yield Line(
            Text("The issued report {number} will be in force again.").fill(number=after.in_force), True
        )
    elif after.unreported > before.unreported:
        text = Text("The issued report {number} stays in force as it is, and will not show this.")
        yield Line(text.fill(number=after.in_force), True)
