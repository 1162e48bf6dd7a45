"""Questions, their answers and a witness's objections, for any kind of stream (docs/questions.md)."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from hashlib import blake2b
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from trialbook.core.errors import Conflict, Refusal
from trialbook.core.hash_chain import Event, canonical
from trialbook.core.inputs import Id, Reason, quoted
from trialbook.core.questions import Question, QuestionState, question_id, question_order, record_number
from trialbook.core.roles import Caller
from trialbook.core.scopes import CONTENT, EVENTS, OBJECTIONS, PARTICULARS, RECORDS, REPORTS, TERMS, Scope
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text

MAX_OBJECTIONS = 200


class QuestionAnswered(Draft):
    """Says that the records of a question stand, and why. It lapses if they change."""

    taken_when_closed = True

    type: Literal["question_answered"]
    question: Id = Field(description="The question's id.")
    answer: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        assert isinstance(state, Questioned)
        question = event["question"]
        answer = (*CONTENT, "answers", question)
        if event["sequence"] <= state.version:  # A stored one is asked only what it changed.
            return Scope([answer])
        if doubt := state.doubt_named(question):
            asked = [
                each
                for id in doubt.records
                for each in (*state.subjects_of(id), (*EVENTS, state.number_of(id)))
            ]
        else:  # It may have gone with a change to the record that it is numbered by.
            number = question.partition("-")[0]
            asked = [PARTICULARS, (*RECORDS, int(number) if number.isdecimal() else None)]
        return Scope([answer], [*asked, TERMS, REPORTS])


class ObjectionRaised(Draft):
    """Disputes a record, a correction or a ruling. It opens a question, and changes no figure."""

    needs = "witness"
    taken_when_closed = True

    type: Literal["objection_raised"]
    target: Id | Literal["/opened"] = Field(description="The id of the event that is disputed.")
    text: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        own = (*OBJECTIONS, state.number_of(event["target"]), event["sequence"])
        return Scope([own], state.subjects_of(event["target"]))


class Doubt(NamedTuple):
    """What a check found, before it is joined to its answer. `Questioned.doubt` makes one."""

    id: str
    code: str
    text: Text
    records: tuple[str, ...]
    basis: str  # a digest of what is asked about: an answer holds while it stays the same
    decisive: Callable[[], bool]
    objection: Event | None = None


def digest(*facts: object) -> int:
    return int.from_bytes(blake2b(repr(facts).encode(), digest_size=8).digest())


def basis_of(digests: int) -> str:
    """From the sum of any number of digests, which can be kept up as records come and go."""
    return f"{digests % 2**64:016x}"


class Answers(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {"question_answered": QuestionAnswered}

    def __init__(self) -> None:
        self.latest: dict[str, Event] = {}  # by question
        self.given: dict[str, tuple[Event, ...]] = {}  # by question: all but those that repeat the one before
        self.on_record: dict[str, Event] = {}  # the latest, by the number with which its question's id starts

    def check(self, state: State, event: Event, caller: Caller) -> None:
        assert isinstance(state, Questioned)
        doubt = state.doubt_named(event["question"])
        if doubt is None:
            message = Text(
                "There is no question '{id}'. Its records may have been put right. Read the questions again."
            )
            raise Refusal("unknown_question", message.fill(id=quoted(event["question"])), field="question")
        event["basis"] = doubt.basis

    def evolve(self, state: State, event: Event) -> None:
        state.journal.put(self.latest, event["question"], event)
        state.journal.put(self.on_record, event["question"].partition("-")[0], event)
        given = self.given.get(event["question"], ())
        if not given or any(event.get(name) != given[-1].get(name) for name in ("answer", "basis")):
            state.journal.put(self.given, event["question"], (*given, event))

    def printed(self) -> object:
        return dict(self.given)

    def holding(self, question: str, basis: str) -> Event | None:
        answer = self.latest.get(question)
        return answer if answer and answer.get("basis") == basis else None


class Objections(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {"objection_raised": ObjectionRaised}

    def __init__(self) -> None:
        self.raised: list[Event] = []

    def check(self, state: State, event: Event, caller: Caller) -> None:
        assert isinstance(state, Questioned)
        if state.number_of(event["target"]) is None:
            message = Text("There is no record '{id}'. Give the id of the event that you dispute.")
            raise Refusal("unknown_record", message.fill(id=event["target"]), field="target")
        if len(self.raised) >= MAX_OBJECTIONS:
            message = Text(
                "There may be {limit} objections at most. Put further ones to the station in writing."
            )
            raise Conflict("too_many_objections", message.fill(limit=MAX_OBJECTIONS), field="type")

    def evolve(self, state: State, event: Event) -> None:
        state.journal.append(self.raised, event)

    def printed(self) -> object:
        return len(self.raised)


class Questioned(State):
    """A stream that raises questions. A kind of stream supplies `number_of` and `_doubts`."""

    def __init__(self, opening: Event) -> None:
        super().__init__(opening)
        self.answers = self._add_topic(Answers())
        self.objections = self._add_topic(Objections())

    @abstractmethod
    def _doubts(self) -> Iterable[Doubt]:
        """What the stream's own checks find, in any order."""

    def _turns_on(self, id: str) -> bool:
        """Whether the verdict would change if an objection to this event were upheld."""
        return False

    def unruled_faults(self) -> list[str]:
        """The ids of the faults that await an engineer's ruling, in the order of the log."""
        return []

    def edition(self, id: str) -> object:
        """Changes whenever the record does."""
        return canonical(self.standing(id) or {})

    def doubt(
        self,
        code: str,
        records: Sequence[str],
        text: Text,
        *,
        decisive: Callable[[], bool] = bool,
        key: str = "",
        facts: object = None,
    ) -> Doubt:
        """`key` tells apart doubts with one code and one first record.

        An answer lapses when a record changes, or `facts`: plain values in doubt that no record holds.
        """
        id = question_id(self.number_of(records[0]) or 1, f"{code}-{key}" if key else code)
        basis = basis_of(digest(facts, [(each, self.edition(each)) for each in records]))
        return Doubt(id, code, text, tuple(records), basis, decisive)

    def doubt_named(self, id: str) -> Doubt | None:
        return next((each for each in (*self._objected(), *self._own_named(id)) if each.id == id), None)

    def _own_named(self, id: str) -> Iterable[Doubt]:
        """At least the one with this id. A long stream can do better than to list all."""
        return self._doubts()

    def _own_open(self) -> int:
        return self._unanswered(self._doubts())

    @property
    def open_questions(self) -> int:
        return self._own_open() + self._unanswered(self._objected())

    def _unanswered(self, doubts: Iterable[Doubt]) -> int:
        return sum(self.answers.holding(each.id, each.basis) is None for each in doubts)

    def questions(
        self, state: QuestionState | None = None, *, after: str | None = None, about: Collection[str] = ()
    ) -> Iterator[Question]:
        """In the order of the log, and with `about` only those that name one of these events.

        `decisive` is worked out as each is taken, so take them while the stream's lock is held.
        """
        doubts = self._own_about(about) if about else self._doubts()
        start, wanted = question_order(after or "0"), frozenset(about)
        for each in sorted((*doubts, *self._objected()), key=lambda doubt: question_order(doubt.id)):
            answer = self.answers.holding(each.id, each.basis)
            named = (*each.records, each.objection["id"]) if each.objection else each.records
            if (
                state in (None, "open" if answer is None else "answered")
                and question_order(each.id) > start
                and not (wanted and wanted.isdisjoint(named))
            ):
                yield Question(
                    each.id, each.code, each.text, each.records, each.decisive(), answer, each.objection
                )

    def open_doubts(self, about: Collection[str]) -> list[Doubt]:
        """The stream's own open questions that name one of these records, without the cost of `decisive`."""
        named = (each for each in self._own_about(about) if not set(about).isdisjoint(each.records))
        return [each for each in named if self.answers.holding(each.id, each.basis) is None]

    def _own_about(self, records: Collection[str]) -> Iterable[Doubt]:
        """At least those that name one of the records."""
        return self._doubts()

    def _objected(self) -> Iterator[Doubt]:
        for event in self.objections.raised:
            target = event["target"]
            text = Text("{name} objects to record {record}: “{text}” Answer it, after any correction.").fill(
                name=event["recorded_by"],
                record=record_number(self.number_of(target) or 1),
                text=event["text"],
            )
            basis, turns = basis_of(digest(self.edition(target))), partial(self._turns_on, target)
            yield Doubt(
                question_id(event["sequence"], "objection"), "objection", text, (target,), basis, turns, event
            )
