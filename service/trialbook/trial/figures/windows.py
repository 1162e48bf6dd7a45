"""Totals by period, from each machine's indexes. Periods that adjoin add up to the whole exactly."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from trialbook.core.errors import Refusal
from trialbook.language import Text
from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.indexes.faults import AFTER_ALL as AFTER_ALL
from trialbook.trial.indexes.faults import BEFORE_ALL as BEFORE_ALL
from trialbook.trial.indexes.machine import Machine, operating
from trialbook.trial.indexes.sorted_lists import spans
from trialbook.trial.model.totals import Totals
from trialbook.trial.state import TrialState

Columns = defaultdict[str, list[int]]  # for fields of `Totals`, the value in each period


def edges_of(start: int | None, end: int | None) -> tuple[int, int]:
    """The edges of a window that may be open at either end."""
    if start is not None and end is not None and start > end:
        raise Refusal("invalid_window", Text("to is before from. Swap them."), field="to")
    return BEFORE_ALL if start is None else start, AFTER_ALL if end is None else end


def between(trial: TrialState, edges: tuple[int, int], machine: Machine | None = None) -> Totals:
    return Totals(**{field: only for field, [only] in by_period(trial, edges, machine).items()})


def by_period(trial: TrialState, edges: Sequence[int], machine: Machine | None = None) -> Columns:
    """A period lies between each pair of neighbouring instants in `edges`: from inclusive, to exclusive.

    `open` is as at the period's end, and `repaired` is how many of its own faults were repaired by then.
    """
    whole, count = trial.totals, len(edges) - 1
    sums: Columns = defaultdict(lambda: [0] * count)
    counted, logged, work, area = sums["operating"], sums["logged"], sums["work"], sums["area"]
    for each in _chosen(trial, machine):
        for period, used in each.usage.by_period(edges):
            counted[period] += operating(used, trial.terms)
            logged[period] += used.logged
            work[period] += used.work
            area[period] += used.area
        _add_faults(each, edges, sums)
    sums["open"] = list(accumulate(sums["open"]))
    for level in ("machines_cost", "without_cost"):
        sums[level] = [getattr(machine.totals if machine else whole, level)] * count
    return sums


def _chosen(trial: TrialState, machine: Machine | None) -> Iterable[Machine]:
    return [machine] if machine else trial.machines.values()


def _add_faults(machine: Machine, edges: Sequence[int], sums: Columns) -> None:
    """`open` gets the change in each period, and in the first also the repairs that were open before it."""
    faults, opened = machine.faults, sums["open"]
    counted, spending, repaired_at = faults.counted, faults.spending, faults.repaired_at
    opened[0] += bisect_left(counted, (edges[0],)) - bisect_left(repaired_at, edges[0])
    for period, start, end in spans(len(counted), lambda at: counted[at].instant, edges):
        for cause in counted[start:end]:
            group = faults.groups[cause.id]
            sums[group.severity][period] += 1
            if group.repaired_at is not None and group.repaired_at < edges[period + 1]:
                sums["repaired"][period] += 1
        opened[period] += end - start
    for period, start, end in spans(len(repaired_at), repaired_at.__getitem__, edges):
        opened[period] -= end - start
    for period, start, end in spans(len(spending), lambda at: spending[at].instant, edges):
        for spent in spending[start:end]:
            sums["repair"][period] += spent.duration
            sums["parts_cost"][period] += spent.cost
    for period, covered in faults.repair_intervals.by_period(edges):
        sums["repair"][period] += covered
    for period, (start, end) in enumerate(pairwise(edges) if faults.has_interrupted else ()):
        sums["unfinished_repair"][period] += faults.unfinished_time(start, end)
        sums["unfinished_ever"][period] += faults.unfinished_time(BEFORE_ALL, end)


def open_at(trial: TrialState, instant: int, machine: Machine | None = None) -> Iterator[FaultGroup]:
    """The counted faults that had no repair time yet at `instant`."""
    groups = counted_between(trial, BEFORE_ALL, instant, machine)
    return (group for group in groups if group.repaired_at is None or group.repaired_at >= instant)


def counted_between(
    trial: TrialState, start: int, end: int, machine: Machine | None = None
) -> Iterator[FaultGroup]:
    for each in _chosen(trial, machine):
        counted = each.faults.counted
        for cause in counted[bisect_left(counted, (start,)) : bisect_left(counted, (end,))]:
            yield each.faults.groups[cause.id]


def extent(trial: TrialState, machine: Machine | None = None) -> tuple[int, int] | None:
    """The first and the last instant at which any hours, counted fault or repair time falls."""
    instants: list[int] = []
    for each in _chosen(trial, machine):
        for records in (each.usage.shifts, each.faults.counted, each.faults.spending):
            instants += (record.instant for record in (*records[:1], *records[-1:]))
        if (meter := each.usage.meter) and meter.marks:
            instants += (meter.lands_at(0), meter.lands_at(len(meter.marks) - 1))
        instants += each.faults.repaired_at[-1:]
        instants += each.faults.repair_intervals.extent()
    return (min(instants), max(instants)) if instants else None
