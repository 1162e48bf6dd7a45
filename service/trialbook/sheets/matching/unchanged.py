"""The id that a row's content gives, and by it the rows that are just as they were when they were imported.

In a sheet that is imported every week those are nearly all, and this way no earlier record has to be read for them.
"""

from hashlib import blake2b

import orjson

from trialbook.core.hash_chain import Event, fingerprint
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.matching.earlier import Past
from trialbook.sheets.matching.missing_rows import Coverage
from trialbook.trial.model.imports import IMPORTED, import_of
from trialbook.trial.model.records import fields


def id_stem(event: Event) -> str:
    """A record's id is this, and then its number among the rows that say the same."""
    if event.get("finished"):  # The first release had no such field.
        event = {key: value for key, value in event.items() if key != "finished"}
    content = orjson.dumps(event, option=orjson.OPT_SORT_KEYS)
    return f"{IMPORTED}{blake2b(content, digest_size=8).hexdigest()}-"


class Unchanged:
    def __init__(self, past: Past, coverage: Coverage) -> None:
        self._past, self._coverage = past, coverage
        self._tried: dict[str, int] = {}  # by stem, for rows that have a twin
        self.free = dict(past.records)
        """The live records that no such row answers for."""

    def claim(self, proposal: Proposal) -> bool:
        """If the row made a record, and neither has changed since, give its event that record's id."""
        event, past = proposal.event, self._past
        if not self.free or "id" in event:
            return False
        if proposal.fault:
            if "id" not in proposal.fault.event:
                return False
            event["fault"] = proposal.fault.event["id"]
        stem = id_stem(event)
        number = self._tried.get(stem, 1)
        while past.has(id := f"{stem}{number}"):
            if number > 1:
                self._tried[stem] = number
            number += 1
            record = self.free.get(id)
            if record is None or id in past.revisions:
                continue
            # An edited export may have brought other content under this id, and a renaming changes the machine.
            stored = fields(record)
            is_as_sent = stored.get("fingerprint") == fingerprint({**event, "id": id})
            if is_as_sent and getattr(record, "machine", None) == event.get("machine"):
                event["id"] = self.free.pop(id).id
                self._coverage.note_found(event["type"], import_of(stored))
                return True
        return False
