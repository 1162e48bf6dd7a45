"""The imports that were undone, each told once in place of its records and their voids."""

from dataclasses import dataclass

from trialbook.core.hash_chain import Event
from trialbook.trial.model.imports import import_of
from trialbook.trial.model.records import Fault, fields
from trialbook.trial.state import TrialState


@dataclass
class UndoneImport:
    first: Event
    """The first of its records that went."""
    void: Event
    records: int = 0
    faults: int = 0


def undone_imports(trial: TrialState) -> list[UndoneImport]:
    found: dict[str, UndoneImport] = {}
    for id in filter(trial.is_undone, trial.voided if trial.undoings else ()):
        event = fields(record := trial.voided[id])
        if (made_by := import_of(event)) in trial.undoings:
            undone = found.setdefault(made_by, UndoneImport(event, trial.undoings[made_by]))
            undone.first = min(undone.first, event, key=lambda each: each["sequence"])
            undone.records += 1
            undone.faults += isinstance(record, Fault)
    return sorted(found.values(), key=lambda each: each.void["sequence"])
