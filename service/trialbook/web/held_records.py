"""The records that the phones' held entries are about, so that the station can name them in words."""

from collections.abc import Sequence

from trialbook.core.hash_chain import Event
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.model.records import fields
from trialbook.trial.stream import Trial


def held_records(trial: Trial, events: Sequence[Event]) -> dict[str, list[Event]]:
    """By the id that an entry names: that record and, for a repair, its fault. Each is on the log or is held too."""
    held = {event.get("id"): event for event in events if event["type"] in RECORD_MODELS}

    def found(id: str | None) -> list[Event]:
        if id is not None and (id in trial.records or id in trial.voided):
            return [fields(trial.record(id))]
        return [held[id]] if id is not None and id in held else []

    named = {id: found(id) for event in events if (id := event.get("target") or event.get("fault"))}
    return {id: [*records, *found(records[0].get("fault"))] for id, records in named.items() if records}
