"""Phones against the log: what each held at its last contact, and which of its entries the server has."""

from collections.abc import Collection
from contextlib import suppress
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from trialbook.core import times
from trialbook.core.errors import Refusal
from trialbook.core.hash_chain import NO_HASH
from trialbook.core.inputs import Id, Input, Paragraph
from trialbook.core.roles import Caller
from trialbook.core.streams import parse_draft
from trialbook.logbook.book import Logbook
from trialbook.logbook.tokens import Tokens
from trialbook.store import log, phones, photos
from trialbook.store.phones import PhoneRow
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.stream import Trial

MAX_PHONES_A_TOKEN = 20
MAX_REFUSALS_SHOWN = 50
MAX_PEOPLE_A_PHONE = 20
# A phone with nothing new to say costs one write in this time.
QUIET = 60 * times.SECOND

Count = Annotated[int, Field(ge=0, le=1_000_000)]


class RefusedEntry(Input):
    code: Id = Field(description="`held_behind` for one that only waits for a refused entry.")
    detail: Paragraph = Field(description="The refusal as the phone got it.")
    events: Annotated[list[dict[str, Any]], Field(max_length=10)]
    was_stored: bool = Field(False, description="The log once had it, and a restore has lost it.")


class Held(Input):
    """What a phone has not got onto the log."""

    waiting: Count = 0
    waiting_photos: Count = 0
    refused: Count = 0
    refusals: list[RefusedEntry] = Field(default_factory=list, max_length=MAX_REFUSALS_SHOWN)

    @property
    def count(self) -> int:
        return self.waiting + self.waiting_photos + self.refused


class _Noted(Held):
    """As it is stored. `earlier` are the other tokens with which the phone has made contact, the latest last."""

    earlier: list[str] = Field(default_factory=list)


class Phone(BaseModel):
    name: str = Field(description="Of the token with which it was last signed in.")
    token_id: str
    contacted_at: str | None = Field(description="Null for an operator who is on no known phone.")
    held: Held
    shared_with: list[str] = Field(default_factory=list, description="The others who have recorded on it.")


class Phones:
    def __init__(self, logbook: Logbook, tokens: Tokens) -> None:
        self._database, self._clock, self._tokens = logbook.database, logbook.clock, tokens

    def note_contact(self, trial: str, phone: str, caller: Caller, held: Held) -> None:
        refusals = [
            each.model_copy(update={"events": readable_events(each.events)}) for each in held.refusals
        ]
        with self._database.reading() as connection:
            last = phones.get(connection, trial, phone)
        before = [*_Noted.model_validate_json(last.held).earlier, last.token_id] if last else []
        earlier = [id for id in before if id != caller.token_id][-MAX_PEOPLE_A_PHONE:]
        row = PhoneRow(
            trial=trial,
            phone=phone,
            token_id=caller.token_id,
            name=caller.name,
            contacted_at=self._clock(),
            held=_Noted(**{**dict(held), "refusals": refusals, "earlier": earlier}).model_dump_json(),
        )
        is_same = last and (last.token_id, last.held) == (row.token_id, row.held)
        if not (last and is_same and 0 <= row.contacted_at - last.contacted_at < QUIET):
            with self._database.writing() as connection:
                phones.put(connection, row, MAX_PHONES_A_TOKEN)

    def on_log(self, trial: str, ids: Collection[str], version: int) -> list[str]:
        with self._database.reading() as connection:
            links = log.with_ids(connection, Trial.stream(trial), ids)
        return [link.id for link in links if link.sequence <= version]

    def lacking_photos(self, trial: str, hashes: Collection[str]) -> list[str]:
        """A log that was restored from a bare export names photos whose bytes are not there."""
        with self._database.reading() as connection:
            return sorted(set(hashes) - photos.present(connection, Trial.stream(trial), hashes))

    def refused_count(self, trial: str) -> int:
        return sum(noted.refused for _, noted in self._heard_from(trial))

    def _heard_from(self, trial: str) -> list[tuple[PhoneRow, _Noted]]:
        with self._database.reading() as connection:
            return [(row, _Noted.model_validate_json(row.held)) for row in phones.listed(connection, trial)]

    def of(self, trial: str) -> list[Phone]:
        """Those that were heard from, then the trial's own operators who have used none of them."""
        heard, tokens = self._heard_from(trial), self._tokens.listed()
        names = {token.id: token.name for token in tokens if not token.revoked_at}
        known = {id for row, noted in heard for id in (row.token_id, *noted.earlier)}
        return [
            Phone(
                name=row.name,
                token_id=row.token_id,
                contacted_at=times.utc_text(row.contacted_at),
                held=Held(**{name: value for name, value in noted if name != "earlier"}),
                shared_with=[names[id] for id in noted.earlier if id in names],
            )
            for row, noted in heard
        ] + [
            Phone(name=token.name, token_id=token.id, contacted_at=None, held=Held())
            for token in tokens
            if token.role == "operator"
            and trial in (token.trials or ())
            and not token.revoked_at
            and token.id not in known
        ]


def readable_events(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those that a page can show. One that is not well formed is left to its refusal to describe."""
    readable = []
    for event in events:
        with suppress(Refusal):
            # A photo gets its hash only when its bytes are sent.
            unhashed = {"sha256": NO_HASH} if event.get("type") == "photo_attached" else {}
            sent = parse_draft(unhashed | event, EVENT_MODELS).sent()
            if "sha256" not in event:
                sent.pop("sha256", None)
            if "occurred_at" in sent:
                sent["occurred_at"] = times.to_store(sent["occurred_at"], ZoneInfo("UTC"), "occurred_at")
            readable.append(sent)
    return readable
