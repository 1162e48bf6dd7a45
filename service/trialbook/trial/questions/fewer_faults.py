"""Where an operator would have the last word: on whether a fault counts, or on an engineer's correction."""

from collections.abc import Sequence

from trialbook.core.hash_chain import Event
from trialbook.core.roles import ROLES
from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.model.events import SEVERITIES, Severity
from trialbook.trial.model.records import Fault, Record, fields
from trialbook.trial.model.rules import Rules
from trialbook.trial.questions.findings import Finding, Stake

SETTLED_BY_RULING = frozenset(
    {
        "fault_past_cut",
        "fault_consequence",
        "fault_unrelated",
        "fault_minor",
        "fault_downgraded",
        "fault_unsure",
    }
)
_PLACING = frozenset({"at_hours", "meter_reading", "occurred_at", "machine"})
# What a figure rests on, and no ruling settles.
_MEASURED = (_PLACING - {"machine"}) | {
    *("hours", "work_hours", "area_hm2", "reading", "at_area_hm2"),
    *("repair_hours", "started_at", "ended_at", "finished", "parts_cost"),
}


def worst_stated(history: Sequence[Event]) -> Severity:
    stated: list[Severity] = [
        severity for each in history if (severity := each.get("changes", each).get("severity"))
    ]
    return min(stated, key=SEVERITIES.index)


def lowered(
    fault: Fault,
    group: FaultGroup,
    history: Sequence[Event],
    ruling: Event | None,
    ruled_past_cut: bool,
    is_early: bool,
) -> Finding | None:
    """`history` is empty for a fault that was never changed."""
    if group.past_cut and fault is group.cause:
        since = ruling["sequence"] if ruling else 0
        moved = any(each["sequence"] > since and _PLACING & each["changes"].keys() for each in history[1:])
        if moved or (group.age is None and not (ruling and ruled_past_cut)):
            return Finding("fault_past_cut", fault)
    if ruling or (group.past_cut and fault is group.cause):
        return None
    if not fault.related:
        return Finding("fault_unrelated", fault)
    if fault.caused_by is not None:
        return Finding("fault_consequence", fault)
    was_worse = bool(history) and worst_stated(history) != fault.severity
    if group.excluded == "minor_in_batch":
        # Most trials have minor faults, and each awaits a ruling anyway.
        stake = Stake(1, group.time, int(group.repaired_at is None))
        return Finding("fault_minor", fault, stake=None if was_worse or is_early else stake)
    if was_worse:
        return Finding("fault_downgraded", fault)
    is_unsure = fault.severity == "general" and fields(fault).get("severity_unsure")
    return Finding("fault_unsure", fault) if is_unsure else None


def is_too_early(fault: Fault, width: int | None, rules: Rules) -> bool:
    """Whether it could miss the limit on work before first fault, if it counted."""
    least = rules.min_work_to_first_fault_hm2_per_m
    return least is not None and (fault.at_area or 0) < least * (width or 1)


def correction_undone(record: Record, history: Sequence[Event]) -> Finding | None:
    """Its author has changed a value that another token gave it, which only an engineer's can."""
    author, theirs, now = history[0]["token_id"], dict[str, object](), dict[str, object]()
    for each in history[1:]:
        now |= each["changes"]
        if each["token_id"] != author:
            theirs |= each["changes"]
    is_undone = any(now[name] != theirs[name] for name in _MEASURED & theirs.keys())
    return Finding("correction_undone", record) if is_undone else None


def voided(fault: Fault, void: Event) -> Finding | None:
    """An engineer's void is a ruling. The first release did not store the role."""
    by_engineer = void.get("recorded_as") in ROLES[ROLES.index("engineer") :]
    return None if by_engineer else Finding("fault_voided", fault)
