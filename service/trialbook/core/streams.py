"""What every kind of stream shares: the drafts that clients send, and the state that events fold into."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, Field

from trialbook.core.errors import NotFound, Problem, Refusal, TooLarge
from trialbook.core.hash_chain import NO_HASH, Event
from trialbook.core.inputs import MAX_LISTED_ERRORS, Id, Input, Name, Reason, parse, quoted, together
from trialbook.core.journal import Journal
from trialbook.core.roles import Caller, Role
from trialbook.core.scopes import (
    CLOSING,
    EVERYTHING,
    RECORDS,
    REPORTS,
    SIGNATURES,
    TERMS,
    Scope,
    Subject,
    fields_of,
)
from trialbook.core.times import TimeText
from trialbook.language import Text

MAX_EVENTS = 10_000


class Draft(Input):
    """An event as a client sends it."""

    needs: ClassVar[Role] = "engineer"
    taken_when_closed: ClassVar[bool] = False

    type: str
    id: Id | None = Field(None, description="The client's own id. Give one, and a retry is safe.")
    occurred_at: TimeText | None = Field(
        None, description="A date or a time, by default now. With no offset it is local time."
    )
    made_by: Name | None = Field(
        None,
        description="Who entered it, by the sender's word. It gives no rights. In a trial, an engineer can correct it.",
    )

    @classmethod
    def scope(cls, state: "State", event: Event) -> Scope:
        """What such an event changes and rests on. `event` is as it was sent or stored, with its `sequence`.

        Each kind says this itself, and a test fails for one that does not. Until then it clashes with everything.
        """
        return Scope([EVERYTHING])


class Correction(Draft):
    """Base of `record_corrected`; each kind of stream types its own `changes`."""

    needs = "operator"

    type: Literal["record_corrected"]
    target: Id = Field(description="The id of the event that made the record.")
    reason: Reason

    @classmethod
    def scope(cls, state: "State", event: Event) -> Scope:
        return Scope(
            [
                each
                for record in state.subjects_of(event["target"])
                for each in fields_of(record, event["changes"])
            ]
        )


class RecordVoided(Draft):
    """Takes a record out of the figures. It stays in the log."""

    needs = "operator"

    type: Literal["record_voided"]
    target: Id = Field(description="The id of the event that made the record.")
    reason: Reason

    @classmethod
    def scope(cls, state: "State", event: Event) -> Scope:
        return Scope(state.subjects_of(event["target"]))


class Closing(Draft):
    """Base of the events that fix a verdict, which rests on every record."""

    @classmethod
    def scope(cls, state: "State", event: Event) -> Scope:
        return Scope([CLOSING], [RECORDS, TERMS])


class Reopening(Draft):
    """Base of the events that undo a closing, and with it the signatures and an issued report."""

    @classmethod
    def scope(cls, state: "State", event: Event) -> Scope:
        return Scope([CLOSING], [SIGNATURES, REPORTS])


def parse_draft(sent: object, models: Mapping[str, type[Draft]]) -> Draft:
    if not isinstance(sent, dict):
        message = Text("An event must be a JSON object. Send one object, or a list of them.")
        raise Refusal("invalid_event", message)
    name = sent.get("type")
    if not isinstance(name, str) or name not in models:
        message = Text("type is {name}, but must be one of: {names}.").fill(
            name=Text("missing") if name is None else f"'{quoted(name)}'", names=", ".join(models)
        )
        raise Refusal("unknown_event_type", message, field="type")
    return parse(models[name], sent)


def too_many_events(count: int) -> Problem:
    message = Text("The list has {count} events, and the limit is {limit}. Send it in parts.")
    return TooLarge("too_many_events", message.fill(count=count, limit=MAX_EVENTS))


def parse_drafts(body: object, models: Mapping[str, type[Draft]]) -> list[Draft]:
    """A request's one event or list of events, or a problem that lists what is wrong with them."""
    sent = body if isinstance(body, list) else [body]
    if not sent:
        raise Refusal("no_events", Text("The list is empty. Send at least one event."))
    if len(sent) > MAX_EVENTS:
        raise too_many_events(len(sent))
    drafts, problems = [], []
    for index, each in enumerate(sent):
        try:
            drafts.append(parse_draft(each, models))
        except Problem as problem:
            problems.append(problem.at(index).with_traceback(None))
            problem.__context__ = None  # which holds all of Pydantic's errors
            if sum(len(found.errors) or 1 for found in problems) >= MAX_LISTED_ERRORS:
                break
    if problems:
        raise together(problems)
    return drafts


