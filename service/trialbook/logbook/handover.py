"""Takes in the entries of a phone's file, each as if its maker had sent it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import BaseModel, Field

from trialbook.core.errors import Forbidden, Problem, Refusal, drop_frames
from trialbook.core.hash_chain import Event
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, parse_drafts
from trialbook.language import Language, Text
from trialbook.logbook.append import Batch
from trialbook.logbook.book import Logbook
from trialbook.logbook.handover_file import Handover, Person
from trialbook.logbook.phones import readable_events
from trialbook.logbook.photos import add_photo
from trialbook.logbook.tokens import TokenView
from trialbook.store import log
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.stream import Trial

# All that the field log makes. So no file closes a trial or signs a report, whoever has sealed it.
_TYPES = (
    "hours_logged",
    "meter_read",
    "fault_reported",
    "repair_logged",
    "record_corrected",
    "record_voided",
)
_MODELS = {name: EVENT_MODELS[name] for name in (*_TYPES, "photo_attached", "photo_removed")}

Outcome = Literal["stored", "duplicate", "superseded", "refused"]


class HandedEntry(BaseModel):
    outcome: Outcome = Field(
        description="`superseded` is one that is not needed, since the phone has voided or corrected it later."
    )
    name: str = Field(description="Of the person as whose it is recorded.")
    events: list[dict[str, Any]] = Field(description="As the phone made them, if they are well formed.")
    sequence: int | None = Field(description="Of its first event, if that is on the log.")
    code: str | None = Field(description="Of the refusal.")
    detail: str | None


class HandoverResult(BaseModel):
    version: int
    entries: list[HandedEntry]
    unlisted: list[str] = Field(
        description="The people whose token this server made but does not have, as after a restore. "
        "Their entries have an operator's rights."
    )

    def having(self, outcome: Outcome) -> list[HandedEntry]:
        return [entry for entry in self.entries if entry.outcome == outcome]


@dataclass
class _Entry:
    place: int
    maker: Caller
    events: list[Event]
    outcome: Outcome | None = None  # None while it may be tried again
    problem: Problem | None = None

    def refuse(self, problem: Problem) -> None:
        drop_frames(problem)
        self.outcome, self.problem = "refused", problem


def take_in(
    logbook: Logbook,
    trial: str,
    file: Handover,
    tokens: Sequence[TokenView],
    engineer: Caller,
    language: Language,
) -> HandoverResult:
    """An entry that is refused holds up no other. After a failure half way, the same file brings the rest."""
    known = {token.id: token for token in tokens}
    makers = {person.id: _maker(person, known.get(person.id)) for person in file.people}
    barred = {id: why for id, maker in makers.items() if (why := _bar(maker, known.get(id), trial))}
    if len(barred) == len(makers):
        raise next(iter(barred.values()))

    intake = _Intake(logbook, trial, engineer)
    held = intake.sequences([entry.if_lost for entry in file.entries if entry.if_lost])
    entries = [
        _Entry(place, makers[each.by], each.events)
        for place, each in enumerate(file.entries)
        if each.if_lost not in held
    ]
    for entry in entries:
        try:
            if entry.maker.token_id in barred:
                raise barred[entry.maker.token_id]
            _check(entry.events)
            for event in entry.events:
                if event["type"] == "photo_attached":
                    add_photo(logbook, Trial, trial, file.photos[event["sha256"]])
        except Refusal as refusal:
            entry.refuse(refusal)
    intake.record([entry for entry in entries if not entry.outcome])

    held = intake.sequences(
        [str(entry.events[0].get("id")) for entry in entries if entry.outcome != "refused"]
    )
    return HandoverResult(
        version=logbook.head(Trial, trial).version,
        entries=[_told(entry, held, language) for entry in entries],
        unlisted=[maker.name for id, maker in makers.items() if id not in known],
    )


def _maker(person: Person, token: TokenView | None) -> Caller:
    """The seal shows that this server made a token which a restore has lost."""
    name, trials = (token.name, token.trials) if token else (person.name, person.trials)
    maker = Caller(
        person.id, name, token.role if token else "operator", None if trials is None else frozenset(trials)
    )
    return replace(maker, role="operator") if person.as_operator and maker.has("operator") else maker


def _bar(maker: Caller, token: TokenView | None, trial: str) -> Refusal | None:
    if token and token.revoked_at:
        message = Text(
            "The access of {name} has been revoked, so their entries are not taken. If they should count, give {name} "
            "a new sign-in, or enter them yourself."
        )
    elif not (maker.sees(trial) and maker.has("operator")):
        message = Text("{name} may not record in this trial, so their entries are not taken.")
    else:
        return None
    return Forbidden("handover_access_ended", message.fill(name=maker.name))


def _check(events: list[Event]) -> None:
    if not all(draft.id for draft in parse_drafts(events, _MODELS)):
        raise Refusal("missing_field", Text("An entry with no id could be stored twice."), field="id")


def _told(entry: _Entry, held: dict[str, int], language: Language) -> HandedEntry:
    problem = entry.problem if entry.outcome == "refused" else None
    return HandedEntry(
        outcome=entry.outcome or "refused",
        name=entry.maker.name,
        events=readable_events(entry.events),
        sequence=None if problem else held.get(entry.events[0]["id"]),
        code=problem.code if problem else None,
        detail=problem.message.say(language) if problem else None,
    )


class _Intake:
    """Tries the entries in the order, and with the second chances, that static/field/queue.js gives them."""

    def __init__(self, logbook: Logbook, trial: str, engineer: Caller) -> None:
        self._logbook, self._trial = logbook, trial
        self._envelope = {"handed_in_by": engineer.name}
        self._changes: dict[str, list[tuple[_Entry, Event]]] = defaultdict(list)  # by their target

    def sequences(self, ids: Sequence[str]) -> dict[str, int]:
        """Of those that are on the log."""
        with self._logbook.database.reading() as connection:
            return {
                link.id: link.sequence for link in log.with_ids(connection, Trial.stream(self._trial), ids)
            }

    def record(self, entries: list[_Entry]) -> None:
        self._logbook.reserve(Trial, self._trial)
        for entry in entries:
            for event in entry.events:
                if event["type"] in ("record_corrected", "record_voided"):
                    self._changes[event["target"]].append((entry, event))
        # A later entry may clear the way for an earlier one, as when it corrects the reading before it.
        for as_last_stood in (False, False, True, False):
            self._try(entries, as_last_stood)
        left_out: set[str] = set()
        for entry in (each for each in entries if not each.outcome):
            if all(self._is_voided(entry, event) or _about(event) in left_out for event in entry.events):
                entry.outcome = "superseded"
                left_out.update(event["id"] for event in entry.events)
            else:
                entry.outcome = "refused"

    def _try(self, entries: list[_Entry], as_last_stood: bool) -> None:
        """One commit. What has an entry's id is that entry, even if the phone has mended it since."""
        held = self.sequences([event["id"] for entry in entries for event in entry.events])
        tried: list[tuple[_Entry, list[Draft]]] = []
        for entry in (each for each in entries if not each.outcome):
            lacking = [event for event in entry.events if event["id"] not in held]
            events = [left for event in lacking for left in self._not_overtaken(entry, event, held)]
            if not events:
                entry.outcome = "superseded" if lacking else "duplicate"
                continue
            with suppress(Refusal):  # then the refusal of the entry as it was made stands
                wanted = [self._as_last_stood(entry, event) for event in events] if as_last_stood else events
                tried.append((entry, parse_drafts(wanted, _MODELS)))
        if not tried:
            return
        batches = [
            Batch(drafts, entry.maker, envelope=self._envelope, yields_to_later=True)
            for entry, drafts in tried
        ]
        for (entry, _), outcome in zip(
            tried, self._logbook.record_together(Trial, self._trial, batches), strict=True
        ):
            if isinstance(outcome, Problem):
                entry.problem = outcome
            else:
                entry.outcome = "stored" if outcome.stored_any else "duplicate"

    def _later(self, entry: _Entry, target: str) -> Iterator[tuple[_Entry, Event]]:
        return (change for change in self._changes.get(target, ()) if change[0].place > entry.place)

    def _not_overtaken(self, entry: _Entry, event: Event, held: dict[str, int]) -> list[Event]:
        """A correction that comes late must not undo one that was made after it."""
        if event["type"] != "record_corrected":
            return [event]
        later = (change for _, change in self._later(entry, event["target"]) if change["id"] in held)
        settled = {name for change in later for name in change.get("changes", ())}
        left = {name: value for name, value in event["changes"].items() if name not in settled}
        return [event | {"changes": left}] if left else []

    def _own_changes(self, entry: _Entry, record: Event) -> list[Event]:
        return [change for other, change in self._later(entry, record["id"]) if other.maker == entry.maker]

    def _is_voided(self, entry: _Entry, record: Event) -> bool:
        return any(change["type"] == "record_voided" for change in self._own_changes(entry, record))

    def _as_last_stood(self, entry: _Entry, record: Event) -> Event:
        """Its first values may not fit, as when a mistyped reading is above one that another phone has sent since."""
        changed = dict(record)
        for change in self._own_changes(entry, record):
            changed |= {name: value for name, value in change.get("changes", {}).items() if name != "made_by"}
        return {name: value for name, value in changed.items() if value is not None}


def _about(event: Event) -> str | None:
    id: str | None = event.get("target") or event.get("fault")
    return id
