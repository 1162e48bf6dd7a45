"""What the pages and the report both say of a trial."""

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from trialbook.language import Text, joined, listed, ngettext, verbatim
from trialbook.language.formats import Number, currency_name, when
from trialbook.trial.figures.verdict import Criterion, Verdict
from trialbook.trial.model.fields import MONEY
from trialbook.trial.views.listings import FaultView, Revision
from trialbook.trial.views.metrics import Metrics
from trialbook.trial.views.overview import TrialDetail
from trialbook.web.wording import labels, words
from trialbook.web.wording.words import Toned

Numbers = Mapping[str, str]  # the number of a record, by its id


class Localised(Protocol):
    """A trial, or an inspection's account of one."""

    currency: str
    timezone: str


def together(*parts: Text | str | None) -> Text:
    return joined(filter(None, parts), verbatim(""))


def labelled(label: Text | str, value: Text | str) -> Text:
    return together(label, Text(": "), value)


def with_unit(amount: Text, unit: Text | str | None) -> Text:
    return together(amount, " ", unit) if unit else amount


def figure_of(figures: Metrics, name: str) -> Text:
    """With as many digits as tell it apart from its limit."""
    limit = next((each.limit for each in figures.criteria if each.name == name), None)
    return Number(getattr(figures, name), 2, limit)


def how_met(criterion: Criterion, verdict: Verdict | None) -> Toned:
    running = verdict == "in_progress"
    so_far = Text("Above so far") if words.LIMIT_ON[criterion.name].at_most else Text("Below so far")
    return {
        True: Toned("good", Text("Met so far") if running else Text("Met")),
        False: Toned("bad", so_far if running else Text("Missed")),
        None: Toned("plain", Text("Not known")),
    }[criterion.met]


def verdict_sentence(trial: TrialDetail, figures: Metrics) -> Text:
    so_far = ngettext(
        "{hours} h with {faults} counted fault", "{hours} h with {faults} counted faults", figures.faults
    ).fill(hours=Number(figures.operating_hours), faults=Number(figures.faults))
    sentence = _standing(trial, figures).fill(so_far=so_far)
    return together(sentence, *_why_failed(trial, figures)) if trial.verdict == "fail" else sentence


def _standing(trial: TrialDetail, figures: Metrics) -> Text:
    if trial.verdict != "in_progress":
        return {
            None: Text("{so_far}. This trial has no limits, so it has no verdict."),
            "pass": Text("After {so_far}, every criterion is met."),
            "fail": Text("The trial fails after {so_far}."),
            "incomplete": Text("After {so_far}, the trial has not done all that a verdict needs."),
        }[trial.verdict]
    if not trial.machines:
        return Text("No machine is on test yet.")
    if not (figures.logged_hours or figures.faults or figures.area_hm2):
        return Text("No hours are logged yet.")
    if trial.can_still_pass:
        return Text("After {so_far}, the trial can still pass.")
    return Text("After {so_far}, the trial can no longer pass.")


def _why_failed(trial: TrialDetail, figures: Metrics) -> Iterator[Text]:
    missed = [each for each in figures.criteria if each.met is False]
    for each in missed:
        above = Text(" {name} is {value} {unit}, above the limit of {limit} {unit}.")
        below = Text(" {name} is {value} {unit}, below the limit of {limit} {unit}.")
        yield (above if words.LIMIT_ON[each.name].at_most else below).fill(
            value=figure_of(figures, each.name),
            limit=Number(each.limit, 8),
            **words.FIGURES[each.name]._asdict(),
        )
    if trial.rules.fatal_fails and figures.by_severity.fatal.faults:
        yield Text(" By this trial’s rules a fatal fault fails it.")
    elif not missed:
        yield Text(" It was closed when it could no longer pass.")


def why_left_out(fault: FaultView, numbers: Numbers) -> Text:
    assert fault.excluded_because is not None
    cause = numbers.get(fault.first_cause or "")
    if fault.excluded_because == "consequence":
        return Text("A consequence of {cause}, and one fault with it").fill(cause=cause)
    why = words.EXCLUSIONS[fault.excluded_because]
    if fault.excluded_because == "voided":
        return labelled(why, fault.history[-1].reason or "")
    if fault.unrelated_reason:
        return labelled(why, words.UNRELATED_REASONS[fault.unrelated_reason])
    if cause:  # of an unrelated chain, the first cause may count
        named = numbers.get(fault.caused_by or "") if fault.excluded_because == "unrelated" else cause
        return together(why, Text(", with its cause {cause}").fill(cause=named))
    return why


def ruled_cause(fault: FaultView, numbers: Numbers) -> Text | None:
    """What a ruling says of a fault that was ever said to be a consequence."""
    if fault.caused_by:
        return Text("Only a consequence of {cause}").fill(cause=numbers[fault.caused_by])
    was_merged = any((each.previous or {}).get("caused_by") for each in fault.history)
    return Text("A fault of its own") if was_merged else None


def unit_of(name: str, trial: Localised | None) -> Text | str | None:
    unit = labels.FIELDS[name].unit
    if unit == MONEY:
        return currency_name(trial.currency) if trial else None
    return unit


def value_of(name: str, value: Any, trial: Localised, numbers: Numbers) -> Text | str:
    """A field of an event, or a rule. A rule is shown in full; minutes that became hours, such as 1/3, are not."""
    label = labels.FIELDS[name]
    if value is None:
        return Text("none")
    if isinstance(value, list):
        return listed(value_of(name, each, trial, numbers) for each in value)
    if label.choices:
        return label.choices[str(value).lower()]
    if label.kind == "number":
        return with_unit(Number(value, 8 if name in labels.RULES else 4), unit_of(name, trial))
    if label.kind == "time":
        return when(value, trial.timezone)
    return numbers[value] if label.kind == "record" else str(value)


def change(label: Text | str, before: Text | str, after: Text | str) -> Text:
    return together(label, Text(": "), before, " → ", after)


def changes_of(revision: Revision, record_type: str, trial: Localised, numbers: Numbers) -> Text:
    before, after = revision.previous or {}, revision.changes or {}
    changes = (
        change(
            labels.name_in(record_type, name),
            value_of(name, before[name], trial, numbers),
            value_of(name, after[name], trial, numbers),
        )
        for name in labels.FIELDS
        if name in after
    )
    return joined(changes, Text("; "))


def rules_of(trial: TrialDetail) -> Iterator[tuple[Text, Text | str, Text, bool]]:
    """Each rule's name, its value, whose it is, and whether it overrides the standard's."""
    standard, is_custom = trial.standard_terms.claimed, trial.standard_origin == "custom"
    for name, label in labels.RULES.items():
        value, usual = getattr(trial.rules, name), getattr(standard.rules, name)
        if value is None and usual is None:
            continue
        overridden = value != usual and not is_custom
        if overridden:
            source = together(Text("Overridden; otherwise"), " ", value_of(name, usual, trial, {}))
        elif is_custom:
            source = Text("This trial’s own")
        elif name in standard.clauses:
            source = together(standard.number, ", ", standard.clauses[name])
        else:
            source = Text("Trialbook’s convention")
        yield label.name, value_of(name, value, trial, {}), source, overridden
