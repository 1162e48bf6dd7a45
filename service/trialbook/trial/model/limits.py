"""The kinds of limit. Whatever judges or shows a limit goes through `LIMITS`.

A kind is one class here, and the field of `Rules` that holds its amount.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING

from trialbook.language import Text
from trialbook.stats.bounds import mtbf_lower_bound
from trialbook.trial.model import formulas
from trialbook.trial.model.totals import Totals
from trialbook.trial.model.units import UNIT, ticks

if TYPE_CHECKING:
    from trialbook.trial.model.rules import Rules


class Limit(ABC):
    rule: str  # its field of `Rules`
    name: Text
    unit: str
    figures: tuple[str, ...]  # those that it may judge
    gauge: tuple[str, str] | None  # the name and meaning of the gauge that gives its amount
    at_most = False
    plan = "planned_hours"  # the rule that ends the trial in this limit's own terms
    awaits_repairs = False  # whether finishing a repair can lose it

    def figure(self, rules: "Rules") -> str:
        return self.figures[0]

    @abstractmethod
    def value(self, totals: Totals, rules: "Rules") -> float | None: ...

    @abstractmethod
    def met(self, totals: Totals, rules: "Rules", amount: float) -> bool | None:
        """Compared exactly, with nothing rounded. None while there is nothing to judge."""

    def has_best_case(self, totals: Totals, rules: "Rules") -> bool:
        """Whether it can do no better than `Totals.at_best`. With no cut, more hours can rescue it."""
        return rules.planned_hours is not None or not totals.running

    @property
    def sign(self) -> str:
        return "≤" if self.at_most else "≥"


class Mtbf(Limit):
    rule, name, unit = "min_mtbf_hours", Text("MTBF limit"), "h"
    figures = ("mtbf_hours", "mtbf_lower_hours")
    gauge = ("mtbf_limit_seconds", "The least MTBF, or bound, that passes.")

    def figure(self, rules: "Rules") -> str:
        return "mtbf_hours" if rules.judge_on == "point" else "mtbf_lower_hours"

    def value(self, totals: Totals, rules: "Rules") -> float | None:
        if rules.judge_on == "point":
            return formulas.mtbf(totals.operating, totals.faults)
        return formulas.mtbf_lower(totals.operating, totals.faults, rules.confidence)

    def met(self, totals: Totals, rules: "Rules", amount: float) -> bool | None:
        if totals.operating == 0:
            return None
        if rules.judge_on == "lower_bound":
            return mtbf_lower_bound(totals.operating / UNIT, totals.faults, rules.confidence) >= amount
        if totals.faults == 0:
            return totals.operating >= ticks(amount) or None
        return totals.operating >= ticks(amount) * totals.faults


class Availability(Limit):
    rule, name, unit = "min_availability_pct", Text("availability limit"), "%"
    figures = ("availability_pct",)
    gauge = ("availability_limit_ratio", "The least availability that passes.")
    awaits_repairs = True

    def value(self, totals: Totals, rules: "Rules") -> float | None:
        return formulas.availability_pct(totals.operating, totals.repair)

    def met(self, totals: Totals, rules: "Rules", amount: float) -> bool | None:
        if totals.operating == 0:
            return None
        return 100 * UNIT * totals.operating >= ticks(amount) * (totals.operating + totals.repair)


class WorkToFirstFault(Limit):
    rule, name, unit = "min_work_to_first_fault_hm2_per_m", Text("limit on work before first fault"), "hm²/m"
    figures = ("work_to_first_fault_hm2_per_m",)
    gauge = None
    plan = "min_area_hm2_per_m"

    def value(self, totals: Totals, rules: "Rules") -> float | None:
        return formulas.work_to_first_fault(totals)

    def met(self, totals: Totals, rules: "Rules", amount: float) -> bool | None:
        if totals.first_work_unknown:
            return None
        enough = totals.first_work >= Fraction(ticks(amount), UNIT) * max(1, totals.failed)
        return enough if totals.failed else enough or None

    def has_best_case(self, totals: Totals, rules: "Rules") -> bool:
        open_ended = totals.unfailed_running and (
            totals.hours_left if rules.planned_hours is not None else rules.min_area_hm2_per_m is None
        )
        return not open_ended and not totals.first_work_unknown


MTBF = Mtbf()
LIMITS: tuple[Limit, ...] = (MTBF, Availability(), WorkToFirstFault())
LIMIT_ON = {figure: limit for limit in LIMITS for figure in limit.figures}
