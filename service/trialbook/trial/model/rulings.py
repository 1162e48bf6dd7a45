"""What a ruling settles: the fields that classify a fault."""

from collections.abc import Mapping
from typing import Any

from trialbook.core.hash_chain import Event
from trialbook.trial.model.records import Record, fields

RULED = ("severity", "related", "unrelated_reason", "caused_by")


def classification(fault: Record) -> dict[str, Any]:
    now = fields(fault)
    return {name: now.get(name) for name in RULED}


def ruled_changes(fault: Record, ruling: Event) -> dict[str, Any]:
    """As the `changes` of a correction. Empty where the ruling confirms the fault."""
    now = classification(fault)
    ruled = {"caused_by": now["caused_by"], **ruling}
    return {name: ruled.get(name) for name in RULED if ruled.get(name) != now[name]}


def reclassifies(fault: Record, changes: Mapping[str, Any]) -> bool:
    return any(changes.get(name, now) != now for name, now in classification(fault).items())
