"""Findings that clean records give too often to be always asked. They are asked while a limit turns on them."""

from collections.abc import Sequence

from trialbook.trial.model.rules import Rules
from trialbook.trial.model.totals import Totals
from trialbook.trial.questions.findings import Stake

MOST_WEIGHED = 16  # the latest ones, so that an append stays flat


def at_stake(stakes: Sequence[Stake], totals: Totals, rules: Rules) -> list[bool]:
    """For each: whether the other way would carry the trial across its limits, if all else went well."""
    if totals.unfinished and rules.planned_hours is None and rules.has_plan:
        return [False] * len(stakes)  # a plan by area does not tell the hours to come
    best = totals.at_best()
    by_hours = [(limit, amount) for limit, amount in rules.limits if limit.plan == "planned_hours"]
    awaits_verdict = rules.gives_verdict and rules.has_plan and not totals.unfinished

    def standing(stake: Stake) -> tuple[bool, bool]:
        other = best._replace(general=best.general + stake.faults, repair=best.repair + stake.repair)
        is_met = all(limit.met(other, rules, amount) is not False for limit, amount in by_hours)
        return is_met, is_met and awaits_verdict and best.open + stake.open == 0

    now = standing(Stake())
    return [standing(stake) != now for stake in stakes]
