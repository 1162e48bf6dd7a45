"""Criteria and the verdict. Limits are compared exactly, with nothing rounded."""

from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from trialbook.trial.model.limits import LIMIT_ON
from trialbook.trial.state import TrialState

Verdict = Literal["pass", "fail", "incomplete", "in_progress"]


class Criterion(BaseModel):
    name: str = Field(description="The figure that is judged.", json_schema_extra={"enum": [*LIMIT_ON]})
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


def _criteria(trial: TrialState) -> list[Criterion]:
    totals, rules, standard = trial.totals, trial.terms.rules, trial.terms.standard.claimed
    return [
        Criterion(
            name=limit.figure(rules),
            limit=amount,
            value=limit.value(totals, rules),
            met=limit.met(totals, rules, amount),
            clause=standard.clauses.get(limit.rule) if (limit, amount) in standard.rules.limits else None,
        )
        for limit, amount in rules.limits
    ]


def judge(trial: TrialState) -> Judgement:
    verdict, run_out, can_still_pass = verdict_status(trial)
    return Judgement(verdict, _criteria(trial), run_out, can_still_pass)


def verdict_status(trial: TrialState) -> VerdictStatus:
    totals, rules, flags = trial.totals, trial.terms.rules, trial.flags
    run_out = totals.running > 0 and totals.unfinished == 0 if rules.has_plan else trial.closed
    if not rules.gives_verdict:
        return VerdictStatus(None, run_out, None)

    limits, best = rules.limits, totals.at_best()
    met = [limit.met(totals, rules, amount) for limit, amount in limits]
    at_best = [
        limit.met(best, rules, amount) for limit, amount in limits if limit.has_best_case(totals, rules)
    ]
    lost = False in at_best or (rules.fatal_fails and totals.fatal > 0)
    short = flags.count("too_few_work_hours") + flags.count("too_little_area") > 0
    held_up = totals.open > 0 or flags.count("work_above_engine") > 0 or totals.logged + totals.area == 0
    missed = False in met
    if missed and totals.unstated:  # blank is unknown, not 0
        stated = totals._replace(operating=totals.operating + totals.unstated)
        missed = any(limit.met(stated, rules, amount) is False for limit, amount in limits)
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
