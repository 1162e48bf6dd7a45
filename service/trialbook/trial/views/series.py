"""The figures by day or by week, in flat rows for dashboards and spreadsheets."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import accumulate, islice, repeat
from operator import sub, truediv
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core import times
from trialbook.core.errors import Refusal
from trialbook.language import Text, joined, verbatim
from trialbook.trial.figures import windows
from trialbook.trial.model import formulas
from trialbook.trial.model.events import SEVERITIES
from trialbook.trial.model.periods import Period, Step
from trialbook.trial.model.records import Enrolment, fields
from trialbook.trial.model.units import MONEY_UNIT, UNIT
from trialbook.trial.state import TrialState
from trialbook.trial.views.metrics import Position, machine_named

MAX_ROWS = 4000
# The columns that are a field of `Totals` in its unit.
_AMOUNTS = {
    "operating_hours": ("operating", UNIT),
    "logged_hours": ("logged", UNIT),
    "work_hours": ("work", UNIT),
    "area_hm2": ("area", UNIT),
    "repair_hours": ("repair", UNIT),
    "parts_cost": ("parts_cost", MONEY_UNIT),
}
_SUMMED = (*(field for field, _ in _AMOUNTS.values()), *SEVERITIES)


class SeriesRow(BaseModel):
    """Hours, counts and costs add up over rows. The ratios do not: never average them."""

    trial: str
    version: int
    period: str = Field(examples=["2026-W23", "2026-06-01"])
    first_day: date
    start: str = Field(description="Inclusive, in the trial's time zone.")
    end: str = Field(description="Exclusive.")
    operating_hours: float
    logged_hours: float
    work_hours: float
    area_hm2: float
    faults: int
    fatal_faults: int
    serious_faults: int
    general_faults: int
    minor_faults: int
    repair_hours: float
    parts_cost: float
    open_repairs: int = Field(description="At the period's end, so it does not add up.")
    mtbf_hours: float | None
    mtbf_lower_hours: float | None
    mttr_hours: float | None
    availability_pct: float | None
    parts_cost_rate_pct: float | None
    cumulative_operating_hours: float = Field(
        description="From the trial's first record to the period's end."
    )
    cumulative_logged_hours: float
    cumulative_work_hours: float
    cumulative_area_hm2: float
    cumulative_faults: int
    cumulative_fatal_faults: int
    cumulative_serious_faults: int
    cumulative_general_faults: int
    cumulative_minor_faults: int
    cumulative_repair_hours: float
    cumulative_parts_cost: float
    cumulative_mtbf_hours: float | None
    cumulative_mtbf_lower_hours: float | None
    cumulative_mttr_hours: float | None
    cumulative_availability_pct: float | None
    cumulative_parts_cost_rate_pct: float | None


_COLUMNS = tuple(SeriesRow.model_fields)


class Series(Position):
    step: Step
    machine: str | None
    confidence: float
    items: list[SeriesRow]


@dataclass(frozen=True)
class PeriodTotals:
    """What is copied out under the trial's lock. `totals` has all before the first period, then each one."""

    empty: Series
    periods: list[Period]
    totals: windows.Columns

    def series(self) -> dict[str, Any]:
        """A `Series` as plain values. Through the models, a long one would cost many times as much."""
        return {**dict(self.empty), "items": self._rows() if self.periods else []}

    def _rows(self) -> list[dict[str, Any]]:
        """Worked out a column at a time, which is much cheaper than a row at a time."""
        names = zip(*map(_named, self.periods), strict=True)
        own, running = (
            _figures(sums, self.empty.confidence) for sums in (self.totals, _carried(self.totals))
        )
        columns: dict[str, Iterable[object]] = {
            "trial": repeat(self.empty.trial),
            "version": repeat(self.empty.version),
            **dict(zip(("period", "first_day", "start", "end"), names, strict=True)),
            **{name: islice(column, 1, None) for name, column in own.items()},
            **{f"cumulative_{name}": islice(column, 1, None) for name, column in running.items()},
        }
        rows = zip(*(columns[name] for name in _COLUMNS), strict=False)
        return list(map(dict, map(zip, repeat(_COLUMNS), rows)))


