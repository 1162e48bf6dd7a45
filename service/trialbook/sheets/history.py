"""A trial's past imports, read from its log: each event names the import that made it, or that it undoes."""

from collections import Counter
from collections.abc import Iterator

from pydantic import BaseModel, Field

from trialbook.core.hash_chain import Event
from trialbook.logbook.book import Logbook
from trialbook.trial.model.imports import import_of
from trialbook.trial.model.packing import has_field, unpack
from trialbook.trial.model.records import fields
from trialbook.trial.model.revisions import Revisions
from trialbook.trial.stream import Trial


class Undoing(BaseModel):
    recorded_at: str
    recorded_by: str
    reason: str


class PastImport(BaseModel):
    id: str
    sequence: int = Field(description="Of its first event.")
    recorded_at: str
    recorded_by: str
    file_name: str | None
    added: int = 0
    added_by_type: dict[str, int] = Field(default_factory=Counter)
    corrected: int = 0
    standing: int = Field(0, description="How many of the records that it added are not voided.")
    undone: Undoing | None = Field(None, description="Its latest undo.")


def revised_with(key: str, revisions: Revisions) -> Iterator[Event]:
    """The corrections and voids that have this key, each once."""
    return map(unpack, dict.fromkeys(each for each in revisions.later() if has_field(each, key)))


def past_imports(logbook: Logbook, id: str) -> list[PastImport]:
    """In the order of the log."""
    with logbook.reading(Trial, id) as trial:
        live, voided = list(trial.records.values()), list(trial.voided.values())
        revisions, undoings = trial.revisions.copy(), dict(trial.undoings)
    found: dict[str, PastImport] = {}

    def entry(id: str, event: Event) -> PastImport:
        if id not in found:
            found[id] = PastImport.model_validate({"file_name": event.get("import_file"), **event, "id": id})
        found[id].sequence = min(found[id].sequence, event["sequence"])
        return found[id]

    for records in (live, voided):
        for record in records:
            if made_by := import_of(event := fields(record)):
                past = entry(made_by, event)
                past.added += 1
                past.added_by_type[event["type"]] += 1
                past.standing += records is live
    for event in revised_with("import_id", revisions):
        entry(event["import_id"], event).corrected += 1
    for undone, event in undoings.items():
        found[undone].undone = Undoing.model_validate(event)
    return sorted(found.values(), key=lambda each: each.sequence)
