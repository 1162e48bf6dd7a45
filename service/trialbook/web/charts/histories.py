"""From a copy of a trial to what its charts draw."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from trialbook.analysis.ages import Ages, ages_of, fault_ages, has_own_age
from trialbook.language import Language
from trialbook.language.formats import number
from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.model import formulas
from trialbook.trial.model.records import fields
from trialbook.trial.model.units import UNIT
from trialbook.trial.state import TrialState
from trialbook.trial.views.names import record_number
from trialbook.trial.views.snapshot import Snapshot, snapshot
from trialbook.web.charts.plotting import Plot
from trialbook.web.charts.trial_charts import FaultMark, MtbfPoint, mtbf_chart, thinned, timeline_chart
from trialbook.web.wording.words import EXCLUSIONS, SEVERITIES


class Run(NamedTuple):
    """One test machine's course. Hours are in ticks."""

    engine: int
    operating: int
    faults: list[tuple[int, FaultGroup]]  # each with its age, stated or estimated


class Copy(NamedTuple):
    snapshot: Snapshot
    operating: dict[str, int | None]  # for each machine of the snapshot; None for a spare


def copy_of(trial: TrialState) -> Copy:
    """Quick, so that the lock is held briefly."""
    copy = snapshot(trial)
    machines = trial.machines.items()
    return Copy(copy, {id: each.totals.operating if each.totals.machines else None for id, each in machines})


def runs_of(copy: Copy, ages: Ages | None = None) -> dict[str, Run]:
    """The counted faults keep the ages that the analysis gives them. One that cannot be aged stands at 0."""
    trial = copy.snapshot
    age_of = (ages or fault_ages(trial)).by_fault | _ages_of_excluded(trial)
    return {
        id: Run(machine.engine, operating, [(age_of.get(each.cause.id, 0), each) for each in machine.groups])
        for (id, operating), machine in zip(copy.operating.items(), trial.machines, strict=True)
        if operating is not None
    }


def _ages_of_excluded(trial: Snapshot) -> dict[str, int]:
    return {
        group.cause.id: age
        for machine in trial.machines
        for age, group in ages_of(
            [each for each in machine.groups if each.excluded], machine, trial.terms.zone
        )
    }


def mtbf_points(runs: Mapping[str, Run], confidence: float) -> list[MtbfPoint]:
    """The figures just before and after each fault, as if the machines had run side by side.

    Between faults both figures grow in proportion to the hours, and the last point is the trial's own.
    """
    ages = sorted(age for run in runs.values() for age, group in run.faults if not group.excluded)
    running = [run for run in runs.values() if run.engine]

    def point(operating: int, faults: int) -> MtbfPoint:
        bound = formulas.mtbf_lower(operating, faults, confidence)
        return MtbfPoint(operating / UNIT, formulas.mtbf(operating, faults), bound)

    points: list[MtbfPoint] = []
    for age in thinned(sorted(set(ages))):
        operating = sum(run.operating * min(age, run.engine) // run.engine for run in running)
        points += (point(operating, bisect_left(ages, age)), point(operating, bisect_right(ages, age)))
    return [*points, point(sum(run.operating for run in runs.values()), len(ages))]


def mtbf_plot(trial: Snapshot, runs: Mapping[str, Run], language: Language) -> Plot | None:
    rules, totals = trial.terms.rules, trial.totals
    plan = (totals.operating + totals.hours_left) / UNIT
    return mtbf_chart(mtbf_points(runs, rules.confidence), rules.min_mtbf_hours, plan, language)


def timeline_plot(runs: Mapping[str, Run], language: Language) -> Plot | None:
    def mark(age: int, group: FaultGroup) -> FaultMark:
        parts = (
            f"{record_number(group.cause.sequence)} {SEVERITIES[group.severity].name.say(language)}",
            f"{'' if has_own_age(group) else '≈ '}{number(age / UNIT, language=language)} h",
            fields(group.cause).get("component"),
            EXCLUSIONS[group.excluded].say(language) if group.excluded else None,
        )
        tooltip = " · ".join(filter(None, parts))
        return FaultMark(group.cause.machine, age / UNIT, group.severity, not group.excluded, tooltip)

    marks = [mark(age, group) for run in runs.values() for age, group in run.faults]
    return timeline_chart({id: run.engine / UNIT for id, run in runs.items()}, marks, language)
