"""Where a trial is heading, by its own rules. It reads only the totals, so its cost does not grow."""

from math import ceil

from pydantic import Field

from trialbook.analysis.notes import AnalysisWarning, Reason, because, warning
from trialbook.stats.plans import chance_of_at_most, hours_to_show, least_count
from trialbook.trial.figures.verdict import Verdict, judge
from trialbook.trial.model.limits import MTBF
from trialbook.trial.model.rules import Rules
from trialbook.trial.model.totals import Totals
from trialbook.trial.model.units import UNIT, ticks
from trialbook.trial.state import TrialState
from trialbook.trial.views.metrics import Position


class Outlook(Position):
    """Hours are summed over the test machines. `reasons` says why a figure is null."""

    verdict: Verdict | None
    can_still_pass: bool | None = Field(description="With no further fault or repair time.")
    hours_left: float | None = Field(description="From the machines that are not withdrawn to their cut.")
    faults_allowed: int | None = Field(
        description="Further faults that the MTBF limit absorbs; never below 0."
    )
    repair_hours_allowed: float | None = Field(
        description="Further repair time that the availability limit absorbs; never below 0."
    )
    hours_to_demonstrate: float | None = Field(
        description="Further fault-free hours until the lower bound reaches the MTBF limit, ignoring the cut."
    )
    demonstration_fits_plan: bool | None = Field(description="Whether those hours lie within `hours_left`.")
    pass_probability: float | None = Field(
        description="The chance, from 0 to 1, that the MTBF criterion is met at the end."
    )
    reasons: list[Reason]
    warnings: list[AnalysisWarning]


def most_faults(operating: int, rules: Rules, limit: float) -> int | None:
    """The most faults with which `operating` ticks meet the MTBF limit; None if they cannot meet it."""
    too_many = least_count(lambda faults: not MTBF.met(Totals(operating, general=faults), rules, limit))
    return too_many - 1 if too_many else None


def outlook(trial: TrialState) -> Outlook:
    totals, rules, judgement = trial.totals, trial.terms.rules, judge(trial)
    mtbf_limit, availability_limit = rules.min_mtbf_hours, rules.min_availability_pct
    left, at_end = totals.hours_left, totals.operating + totals.hours_left

    no_end = None
    if rules.planned_hours is None and not trial.closed:
        no_end = "no_cut"
    elif not totals.machines:
        no_end = "no_machines"
    reasons = because("no_limits", "verdict", "can_still_pass") if judgement.verdict is None else []
    reasons += because(no_end, "hours_left") if no_end else []

    faults_allowed = probability = to_demonstrate = fits = repair_allowed = None
    by_the_end = ("faults_allowed", "demonstration_fits_plan", "pass_probability")
    if mtbf_limit is None:
        reasons += because("no_mtbf_limit", "hours_to_demonstrate", *by_the_end)
    else:
        needed = ceil(hours_to_show(mtbf_limit, totals.faults, rules.confidence) * UNIT)
        to_demonstrate = max(0, needed - totals.operating) / UNIT
        if no_end:
            reasons += because(no_end, *by_the_end)
        else:
            fits = needed <= at_end
            faults_allowed, probability = _faults_allowed_and_chance(
                totals, most_faults(at_end, rules, mtbf_limit)
            )
            reasons += because("no_hours", "pass_probability") if probability is None else []

    if availability_limit is None or no_end:
        reasons += because(
            no_end if no_end and availability_limit else "no_availability_limit", "repair_hours_allowed"
        )
    else:
        most_repair = at_end * 100 * UNIT // ticks(availability_limit) - at_end
        repair_allowed = max(0, most_repair - totals.repair) / UNIT

    warnings = []
    if trial.closed and left:
        warnings.append(warning("holds_if_reopened"))
    if totals.open and repair_allowed is not None:
        warnings.append(warning("repairs_to_come", totals.open))
    if rules.time_basis == "work" and left:
        warnings.append(warning("all_work_assumed"))
    return Outlook(
        trial=trial.id,
        version=trial.version,
        head=trial.head,
        verdict=judgement.verdict,
        can_still_pass=judgement.can_still_pass,
        hours_left=None if no_end else left / UNIT,
        faults_allowed=faults_allowed,
        repair_hours_allowed=repair_allowed,
        hours_to_demonstrate=to_demonstrate,
        demonstration_fits_plan=fits,
        pass_probability=probability,
        reasons=reasons,
        warnings=warnings,
    )


def _faults_allowed_and_chance(totals: Totals, most: int | None) -> tuple[int, float | None]:
    """The further faults allowed, and the chance of no more than that."""
    if most is None or most < totals.faults:
        return 0, 0.0
    allowed = most - totals.faults
    if not totals.operating:  # Jeffreys' prior alone predicts nothing
        return allowed, None
    return allowed, chance_of_at_most(
        allowed, totals.hours_left, faults=totals.faults, hours=totals.operating
    )
