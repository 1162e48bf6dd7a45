"""The analysis of a trial: how its faults go with age, where they lie, and what the machines produced."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from pydantic import Field

from trialbook.analysis.ages import Ages, fault_ages
from trialbook.analysis.notes import AnalysisWarning, Reason, because, warning
from trialbook.analysis.pareto import Measure, ParetoRow, pareto
from trialbook.analysis.patterns import Growth, McfPoint, Trend, growth, mcf, trend
from trialbook.analysis.productivity import Productivity, productivity
from trialbook.stats.availability import availability_lower_bound
from trialbook.stats.histories import History, TooLittleData
from trialbook.trial.model.totals import Totals
from trialbook.trial.views.metrics import Position
from trialbook.trial.views.snapshot import Snapshot

# The standard error of the MCF has no allowance for a small sample: at 10 machines it is 5 % too low.
_ENOUGH_MACHINES = 10

EstimateT = TypeVar("EstimateT", Trend, Growth)


class Analysis(Position):
    """Over the faults that count and the hours within the cut. `reasons` says why a figure is null."""

    confidence: float
    machines: int = Field(description="Those that have run.")
    faults: int
    estimated_ages: int = Field(description="Faults whose age comes from the hours logged around them.")
    unknown_ages: int = Field(description="Faults of machines with no hours; only the Pareto holds them.")
    trend: Trend
    growth: Growth
    mcf: list[McfPoint]
    availability_lower_pct: float | None = Field(description="One-sided, at the confidence.")
    pareto: list[ParetoRow]
    productivity: Productivity
    reasons: list[Reason]
    warnings: list[AnalysisWarning]


def analyse(
    trial: Snapshot,
    *,
    confidence: float | None = None,
    pareto_by: Measure = "faults",
    ages: Ages | None = None,
) -> Analysis:
    """`ages` spares the work of finding them, where the caller has them already."""
    level = confidence or trial.terms.rules.confidence
    totals, ages = trial.totals, ages or fault_ages(trial)
    histories, reasons = ages.histories, []
    no_ages = None
    if not any(each.ages for each in histories):
        no_ages = "no_hours" if totals.faults else "no_faults"

    def attempt(
        name: str, estimate: Callable[[Sequence[History], float], EstimateT], empty: EstimateT
    ) -> EstimateT:
        try:
            return estimate(histories, level)
        except TooLittleData as shortfall:
            reasons.extend(because(no_ages or shortfall.reason, name))
            return empty

    tested, fitted = attempt("trend", trend, Trend()), attempt("growth", growth, Growth())
    if no_ages:
        reasons += because(no_ages, "mcf")
    elif len(histories) == 1:
        reasons += because("one_machine", "mcf.se", "mcf.lower", "mcf.upper")

    availability = None
    if lacking := _availability_lacks(totals):
        reasons += because(lacking, "availability_lower_pct")
    else:
        stopped = not ages.estimated and all(each.ended_by_fault for each in histories)
        availability = 100 * availability_lower_bound(
            totals.operating,
            totals.faults,
            totals.finished_repair,
            totals.repaired,
            level,
            stopped_at_fault=stopped,
        )

    produced = productivity(trial)
    reasons += because(
        "no_shift_records", *(f"productivity.{key}" for key, value in produced if value is None)
    )
    return Analysis(
        **dict(trial.position),
        confidence=level,
        machines=len(histories),
        faults=totals.faults,
        estimated_ages=ages.estimated,
        unknown_ages=ages.unknown,
        trend=tested,
        growth=fitted,
        mcf=mcf(histories, level),
        availability_lower_pct=availability,
        pareto=pareto(trial, pareto_by),
        productivity=produced,
        reasons=reasons,
        warnings=_warnings(trial, ages, tested, fitted, has_ages=not no_ages),
    )


def _availability_lacks(totals: Totals) -> str | None:
    if not totals.operating:
        return "no_hours"
    if not totals.faults:
        return "no_faults"
    return None if totals.finished_repair else "no_repair_time"


def _warnings(
    trial: Snapshot, ages: Ages, tested: Trend, fitted: Growth, *, has_ages: bool
) -> list[AnalysisWarning]:
    warnings = []
    if tested.conclusion in ("improving", "worsening"):
        warnings.append(
            warning("fault_rate_rising" if tested.conclusion == "worsening" else "fault_rate_falling")
        )
    if fitted.fit and fitted.fit.rejected:
        warnings.append(warning("power_law_rejected"))
    if ages.estimated:
        warnings.append(warning("ages_estimated", ages.estimated))
    if ages.unknown:
        warnings.append(warning("ages_unknown", ages.unknown))
    if has_ages and 1 < len(ages.histories) < _ENOUGH_MACHINES:
        warnings.append(warning("few_machines_for_mcf", len(ages.histories)))
    if has_ages and trial.terms.rules.time_basis == "work":
        warnings.append(warning("ages_in_engine_hours"))
    return warnings