def _figures(sums: windows.Columns, confidence: float) -> dict[str, Iterable[object]]:
    operating, repair, faults = sums["operating"], sums["repair"], _faults(sums)
    costs = (sums[field] for field in ("parts_cost", "machines_cost", "without_cost"))
    return {
        **{name: map(truediv, sums[field], repeat(unit)) for name, (field, unit) in _AMOUNTS.items()},
        **{f"{severity}_faults": sums[severity] for severity in SEVERITIES},
        "faults": faults,
        "open_repairs": sums["open"],
        "mtbf_hours": map(formulas.mtbf, operating, faults),
        "mtbf_lower_hours": map(formulas.mtbf_lower, operating, faults, repeat(confidence)),
        "mttr_hours": map(formulas.mttr, map(sub, repair, sums["unfinished_repair"]), sums["repaired"]),
        "availability_pct": map(formulas.availability_pct, operating, repair),
        "parts_cost_rate_pct": map(formulas.parts_cost_rate_pct, *costs),
    }


@lru_cache(8192)
def _named(period: Period) -> tuple[str, date, str, str]:
    start, end = (times.local(instant, period.zone).isoformat() for instant in (period.start, period.end))
    return period.name, period.first_day, start, end


def _carried(own: windows.Columns) -> windows.Columns:
    """The totals to the end of each period. The machines' cost and the open repairs are levels, not sums."""
    sums = own | {field: list(accumulate(own[field])) for field in _SUMMED}
    sums["repaired"] = list(map(sub, _faults(sums), own["open"]))
    sums["unfinished_repair"] = own["unfinished_ever"]
    return sums


def _faults(sums: windows.Columns) -> list[int]:
    return list(map(sum, zip(*(sums[severity] for severity in SEVERITIES), strict=True)))


def period_totals(
    trial: TrialState, step: Step, start: int | None, end: int | None, machine: str | None
) -> PeriodTotals:
    """Every whole period that the range touches. An end that is not given is that of the records."""
    chosen = None if machine is None else machine_named(trial, machine)
    empty = Series(
        trial=trial.id,
        version=trial.version,
        head=trial.head,
        step=step,
        machine=machine,
        confidence=trial.terms.rules.confidence,
        items=[],
    )
    low, high = windows.edges_of(start, end)
    earliest, latest = windows.extent(trial, chosen) or (windows.AFTER_ALL, windows.BEFORE_ALL)
    start, end = earliest if start is None else low, latest + 1 if end is None else high
    if start >= end:
        return PeriodTotals(empty, [], defaultdict(list))

    first, last = (Period.holding(instant, step, trial.terms.zone) for instant in (start, end - 1))
    count = first.periods_to(last) + 1
    if count > MAX_ROWS:
        message = Text(
            "That is {count} rows, and the limit is {limit}. Narrow from and to, or use step=week."
        )
        parts = [message.fill(count=count, limit=MAX_ROWS)]
        if start == earliest or end == latest + 1:
            parts.append(_stray_record(trial))
        raise Refusal("series_too_long", joined(parts, verbatim(" ")), field="from")
    periods, edges = _calendar(first, count)
    return PeriodTotals(empty, periods, windows.by_period(trial, edges, chosen))


@lru_cache(32)
def _calendar(first: Period, count: int) -> tuple[list[Period], list[int]]:
    periods = [first.moved(each) for each in range(count)]
    return periods, [windows.BEFORE_ALL, *(period.start for period in periods), periods[-1].end]


def _stray_record(trial: TrialState) -> Text:
    """The one that lies furthest from the opening. A span of many years is most often a slip in its date."""
    opened = times.place(trial.opening["occurred_at"], trial.terms.zone)[0]
    dates = [
        (abs(times.place(stated, trial.terms.zone)[0] - opened), record.id, stated)
        for record in trial.records.values()
        if not isinstance(record, Enrolment)
        for stated in filter(None, map(fields(record).get, ("occurred_at", "started_at", "ended_at")))
    ]
    _, id, stated = max(dates)
    return Text("Record '{id}' is dated {date}. If that is a slip, correct it.").fill(id=id, date=stated)
