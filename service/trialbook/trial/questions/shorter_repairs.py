"""Repair time that an operator has taken away, which raises the availability."""

from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo

from trialbook.core.hash_chain import Event
from trialbook.trial.model.records import READERS, Fault, Repair
from trialbook.trial.model.units import UNIT
from trialbook.trial.questions.findings import Finding, Stake

_LEAST = UNIT // 2
_TIME_FIELDS = frozenset({"repair_hours", "hours", "started_at", "ended_at"})
_SLIPS = (10, 60)  # a decimal point, and minutes as hours


def repair_shortened(
    fault: Fault, records: Sequence[Fault | Repair], histories: Mapping[str, Sequence[Event]], zone: ZoneInfo
) -> Finding | None:
    """`records` are the fault and all its repairs, voided or not. `histories` has those that were changed."""
    live = [each for each in records if not _is_voided(histories.get(each.id, ()))]
    lost = 0
    for record in (each for each in records if each.id in histories):
        before, now = _longest_before(histories[record.id], zone), record.time
        if record not in live:
            is_twin = any(abs(each.time - before) <= before / 4 for each in live)
            now = before if is_twin else sum(each.time for each in live if each.sequence > record.sequence)
        if not any(abs(now * factor - before) <= before / 10 for factor in _SLIPS):
            lost += max(0, before - now)
    left = sum(each.time for each in live)
    if lost < _LEAST or not left:  # with no time left the repair is open, and there is no pass
        return None
    return Finding("repair_shortened", fault, tuple(records[1:]), left, left + lost, Stake(repair=lost))


def _is_voided(history: Sequence[Event]) -> bool:
    return bool(history) and history[-1]["type"] == "record_voided"


def _longest_before(history: Sequence[Event], zone: ZoneInfo) -> int:
    """The most time that the record stated before an operator changed it, since an engineer last set it."""
    stated, longest = dict(history[0]), 0
    for each in history[1:]:
        if "changes" not in each or _TIME_FIELDS & each["changes"].keys():
            longest = max(longest, _time(stated, zone)) if each.get("recorded_as") == "operator" else 0
        stated |= each.get("changes", {})
    return longest


def _time(stated: Event, zone: ZoneInfo) -> int:
    record = READERS[stated["type"]](
        {name: value for name, value in stated.items() if value is not None}, zone
    )
    assert isinstance(record, Fault | Repair)
    return record.time
