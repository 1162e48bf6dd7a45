"""Signing a report in three steps, and issuing it under a number (docs/reports.md)."""

import unicodedata
from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, Literal, NamedTuple, Protocol, get_args

from pydantic import Field

from trialbook.core.errors import Conflict, Problem, Refusal
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Input, Line, Name, Paragraph
from trialbook.core.roles import Caller
from trialbook.core.scopes import (
    CONTENT,
    REPORTS,
    SIGNATURES,
    Scope,
)
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text, joined, ngettext, pgettext
from trialbook.topics.questions import Questioned

Step = Literal["prepared", "checked", "approved"]
STEPS: tuple[Step, ...] = get_args(Step)
ReportNumber = Annotated[Name, Field(max_length=64)]

STEP_NAMES = {
    "prepared": pgettext("a report", "preparing"),
    "checked": pgettext("a report", "checking"),
    "approved": pgettext("a report", "approving"),
}
_NOT_YET: dict[Step, Text] = {
    "prepared": Text("it is not signed as prepared"),
    "checked": Text("it is not signed as checked"),
    "approved": Text("it is not signed as approved"),
}


class Station(Input):
    """The body that issues reports."""

    name: Name
    address: Line | None = None
    contact: Line | None = Field(default=None, description="A telephone number or an email address.")


class ReportSigned(Draft):
    """Signs the report in the name of the token's holder. The steps go in order, after closing."""

    taken_when_closed = True

    type: Literal["report_signed"]
    step: Step

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*SIGNATURES, event["step"])], [CONTENT, REPORTS])


class ReportIssued(Draft):
    """Issues the signed report. From then on it does not change."""

    taken_when_closed = True

    type: Literal["report_issued"]
    number: ReportNumber = Field(description="It can be used once in an installation.")
    replaces: ReportNumber | None = Field(
        default=None, description="By default, the last one issued, if any."
    )
    reason: Paragraph | None = Field(default=None, description="Why it replaces that one.")
    station: Station | None = Field(default=None, description="The server puts in its own, if one is set.")

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([REPORTS], [CONTENT])


class Issue(NamedTuple):
    event: Event
    signatures: tuple[Event, ...]

    @property
    def number(self) -> str:
        return str(self.event["number"])

    @property
    def version(self) -> int:
        return int(self.event["sequence"])


def number_key(number: str) -> str:
    """Numbers that differ only in case, spaces or the width of their characters are one number."""
    return "".join(unicodedata.normalize("NFKC", number).casefold().split())


def number_taken(number: str) -> Problem:
    message = Text("A report was already issued as {number}. Give this one a number of its own.")
    return Conflict("report_number_taken", message.fill(number=number), field="number")


class Reported(Protocol):
    """A part of the report that may change after closing."""

    @property
    def changed_by(self) -> Mapping[str, Event]: ...


class Issuing(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {
        "report_signed": ReportSigned,
        "report_issued": ReportIssued,
    }

    def __init__(self, *reported: Reported) -> None:
        self._reported = reported
        self._signatures: tuple[Event, ...] = ()  # since the last issue, also those that were cancelled
        self.issues: list[Issue] = []

    def _still_holds(self, state: State, event: Event) -> bool:
        """Reopening cancels a step, and so does a change of the particulars or the actions."""
        if state.closing is None:
            return False
        changes = (state.closing, *(each for part in self._reported for each in part.changed_by.values()))
        return all(each["sequence"] < event["sequence"] for each in changes)

    def signatures(self, state: State) -> tuple[Event, ...]:
        """Those that stand on the report that is to be issued next."""
        return self._signatures if self._signatures and self._still_holds(state, self._signatures[0]) else ()

    def next_step(self, state: State) -> Step | None:
        return next(iter(STEPS[len(self.signatures(state)) :]), None)

    def current(self, state: State) -> Issue | None:
        """The last report, unless another is on its way."""
        if self.issues and not self._signatures and self._still_holds(state, self.issues[-1].event):
            return self.issues[-1]
        return None

    def named(self, number: str) -> Issue | None:
        return next((each for each in self.issues if number_key(each.number) == number_key(number)), None)

    def lacking(self, state: Questioned) -> Iterator[tuple[str, Text]]:
        """All that stands in the way of issuing: its kind, and what to tell a person."""
        if not state.closed:
            yield "closing", Text("the {noun} is not closed").fill(noun=state.noun)
        for step in STEPS[len(self.signatures(state)) :]:
            yield "step", _NOT_YET[step]
        if count := state.open_questions:
            yield (
                "answer",
                ngettext("{n} question needs an answer", "{n} questions need an answer", count).fill(n=count),
            )
        if count := len(state.unruled_faults()):
            yield (
                "ruling",
                ngettext("{n} fault needs a ruling", "{n} faults need a ruling", count).fill(n=count),
            )

    def check(self, state: State, event: Event, caller: Caller) -> None:
        assert isinstance(state, Questioned)
        if event["type"] == "report_signed":
            self._check_step(state, event["step"])
            return
        if lacking := list(self.lacking(state)):
            raise _not_ready(lacking)
        if self.named(event["number"]):
            raise number_taken(event["number"])
        last = self.issues[-1] if self.issues else None
        if "replaces" in event and (last is None or self.named(event["replaces"]) is not last):
            message = Text(
                "{number} is not the last report of this {noun}. Leave replaces out, or name that one."
            )
            raise Refusal(
                "unknown_report", message.fill(number=event["replaces"], noun=state.noun), field="replaces"
            )
        if last:
            event["replaces"] = last.number
        if "station" in event:
            event["station"] = Station.model_validate(event["station"]).model_dump(exclude_none=True)

    def _check_step(self, state: State, step: Step) -> None:
        if not state.closed:
            message = Text("The {noun} is still open. Close it, then sign its report.")
            raise Conflict(f"{state.kind}_not_closed", message.fill(noun=state.noun), field="type")
        signed, at = self.signatures(state), STEPS.index(step)
        if at < len(signed):
            message = Text("{name} has signed this step already.").fill(name=signed[at]["recorded_by"])
            raise Conflict("step_out_of_order", message, field="step")
        if at > len(signed):
            message = Text("The steps go in order, and {lacking}.").fill(lacking=_NOT_YET[STEPS[len(signed)]])
            raise Conflict("step_out_of_order", message, field="step")

    def evolve(self, state: State, event: Event) -> None:
        if event["type"] == "report_issued":
            state.journal.append(self.issues, Issue(event, self._signatures))
            state.journal.set(self, "_signatures", ())
        else:
            earlier = self._signatures[: STEPS.index(event["step"])]
            state.journal.set(self, "_signatures", (*earlier, event))


def _not_ready(lacking: list[tuple[str, Text]]) -> Problem:
    message = Text("The report cannot be issued yet: {lacking}.")
    each = [Conflict("not_ready_to_issue", message.fill(lacking=text), field=kind) for kind, text in lacking]
    whole = joined((text for _, text in lacking), Text("; "))
    return Conflict("not_ready_to_issue", message.fill(lacking=whole), errors=each)
