"""Pointing out faults that lie in one stop of a machine. A workshop's log may have a row for each job of one fault."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from trialbook.language import Text
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.findings import Findings
from trialbook.sheets.tables.table import Table

_SHARED = Text(
    "This repair overlaps that of row {other}, on the same machine. Both rows count as faults. If they are one "
    "fault, leave one out."
)


class _Stop(NamedTuple):
    start: float
    end: float
    row: int


def watching_for_shared_stops(
    proposals: Iterable[Proposal], table: Table, zone: ZoneInfo, findings: Findings
) -> Iterator[Proposal]:
    """Passes a table's proposals on, and warns after the last."""
    by_machine: dict[str, list[_Stop]] = defaultdict(list)
    for proposal in proposals:
        repair, fault = proposal.event, proposal.fault and proposal.fault.event
        if fault and "started_at" in repair and fault.get("related") and "caused_by" not in fault:
            start, end = (_seconds(repair[key], zone) for key in ("started_at", "ended_at"))
            by_machine[fault["machine"]].append(_Stop(start, end, proposal.row))
        yield proposal
    for row, other in sorted({pair for stops in by_machine.values() for pair in _overlapping(stops)}):
        findings.warn(table.place(row), "faults_overlap", _SHARED.fill(other=other), of_row=True)


def _seconds(text: str, zone: ZoneInfo) -> float:
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


def _overlapping(stops: list[_Stop]) -> Iterator[tuple[int, int]]:
    """Each row that starts before an earlier stop has ended, with the row of that stop."""
    last, *rest = sorted(stops, key=lambda stop: (stop.start, -stop.end))
    for stop in rest:
        if stop.start < last.end and stop.row != last.row:
            yield stop.row, last.row
        if stop.end > last.end:
            last = stop
