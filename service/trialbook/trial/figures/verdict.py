"""Criteria and the verdict. Limits are compared exactly, with nothing rounded."""

from fractions import Fraction
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from trialbook.trial.figures import formulas
from trialbook.trial.model.limits import availability_met, both_met, mtbf_met
from trialbook.trial.model.rules import Rules
from trialbook.trial.model.totals import Totals
from trialbook.trial.model.units import UNIT, ticks
from trialbook.trial.state import TrialState

Verdict = Literal["pass", "fail", "incomplete", "in_progress"]
CriterionName = Literal["mtbf_hours", "mtbf_lower_hours", "availability_pct", "work_to_first_fault_hm2_per_m"]


class Criterion(BaseModel):
    name: CriterionName = Field(description="The figure that is judged.")
    limit: float
    value: float | None
    met: bool | None = Field(description="Null while there is nothing to judge.")
    clause: str | None = Field(description="Null where the limit is not the standard's.")


class VerdictStatus(NamedTuple):
    verdict: Verdict | None
    run_out: bool
    can_still_pass: bool | None  # None where there is no verdict to reach


class Judgement(NamedTuple):
    verdict: Verdict | None
    criteria: list[Criterion]
    run_out: bool
    can_still_pass: bool | None


def first_work_met(totals: Totals, limit: float) -> bool | None:
    if totals.first_work_unknown:
        return None
    enough = totals.first_work >= Fraction(ticks(limit), UNIT) * max(1, totals.failed)
    return enough if totals.failed else enough or None


def _criteria(trial: TrialState, totals: Totals) -> list[Criterion]:
    rules, standard = trial.terms.rules, trial.terms.standard.claimed
    criteria = []

    def add(rule: str, name: CriterionName, limit: float, value: float | None, met: bool | None) -> None:
        clause = standard.clauses.get(rule) if getattr(standard.rules, rule) == limit else None
        criteria.append(Criterion(name=name, limit=limit, value=value, met=met, clause=clause))

    if (limit := rules.min_mtbf_hours) is not None:
        met = mtbf_met(totals, rules, limit)
        if rules.judge_on == "point":
            add("min_mtbf_hours", "mtbf_hours", limit, formulas.mtbf(totals.operating, totals.faults), met)
        else:
            bound = formulas.mtbf_lower(totals.operating, totals.faults, rules.confidence)
            add("min_mtbf_hours", "mtbf_lower_hours", limit, bound, met)
    if (limit := rules.min_availability_pct) is not None:
        value, met = (
            formulas.availability_pct(totals.operating, totals.repair),
            availability_met(totals, limit),
        )
        add("min_availability_pct", "availability_pct", limit, value, met)
    if (limit := rules.min_work_to_first_fault_hm2_per_m) is not None:
        value, met = formulas.work_to_first_fault(totals), first_work_met(totals, limit)
        add("min_work_to_first_fault_hm2_per_m", "work_to_first_fault_hm2_per_m", limit, value, met)
    return criteria


def _met(totals: Totals, rules: Rules) -> list[bool | None]:
    """For each criterion."""
    met, limit = both_met(totals, rules), rules.min_work_to_first_fault_hm2_per_m
    return met if limit is None else [*met, first_work_met(totals, limit)]


def _at_best(totals: Totals, rules: Rules) -> list[bool | None]:
    """The criteria that the plan bounds, as they would stand at its end if all went well."""
    best, met = totals.at_best(), []
    if rules.planned_hours is not None or not totals.running:  # with no cut, more hours rescue these two
        met += both_met(best, rules)
    open_ended = totals.unfailed_running and (
        totals.hours_left if rules.planned_hours is not None else rules.min_area_hm2_per_m is None
    )
    if (
        rules.min_work_to_first_fault_hm2_per_m is not None
        and not open_ended
        and not totals.first_work_unknown
    ):
        met.append(first_work_met(best, rules.min_work_to_first_fault_hm2_per_m))
    return met


def judge(trial: TrialState) -> Judgement:
    verdict, run_out, can_still_pass = verdict_status(trial)
    return Judgement(verdict, _criteria(trial, trial.totals), run_out, can_still_pass)


def verdict_status(trial: TrialState) -> VerdictStatus:
    totals, rules, flags = trial.totals, trial.terms.rules, trial.flags
    run_out = totals.running > 0 and totals.unfinished == 0 if rules.has_plan else trial.closed
    if not rules.gives_verdict:
        return VerdictStatus(None, run_out, None)

    met, at_best = _met(totals, rules), _at_best(totals, rules)
    lost = False in at_best or (rules.fatal_fails and totals.fatal > 0)
    short = flags.count("too_few_work_hours") + flags.count("too_little_area") > 0
    held_up = totals.open > 0 or flags.count("work_above_engine") > 0 or totals.logged + totals.area == 0
    missed = False in met
    if missed and totals.unstated:  # blank is unknown, not 0
        stated = totals._replace(operating=totals.operating + totals.unstated)
        missed = False in _met(stated, rules)
    verdict: Verdict
    if (run_out and missed) or (trial.closed and lost) or (rules.fatal_fails and totals.fatal > 0):
        verdict = "fail"
    elif run_out and not short and not held_up and all(met):
        verdict = "pass"
    elif trial.closed or (run_out and short):
        verdict = "incomplete"
    else:
        verdict = "in_progress"

    too_small = totals.running > 0 and None in at_best  # even a faultless plan would not reach the limit
    hopeless = lost or too_small or totals.beyond_help > 0 or (trial.closed and verdict == "fail")
    return VerdictStatus(verdict, run_out, verdict == "pass" or not hopeless)
