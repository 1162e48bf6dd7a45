"""The sums from which every figure is computed. Those of machines, or of periods, simply add up."""

from fractions import Fraction
from operator import add, sub
from typing import NamedTuple


class Totals(NamedTuple):
    """Hours and areas are in ticks, and costs in money units (see `units`)."""

    operating: int = 0  # T: counted engine or work hours, by the time basis
    unstated: int = 0  # where T is work hours: what shifts that left them blank may add to it
    logged: int = 0
    work: int = 0
    area: int = 0
    fatal: int = 0
    serious: int = 0
    general: int = 0
    minor: int = 0
    repair: int = 0  # R
    unfinished_repair: int = 0  # the part of R that was spent on repairs that are not finished
    unfinished_ever: int = 0  # for a period: the same, with what was spent on them before it
    repaired: int = 0
    open: int = 0
    parts_cost: int = 0

    spares: int = 0
    machines: int = 0  # test machines, withdrawn or not
    machines_cost: int = 0
    without_cost: int = 0

    running: int = 0  # test machines that are not withdrawn
    unfinished: int = 0  # running, and short of the plan
    hours_left: int = 0  # from the running machines to their cut
    progress: int = 0  # a UNIT for each running machine that has finished the plan
    beyond_help: int = 0  # running, and unable to do enough work or area before the cut

    failed: int = 0
    first_work: Fraction | int = 0  # hm²/m up to the first fault, or all of it without one
    first_work_unknown: int = 0
    first_work_left: Fraction | int = 0  # what running machines without a fault have yet to do
    unfailed_running: int = 0

    @property
    def faults(self) -> int:
        return self.fatal + self.serious + self.general + self.minor

    @property
    def finished_repair(self) -> int:
        return self.repair - self.unfinished_repair

    def at_best(self) -> "Totals":
        """As they would be if the running machines finished the plan with no further fault or repair time."""
        return self._replace(
            operating=self.operating + self.unstated + self.hours_left,
            first_work=self.first_work + self.first_work_left,
        )

    def swapped(self, old: "Totals", new: "Totals") -> "Totals":
        """With `new` in the place of its part `old`."""
        return Totals._make(map(add, map(sub, self, old), new))
