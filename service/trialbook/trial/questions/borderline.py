"""Findings that clean records give too often to be always asked. They are asked while a limit turns on them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache

from trialbook.trial.model.rules import Rules
from trialbook.trial.model.totals import Totals
from trialbook.trial.questions.findings import Code, Stake


def most_weighed(code: Code) -> int:
    """Only the latest findings of each code are weighed, so that an append stays flat."""
    return 200 if code == "fault_minor" else 16


def weighed_with(code: Code, request: object) -> Hashable | None:
    """Findings with the same key may carry the trial across a limit between them."""
    if code in ("fault_twice", "repair_twice"):
        return "twice"
    return (code, request) if code == "fault_minor" else None


def at_stake(stakes: Sequence[tuple[Stake, Hashable | None]], totals: Totals, rules: Rules) -> list[bool]:
    """For each: whether the other way would carry the trial across its limits, if all else went well."""
    if totals.unfinished and rules.planned_hours is None and rules.has_plan:
        return [False] * len(stakes)  # a plan by area does not tell the hours to come
    best = totals.at_best()
    by_hours = [(limit, amount) for limit, amount in rules.limits if limit.plan == "planned_hours"]
    awaits_verdict = rules.gives_verdict and rules.has_plan and not totals.unfinished

    @cache
    def standing(stake: Stake) -> tuple[bool, bool]:
        other = best._replace(
            general=max(0, best.general + stake.faults), repair=max(0, best.repair + stake.repair)
        )
        is_met = all(limit.met(other, rules, amount) is not False for limit, amount in by_hours)
        return is_met, is_met and awaits_verdict and best.open + stake.open == 0

    def turns(*together: Stake) -> bool:
        return standing(Stake(*map(sum, zip(*together, strict=True)))) != standing(Stake())

    by_key = defaultdict[Hashable, list[Stake]](list)
    for stake, key in stakes:
        if key is not None:
            by_key[key].append(stake)
    jointly = {key for key, own in by_key.items() if turns(*own) and not any(map(turns, own))}
    return [key in jointly or turns(stake) for stake, key in stakes]
