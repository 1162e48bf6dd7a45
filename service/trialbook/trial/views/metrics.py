"""The figures as clients get them: for the whole trial, a machine or a window."""

from itertools import islice
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core.errors import NotFound
from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.trial.figures import windows
from trialbook.trial.figures.verdict import Criterion, Judgement, Verdict, judge
from trialbook.trial.figures.warnings import TrialWarning, flagged, trial_warnings, warning
from trialbook.trial.indexes.flags import MAX_SUBJECTS
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.model import formulas
from trialbook.trial.model.events import SEVERITIES
from trialbook.trial.model.totals import Totals
from trialbook.trial.model.units import MONEY_UNIT, UNIT
from trialbook.trial.state import TrialState


class SeverityFigures(BaseModel):
    faults: int
    mtbf_hours: float | None
    mtbf_lower_hours: float | None


class BySeverity(BaseModel):
    fatal: SeverityFigures
    serious: SeverityFigures
    general: SeverityFigures
    minor: SeverityFigures


class Figures(BaseModel):
    """Nothing is rounded, and an undefined figure is null."""

    operating_hours: float = Field(description="T: the counted hours of the test machines, up to the cut.")
    logged_hours: float = Field(description="All engine hours, also those past the cut.")
    work_hours: float = Field(description="Pure work within the cut.")
    area_hm2: float = Field(description="Area worked within the cut.")
    faults: int = Field(description="r: the faults that count.")
    repair_hours: float = Field(description="R: their repair time.")
    open_repairs: int
    mtbf_hours: float | None
    mtbf_lower_hours: float | None = Field(description="2T / χ²(C, 2r + 2).")
    mtbf_lower_as_printed_hours: float | None = Field(description="As T/CAMA 118 prints B.2, without the 2.")
    confidence: float
    mttr_hours: float | None
    availability_pct: float | None
    parts_cost: float
    parts_cost_rate_pct: float | None
    work_to_first_fault_hm2_per_m: float | None
    by_severity: BySeverity


class Position(BaseModel):
    """The state of the log from which an answer was computed."""

    trial: str
    version: int = Field(description="The sequence of the last event.")
    head: str = Field(description="That event's hash.")


class Metrics(Figures, Position):
    verdict: Verdict | None = Field(description="Null without limits, and in a view by machine or window.")
    criteria: list[Criterion]
    warnings: list[TrialWarning]
    open_questions: int | None = Field(
        None, description="Of the whole trial. Null in a summary that was stored before there were questions."
    )


def figures(totals: Totals, confidence: float) -> Figures:
    return Figures(**_values(totals, confidence))


def _values(totals: Totals, confidence: float) -> dict[str, Any]:
    def estimates(faults: int) -> dict[str, Any]:
        return {
            "faults": faults,
            "mtbf_hours": formulas.mtbf(totals.operating, faults),
            "mtbf_lower_hours": formulas.mtbf_lower(totals.operating, faults, confidence),
        }

    overall = estimates(totals.faults)
    bound = overall["mtbf_lower_hours"]
    return {
        **overall,
        "operating_hours": totals.operating / UNIT,
        "logged_hours": totals.logged / UNIT,
        "work_hours": totals.work / UNIT,
        "area_hm2": totals.area / UNIT,
        "repair_hours": totals.repair / UNIT,
        "open_repairs": totals.open,
        "mtbf_lower_as_printed_hours": None if bound is None else bound / 2,
        "confidence": confidence,
        "mttr_hours": formulas.mttr(totals.finished_repair, totals.repaired),
        "availability_pct": formulas.availability_pct(totals.operating, totals.repair),
        "parts_cost": totals.parts_cost / MONEY_UNIT,
        "parts_cost_rate_pct": formulas.parts_cost_rate_pct(
            totals.parts_cost, totals.machines_cost, totals.without_cost
        ),
        "work_to_first_fault_hm2_per_m": formulas.work_to_first_fault(totals),
        "by_severity": {name: estimates(getattr(totals, name)) for name in SEVERITIES},
    }


def _metrics(
    trial: TrialState,
    totals: Totals,
    confidence: float | None,
    warnings: list[TrialWarning],
    judgement: Judgement | None = None,
) -> Metrics:
    return Metrics(
        trial=trial.id,
        version=trial.version,
        head=trial.head,
        **_values(totals, confidence or trial.terms.rules.confidence),
        verdict=judgement.verdict if judgement else None,
        criteria=judgement.criteria if judgement else [],
        warnings=warnings,
        open_questions=trial.open_questions,
    )


def judged_metrics(trial: TrialState, judgement: Judgement, confidence: float | None = None) -> Metrics:
    return _metrics(trial, trial.totals, confidence, trial_warnings(trial, judgement), judgement)


def metrics(
    trial: TrialState,
    *,
    machine: str | None = None,
    start: int | None = None,
    end: int | None = None,
    confidence: float | None = None,
) -> Metrics:
    """`confidence` changes the bounds that are shown, never the criteria."""
    chosen = None if machine is None else machine_named(trial, machine)
    if start is None and end is None:
        if chosen is None:
            return judged_metrics(trial, judge(trial), confidence)
        return _metrics(trial, chosen.totals, confidence, flagged(trial, machine=machine))

    edges = windows.edges_of(start, end)
    totals = windows.between(trial, edges, chosen)
    fatal = (group for group in windows.counted_between(trial, *edges, chosen) if group.severity == "fatal")
    warnings = [
        warning(code, count, [group.cause.id for group in islice(groups, min(count, MAX_SUBJECTS))])
        for code, count, groups in (
            ("fatal_fault", totals.fatal, fatal),
            ("open_repair", totals.open, windows.open_at(trial, edges[1], chosen)),
        )
        if count
    ]
    warnings += flagged(trial, ["no_machine_cost"], machine)
    return _metrics(trial, totals, confidence, warnings)


def machine_named(trial: TrialState, id: str) -> Machine:
    """The machine that a query asks for."""
    if id not in trial.machines:
        message = Text("There is no machine '{id}' in this trial. Check its spelling.")
        raise NotFound("machine_not_found", message.fill(id=quoted(id)), field="machine")
    return trial.machines[id]