class Projection(NamedTuple):
    """What is stored with every append, so that lists and polls need no fold."""

    card: BaseModel
    figures: BaseModel


class Topic(ABC):
    """A part of a stream's state that has events of its own, which never move a figure."""

    models: ClassVar[Mapping[str, type[Draft]]]

    @abstractmethod
    def check(self, state: "State", event: Event, caller: Caller) -> None:
        """Raise a `Refusal`, or complete the fields that will be stored. Changes nothing else."""

    @abstractmethod
    def evolve(self, state: "State", event: Event) -> None:
        """Take in one of its events, through `state.journal`."""

    def printed(self) -> object:
        """What a report prints of it, as a value that is never changed in place. See `State.printed`."""
        return None


TopicT = TypeVar("TopicT", bound=Topic)


class State(ABC):
    """A stream's events, folded. It is built from the first event and changed only by `evolve`."""

    kind: ClassVar[str]
    noun: ClassVar[Text]
    models: ClassVar[Mapping[str, type[Draft]]]  # by type of event

    def __init__(self, opening: Event) -> None:
        self.id: str = opening["stream"].partition("/")[2]
        self.version = 1
        self.head = NO_HASH
        self.recorded_at: str = opening["recorded_at"]
        self.closing: Event | None = None
        self.journal = Journal()  # `evolve` makes every change through it
        self.topics: dict[str, Topic] = {}  # by type of event

    @property
    def closed(self) -> bool:
        return self.closing is not None

    def _add_topic(self, topic: TopicT) -> TopicT:
        self.topics |= dict.fromkeys(topic.models, topic)
        return topic

    @classmethod
    def stream(cls, id: str) -> str:
        return f"{cls.kind}/{id}"

    @classmethod
    def not_found(cls, id: str) -> Problem:
        message = Text("There is no {noun} '{id}'. Check the id.")
        return NotFound(f"{cls.kind}_not_found", message.fill(noun=cls.noun, id=quoted(id)))

    @abstractmethod
    def decide(self, draft: Draft, caller: Caller, present: int) -> Event:
        """The fields to store for a draft, with `type` and `occurred_at`, or a `Problem`. Changes nothing."""

    def validate_imported(self, event: Event) -> None:  # noqa: B027
        """Raise a `Problem` if the next event of a file is one that `decide` would have refused."""

    @abstractmethod
    def evolve(self, event: Event) -> None:
        """Take in the next stored event."""

    @abstractmethod
    def project(self) -> Projection: ...

    def verdict_status(self) -> object:
        """What alerts compare before and after each append. It must cost far less than `project`."""
        return None

    def printed(self) -> object:
        """All in the report of a closed stream that can still change. Signatures cover it, and lapse if it does."""
        return [topic.printed() for topic in dict.fromkeys(self.topics.values())]

    @abstractmethod
    def number_of(self, id: str) -> int | None:
        """The sequence of the event with this id. None if there is none."""

    @abstractmethod
    def standing(self, id: str) -> Event | None:
        """The fields of a record as they stand now. None if there is no such record, or it is voided."""

    def machine_name(self, name: str) -> str:
        """What the machine that has, or once had, this name is called now."""
        return name

    def subjects_of(self, id: str) -> list[Subject]:
        """Where a record lies among the subjects that events change."""
        return [(*RECORDS, self.number_of(id))]

    @abstractmethod
    def in_words(self, event: Event) -> Text:
        """What a stored event did. It names records by number and description, and never by id."""
