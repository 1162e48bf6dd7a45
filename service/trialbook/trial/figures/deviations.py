"""Every way in which a trial departs from its standard, so that a relaxed one cannot pass for it."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field

from trialbook.core.hash_chain import Event
from trialbook.core.times import place
from trialbook.language import Text
from trialbook.trial.model.records import fields
from trialbook.trial.model.rules import RULE_NAMES, Names, Rules
from trialbook.trial.state import TrialState, amended

Kind = Literal[
    "override", "amendment", "withdrawal", "late_machine", "reopening", "standard", "design_change"
]
Value = float | bool | str | None

_MESSAGES: dict[Kind, Text] = {
    "override": Text("Opened with the {name} at {after} instead of {before}."),
    "amendment": Text("The {name} was amended from {before} to {after}."),
    "withdrawal": Text("Machine {machine} was withdrawn."),
    "late_machine": Text("Machine {machine} was put on test after the first fault."),
    "reopening": Text("The trial was reopened after it had been closed."),
    "design_change": Text(
        "The design of “{component}” was changed during the trial. Its earlier faults still count."
    ),
    "standard": Text("The terms pass for {standard}, but have the {name} at {after} instead of {before}."),
}
_NAMES = {**RULE_NAMES, "production": Text("kind of production")}
_OTHERWISE_ALTERED = Text("The terms pass for {standard}, but differ from it in: {name}.")
_PARTS = {
    "draft": Text("whether it is a draft"),
    "machine": Text("the kind of machine"),
    "sample_machines": Text("the number of samples"),
    "clauses": Text("the clauses that are cited"),
    "inspection": Text("the rules for sampling, testing and judging a lot"),
}
_WORDS: dict[Value, Text] = {
    None: Text("none"),
    "batch": Text("batch"),
    "prototype": Text("prototype"),
    "point": Text("point estimate"),
    "lower_bound": Text("lower bound"),
    "engine": Text("engine hours"),
    "work": Text("work hours"),
}


class Deviation(BaseModel):
    kind: Kind
    sequence: int = Field(description="Of the event that made it.")
    field: str | None = Field(description="The rule that was changed, `production`, or a part of a standard.")
    before: Value
    after: Value
    machine: str | None
    reason: str | None
    message: str
    standard: str | None = Field(
        default=None, description="The shipped standard that altered terms pass for."
    )
    item: Names | None = Field(default=None, description="The inspection item that differs from it.")
    component: str | None = Field(default=None, description="The one whose design was changed.")

    @property
    def text(self) -> Text:
        if part := self.item.text if self.item else _PARTS.get(self.field or ""):
            return _OTHERWISE_ALTERED.fill(standard=self.standard, name=part)
        name = _NAMES.get(self.field or "")
        return _MESSAGES[self.kind].fill(
            standard=self.standard,
            name=name,
            before=_word(self.before),
            after=_word(self.after),
            machine=self.machine,
            component=self.component,
        )


def _word(value: Value) -> Text | str:
    if isinstance(value, bool):
        return Text("on") if value else Text("off")
    return f"{value:.10g}" if isinstance(value, float) else _WORDS[value]


def _deviation(kind: Kind, sequence: int, **given: Any) -> Deviation:
    blank = dict.fromkeys(("field", "before", "after", "machine", "reason"))
    deviation = Deviation(kind=kind, sequence=sequence, message="", **{**blank, **given})
    deviation.message = deviation.text.en
    return deviation


def _changed(kind: Kind, event: Event, before: Rules, after: Rules, **more: str) -> Iterator[Deviation]:
    for (name, old), (_, new) in zip(before, after, strict=True):
        if old != new:
            yield _deviation(
                kind, event["sequence"], field=name, before=old, after=new, reason=event.get("reason"), **more
            )


def alteration(standard: str, field: str, item: Names | None = None) -> Deviation:
    """A difference from a shipped standard that is no rule of a trial."""
    return _deviation("standard", 1, standard=standard, field=field, item=item)


def _alterations(trial: TrialState) -> Iterator[Deviation]:
    stated = trial.terms.standard
    claimed = stated.claimed
    yield from _changed("standard", trial.opening, claimed.rules, stated.rules, standard=claimed.number)
    yield from (alteration(claimed.number, name) for name in stated.alterations if name != "rules")


def _design_changes(trial: TrialState) -> Iterator[Deviation]:
    """All but those that were both recorded and dated after the closing."""
    closing, zone = trial.closing, trial.terms.zone
    for action in trial.actions.standing:
        came_after = (
            closing
            and action["sequence"] > closing["sequence"]
            and place(action["occurred_at"], zone) >= place(closing["occurred_at"], zone)
        )
        if action["design_change"] and not came_after:
            component = trial.components.names.name(action["component"])
            yield _deviation(
                "design_change", action["sequence"], component=component, reason=action["action"]
            )


def deviations(trial: TrialState) -> list[Deviation]:
    terms = trial.opening_terms
    found = [*_alterations(trial), *_design_changes(trial)]
    if terms.standard.origin != "custom":
        found += _changed("override", trial.opening, terms.standard.rules, terms.rules)
    for event in trial.lifecycle_events:
        sequence, reason = event["sequence"], event.get("reason")
        if event["type"] == "trial_reopened":
            found.append(_deviation("reopening", sequence, reason=reason))
        elif event["type"] == "trial_amended":
            before, terms = terms, amended(terms, event["changes"])
            found += _changed("amendment", event, before.rules, terms.rules)
            if before.production != terms.production:
                change = {"field": "production", "before": before.production, "after": terms.production}
                found.append(_deviation("amendment", sequence, reason=reason, **change))
    first_fault = trial.first_fault_sequence
    for machine in trial.machines.values():
        enrolment, withdrawal = machine.enrolment, machine.withdrawal
        if not enrolment.spare and first_fault and enrolment.on_test_since > first_fault:
            found.append(_deviation("late_machine", enrolment.on_test_since, machine=machine.id))
        if withdrawal:
            reason = fields(withdrawal)["reason"]
            found.append(_deviation("withdrawal", withdrawal.sequence, machine=machine.id, reason=reason))
    return sorted(found, key=lambda each: each.sequence)
