"""The changes to a phone's records, in a form that the phone can send again after a restore."""

from collections.abc import Collection, Iterator
from datetime import datetime
from hashlib import sha256
from typing import Any

from trialbook.core.hash_chain import Event
from trialbook.language import Language, Text
from trialbook.trial.stream import Trial

_SENT = ("type", "id", "target", "changes", "sha256", "reason", "occurred_at")


def changes_to(
    trial: Trial, ids: Collection[str], photos: Collection[str], language: Language
) -> list[dict[str, Any]]:
    """Whoever made them, in the order of the log. `photos` are the hashes of the phone's own."""
    made = {each["id"]: each for id in ids if id in trial.revisions for each in trial.revisions[id][1:]}
    made |= {each["id"]: each for photo, each in trial.photos.removals if photo.sha256 in photos}
    return [
        {"by": each["token_id"], "stored_at": _milliseconds(each), "event": event}
        for each in sorted(made.values(), key=lambda each: each["sequence"])
        for event in _as_sent(each, language)
    ]


def _milliseconds(event: Event) -> float:
    return datetime.fromisoformat(event.get("first_recorded_at") or event["recorded_at"]).timestamp() * 1000


def _as_sent(stored: Event, language: Language) -> Iterator[Event]:
    """An operator cannot rule, so a ruling becomes the correction that it made, and the fault awaits a new one.

    Nor can an operator correct a maker's name. That part goes alone, so that its refusal holds back no other.
    """
    event = {name: stored[name] for name in _SENT if name in stored}
    event["made_by"] = stored.get("made_by", stored["recorded_by"])
    if stored["type"] == "fault_ruled":
        reason = Text("As an engineer had ruled before the restore").say(language)
        event |= {"type": "record_corrected", "id": _id_from(stored), "reason": reason}
    changes = dict(event.get("changes", {}))
    if "made_by" in changes and len(changes) > 1:
        yield event | {"id": _id_from(stored), "changes": {"made_by": changes.pop("made_by")}}
        event["changes"] = changes
    if stored["type"] != "machine_renamed":
        yield event


def _id_from(event: Event) -> str:
    return sha256(f"again {event['id']}".encode()).hexdigest()[:24]
