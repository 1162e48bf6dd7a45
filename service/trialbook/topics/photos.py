"""Photos on records. The log holds each one's SHA-256, so the chain covers its bytes."""

from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, Field

from trialbook.core.errors import Closed, Conflict, Forbidden, Refusal
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Id, Line, Reason
from trialbook.core.roles import Caller
from trialbook.core.scopes import CONTENT, REPORTS, Scope
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text

MAX_PHOTOS_ON_A_RECORD = 20

Sha256 = Annotated[
    str, Field(pattern="^[0-9a-f]{64}$", description="The SHA-256 of the photo's bytes, in lowercase.")
]


class _PhotoEvent(Draft):
    needs = "operator"
    taken_when_closed = True  # only for a machine; see `Photos.check`

    target: Id = Field(description="The id of the event that made the record.")
    sha256: Sha256

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*CONTENT, "photos", event["target"], event["sha256"])], [REPORTS])


class PhotoAttached(_PhotoEvent):
    """Puts a photo on a record. Post its bytes first. Attaching it again changes its caption."""

    type: Literal["photo_attached"]
    caption: Line | None = None


class PhotoRemoved(_PhotoEvent):
    """Takes a wrong photo off a record. It stays in the log and in the export."""

    type: Literal["photo_removed"]
    reason: Reason


class Photo(BaseModel):
    """A photo on a record, with the envelope of the event that attached it."""

    target: str
    sha256: str
    caption: str | None = None
    id: str
    sequence: int
    occurred_at: str
    recorded_at: str
    recorded_by: str
    made_by: str | None = None
    token_id: str


class Photos(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {
        "photo_attached": PhotoAttached,
        "photo_removed": PhotoRemoved,
    }

    def __init__(self) -> None:
        self._on_records: dict[str, tuple[Photo, ...]] = {}
        self.named: dict[str, int] = {}  # every photo ever attached, with the sequence of its first event
        self.removals: list[tuple[Photo, Event]] = []  # each with the event that took it off

    def __iter__(self) -> Iterator[Photo]:
        """Those that were not taken off, also on voided records, in the order of the log."""
        every = (photo for photos in self._on_records.values() for photo in photos)
        return iter(sorted(every, key=lambda photo: photo.sequence))

    def of(self, record: str) -> tuple[Photo, ...]:
        return self._on_records.get(record, ())

    def by_record(self) -> dict[str, tuple[Photo, ...]]:
        """A copy, for use outside the state's lock."""
        return dict(self._on_records)

    def move(self, state: State, old: str, new: str) -> None:
        """For a target that is given another name."""
        if moved := tuple(photo.model_copy(update={"target": new}) for photo in self.of(old)):
            state.journal.put(self._on_records, new, (*self.of(new), *moved))
            state.journal.put(self._on_records, old, ())

    def is_machine(self, state: State, target: str) -> bool:
        return (state.standing(target) or {}).get("type") == "machine_enrolled"

    def check(self, state: State, event: Event, caller: Caller) -> None:
        target = event["target"]
        is_machine = self.is_machine(state, target)
        # The machines' photos belong to the report, which is written after closing. All others are evidence.
        if state.closed and not (is_machine and caller.has("engineer")):
            message = Text("The {noun} is closed, so its photos cannot change. An engineer can reopen it.")
            raise Closed(f"{state.kind}_closed", message.fill(noun=state.noun))
        there = next((photo for photo in self.of(target) if photo.sha256 == event["sha256"]), None)
        if event["type"] == "photo_removed":
            _check_removal(there, target, caller)
        elif not is_machine and state.standing(target) is None:
            message = Text("There is no record '{id}' to put the photo on, or it is voided. Check the id.")
            raise Refusal("unknown_record", message.fill(id=target), field="target")
        elif there is None and len(self.of(target)) >= MAX_PHOTOS_ON_A_RECORD:
            message = Text("A record can have {limit} photos. Take one off first.")
            raise Conflict("too_many_photos", message.fill(limit=MAX_PHOTOS_ON_A_RECORD), field="target")

    def evolve(self, state: State, event: Event) -> None:
        target, sha256 = event["target"], event["sha256"]
        photos = {photo.sha256: photo for photo in self.of(target)}
        if event["type"] == "photo_removed":
            state.journal.append(self.removals, (photos.pop(sha256), event))
        elif there := photos.get(sha256):  # it stays the photo of whoever attached it first
            photos[sha256] = there.model_copy(update={"caption": event.get("caption", there.caption)})
        else:
            photos[sha256] = Photo.model_validate(event)
            if sha256 not in self.named:
                state.journal.put(self.named, sha256, event["sequence"])
        state.journal.put(self._on_records, target, tuple(photos.values()))

    def printed(self) -> object:
        return self.by_record(), len(self.removals)


def sample_target(sample: str) -> str:
    """An inspection's sample has no record of its own. Its photos have this target."""
    return f"sample:{sample}"


def photos_of(state: State) -> Photos:
    """For code that takes a stream of any kind."""
    photos = state.topics["photo_attached"]
    assert isinstance(photos, Photos)
    return photos


def _check_removal(photo: Photo | None, target: str, caller: Caller) -> None:
    if photo is None:
        message = Text("That photo is not on record '{id}'. It may have been taken off already.")
        raise Refusal("unknown_photo", message.fill(id=target), field="sha256")
    if not caller.has("engineer") and photo.token_id != caller.token_id:
        message = Text("Someone else added this photo. Ask an engineer to take it off.")
        raise Forbidden("not_your_record", message, field="sha256")
