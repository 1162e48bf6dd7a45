"""Two trials side by side, as before and after a design change."""

from typing import Literal

from pydantic import BaseModel, Field

from trialbook.analysis.notes import AnalysisWarning, Reason, because, warning
from trialbook.core.errors import Refusal
from trialbook.language import Text
from trialbook.stats.ratio import Exposure, Ratio, mtbf_ratio
from trialbook.trial.model import formulas
from trialbook.trial.model.rules import Production
from trialbook.trial.model.units import UNIT
from trialbook.trial.state import TrialState
from trialbook.trial.views.metrics import Position

Change = Literal["better", "worse", "none"]


class Side(Position):
    production: Production
    time_basis: Literal["engine", "work"]
    confidence: float = Field(description="The trial's own.")
    operating_hours: float
    faults: int
    mtbf_hours: float | None


class Comparison(BaseModel):
    """`reasons` says why a figure is null."""

    before: Side
    after: Side
    confidence: float
    mtbf_ratio: float | None = Field(description="After / before: above 1 is better.")
    mtbf_ratio_lower: float | None = Field(description="Exact and two-sided, at the confidence.")
    mtbf_ratio_upper: float | None
    p_value: float | None
    conclusion: Change | None = Field(description="`none` while the interval holds 1.")
    reasons: list[Reason]
    warnings: list[AnalysisWarning]


def side(trial: TrialState) -> Side:
    totals, terms = trial.totals, trial.terms
    return Side(
        trial=trial.id,
        version=trial.version,
        head=trial.head,
        production=terms.production,
        time_basis=terms.rules.time_basis,
        confidence=terms.rules.confidence,
        operating_hours=totals.operating / UNIT,
        faults=totals.faults,
        mtbf_hours=formulas.mtbf(totals.operating, totals.faults),
    )


def change_shown(ratio: Ratio) -> Change:
    if ratio.lower and ratio.lower > 1:
        return "better"
    return "worse" if ratio.upper and ratio.upper < 1 else "none"


def compare(before: Side, after: Side, confidence: float | None = None) -> Comparison:
    if before.trial == after.trial:
        message = Text("before and after are the same trial. Name two.")
        raise Refusal("invalid_field", message, field="after")
    level = confidence or max(before.confidence, after.confidence)
    estimate = lower = upper = p_value = None
    conclusion: Change | None = None
    both_ran = before.operating_hours and after.operating_hours
    if both_ran and before.faults + after.faults:
        old, new = (Exposure(each.operating_hours, each.faults) for each in (before, after))
        estimate, lower, upper, p_value = ratio = mtbf_ratio(old, new, level)
        conclusion = change_shown(ratio)

    alike = (before.production, before.time_basis) == (after.production, after.time_basis)
    found = Comparison(
        before=before,
        after=after,
        confidence=level,
        mtbf_ratio=estimate,
        mtbf_ratio_lower=lower,
        mtbf_ratio_upper=upper,
        p_value=p_value,
        conclusion=conclusion,
        reasons=[],
        warnings=[] if alike else [warning("counted_differently")],
    )
    missing = [key for key, value in found if value is None]
    found.reasons = because("no_faults" if both_ran else "no_hours", *missing)
    return found
