"""What an inspection takes from a trial, and the trials from which it takes nothing."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel, Field

from trialbook.core.errors import Problem, Refusal
from trialbook.core.serials import plain_name
from trialbook.inspection.findings import Finding, all_of, measure
from trialbook.inspection.scheme import Item
from trialbook.inspection.trial_account import TrialAccount, TrialMachine, account_of
from trialbook.language import Text, listed
from trialbook.trial.figures.deviations import Deviation, deviations
from trialbook.trial.figures.verdict import Verdict, judge
from trialbook.trial.model.limits import LIMIT_ON, LIMITS
from trialbook.trial.model.rules import RULE_NAMES
from trialbook.trial.model.totals import Totals
from trialbook.trial.state import TrialState
from trialbook.trial.views.overview import project

_FLOORS = ("planned_hours", "min_work_hours", "min_area_hm2_per_m")
_STRICT_CHOICES = {"judge_on": "lower_bound", "time_basis": "work", "fatal_fails": True}
_SHORT_OF_PLAN = ("too_few_work_hours", "too_little_area", "work_above_engine")

_OTHER_STANDARD = Text("Trial '{id}' was run under {standard}. Link a trial of this inspection's standard.")
_OPEN = Text("Trial '{id}' is still open. Close it, then link it.")
_NO_VERDICT = Text(
    "Trial '{id}' was closed with neither a pass nor a fail. Reopen and finish it, or link another."
)
_ALTERED = Text("Trial '{id}' was run under an altered copy of {standard}. Link one that was not.")
_RELAXED = Text(
    "Trial '{id}' was run under easier rules than the standard's: {rules}. Link one that was not."
)


class TrialCopy(BaseModel):
    """A trial as it was closed. The inspection keeps this, so that its log can be checked alone."""

    id: str
    name: str | None
    version: int
    head: str
    closed_at: str
    verdict: Verdict
    operating_hours: float
    faults: int
    repair_hours: float
    mtbf_hours: float | None
    availability_pct: float | None
    work_to_first_fault_hm2_per_m: float | None
    met: dict[str, bool | None] = Field(
        description="By figure, against the inspection's limit. Null where the trial stopped short of showing it."
    )
    deviations: list[Deviation]
    open_questions: int | None = Field(default=None, description="Null if the first release linked it.")
    account: TrialAccount | None = Field(default=None, description="Null in the list of inspections.")

    @property
    def test_machines(self) -> list[TrialMachine]:
        return [each for each in (self.account.machines if self.account else ()) if each.role == "test"]

    def other_models(self, model: str) -> list[str]:
        """Those of its test machines that are not this one. A blank is no model."""
        stated = dict.fromkeys(each.model or "" for each in self.test_machines)
        return [each for each in stated if plain_name(each) not in ("", plain_name(model))]


def copy_of(trial: TrialState, standard: str, items: Sequence[Item]) -> TrialCopy:
    """The trial's figures for an inspection with these items, if it may give them."""
    if trial.terms.standard.id != standard:
        raise _refuse("trial_of_other_standard", _OTHER_STANDARD, trial, standard=trial.terms.standard.number)
    if not trial.closed:
        raise _refuse("trial_still_open", _OPEN, trial)
    if trial.terms.standard.origin == "altered":
        raise _refuse("trial_relaxed", _ALTERED, trial, standard=trial.terms.standard.claimed.number)
    if relaxed := [RULE_NAMES[name] for name in dict.fromkeys(_relaxed(trial))]:
        raise _refuse("trial_relaxed", _RELAXED, trial, rules=listed(relaxed))
    card, metrics = project(trial)
    figures = {**dict(card), **dict(metrics)}
    if figures["verdict"] not in ("pass", "fail"):
        raise _refuse("trial_without_verdict", _NO_VERDICT, trial)
    limits = {f.name: f.limits[0].value for item in items if item.from_trial for f in item.figures}
    met = {name: _shown_by_trial(trial, name, limit or 0) for name, limit in limits.items()}
    grounds = {"met": met, "deviations": deviations(trial), "account": account_of(trial)}
    return TrialCopy.model_validate({**figures, **grounds})


def from_trial(item: Item, trial: TrialCopy, record: str, sample: str | None) -> Finding:
    figures = [
        measure(each, None).model_copy(
            update={"value": getattr(trial, each.name), "met": trial.met.get(each.name)}
        )
        for each in item.figures
    ]
    conforming = all_of([each.met for each in figures])
    return Finding(
        sample=sample,
        record=record,
        conforming=conforming,
        check=None,
        figures=figures,
        readings={},
        note=None,
    )


def _refuse(code: str, message: Text, trial: TrialState, **values: object) -> Problem:
    return Refusal(code, message.fill(id=trial.id, **values), field="trial")


def _relaxed(trial: TrialState) -> Iterator[str]:
    standard, rules = dict(trial.terms.standard.rules), dict(trial.terms.rules)
    ceilings = {limit.rule for limit in LIMITS if limit.at_most}
    for name in (*_FLOORS, *(limit.rule for limit in LIMITS), "confidence"):
        asked, given = standard[name], rules[name]
        if asked is not None and (given is None or (given > asked if name in ceilings else given < asked)):
            yield name
    for name, strict in _STRICT_CHOICES.items():
        if standard[name] == strict != rules[name]:
            yield name
    # A cut where the standard has none leaves faults out. One moved during the trial is a second chance.
    cut, own, first = (
        rules["planned_hours"],
        standard["planned_hours"],
        trial.opening_terms.rules.planned_hours,
    )
    if cut != own and (own is None or cut != first):
        yield "planned_hours"


def _shown_by_trial(trial: TrialState, figure: str, limit: float) -> bool | None:
    """A trial can fail before its plan is done. It then shows only the limits that were already lost."""
    totals, rules, run_out = trial.totals, trial.terms.rules, judge(trial).run_out
    kind = LIMIT_ON[figure]

    def met(totals: Totals) -> bool | None:
        enough = kind.met(totals, trial.terms.standard.rules, limit)
        return None if enough and kind.awaits_repairs and totals.open else enough

    if run_out and not any(trial.flags.count(code) for code in _SHORT_OF_PLAN):
        return met(totals)
    # Without an end to the plan in the figure's own terms, running on could always rescue it.
    end = getattr(rules, kind.plan)
    return False if (run_out or end is not None) and met(totals.at_best()) is False else None
