"""The figures of T/CAMA 118 annex B, from exact totals. Each is None where it is undefined."""

from trialbook.stats.bounds import mtbf_lower_bound
from trialbook.trial.model.totals import Totals
from trialbook.trial.model.units import UNIT


def mtbf(operating: int, faults: int) -> float | None:
    """B.1: T / r."""
    return operating / (faults * UNIT) if operating and faults else None


def mtbf_lower(operating: int, faults: int, confidence: float) -> float | None:
    """B.2, with its missing factor 2: 2T / χ²(C, 2r + 2)."""
    return mtbf_lower_bound(operating / UNIT, faults, confidence) if operating else None


def availability_pct(operating: int, repair: int) -> float | None:
    """B.3: 100 T / (T + R)."""
    return 100 * operating / (operating + repair) if operating else None


def mttr(finished_repair: int, repaired: int) -> float | None:
    """Of the faults that are repaired. The time of an open one is not known yet, or only in part."""
    return finished_repair / (repaired * UNIT) if repaired else None


def parts_cost_rate_pct(parts_cost: int, machines_cost: int, without_cost: int) -> float | None:
    """B.4: 100 x the parts cost of counted faults / the ex-works cost of the test machines."""
    return 100 * parts_cost / machines_cost if machines_cost and not without_cost else None


def work_to_first_fault(totals: Totals) -> float | None:
    """Area per metre of width up to each machine's first fault, or all of it, per failed machine."""
    return (
        float(totals.first_work / totals.failed) if totals.failed and not totals.first_work_unknown else None
    )
