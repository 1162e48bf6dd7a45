"""Signing a report in three steps, and issuing it under a number (docs/reports.md)."""

import unicodedata
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Annotated, ClassVar, Literal, NamedTuple, Protocol, get_args

from pydantic import Field

from trialbook.core.errors import Conflict, Forbidden, Problem, Refusal
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Input, Line, Name, Paragraph, Reason, quoted
from trialbook.core.roles import Caller
from trialbook.core.scopes import CONTENT, REPORTS, SIGNATURES, Scope
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text, joined, ngettext, pgettext
from trialbook.topics.context import Context, context_holds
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
    """Signs the report in the name of the token's holder. The steps go in order, after closing.

    Sent with `seen`, it lapses at any change to what the report prints.
    """

    taken_when_closed = True

    type: Literal["report_signed"]
    step: Step
    context: Context | None = None

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*SIGNATURES, event["step"])], [CONTENT, REPORTS])


class SignatureWithdrawn(Draft):
    """Takes back a signature that stands, and those after it. For its signer, or an admin."""

    taken_when_closed = True

    type: Literal["signature_withdrawn"]
    step: Step
    reason: Paragraph | None = None

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*SIGNATURES, step) for step in STEPS[STEPS.index(event["step"]) :]], [REPORTS])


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
    context: Context | None = None

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([REPORTS], [CONTENT])


class ReportWithdrawn(Draft):
    """Takes an issued report out of force, with no replacement. Its number stays used."""

    taken_when_closed = True

    type: Literal["report_withdrawn"]
    number: ReportNumber
    reason: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([REPORTS])


class Issue(NamedTuple):
    event: Event
    signatures: tuple[Event, ...]

    @property
    def has_files(self) -> bool:
        """Whether it was kept as files. Release 0.2 kept none, and noted no context."""
        return "context" in self.event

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
    """`context`, where a method takes it, is the present one. Without it, only the log is looked at."""

    models: ClassVar[Mapping[str, type[Draft]]] = {
        "report_signed": ReportSigned,
        "signature_withdrawn": SignatureWithdrawn,
        "report_issued": ReportIssued,
        "report_withdrawn": ReportWithdrawn,
    }

    def __init__(self, *reported: Reported) -> None:
        self._reported = reported
        self._printed: object = None
        self.signed: tuple[Event, ...] = ()  # since the last issue, also those that have lapsed
        self.withdrawn_signature: Event | None = None  # until someone signs again
        self.issues: list[Issue] = []
        self.withdrawals: dict[str, Event] = {}  # by the report's number
        self._changes: list[Event] = []

    def watch(self, state: State, event: Event) -> None:
        """Called after each event. From the first signature on, it notes those that change the report."""
        if not (self.signed or self.issues):
            return
        printed = state.printed() if state.closed else None
        if printed != self._printed:
            state.journal.set(self, "_printed", printed)
            if event["type"] not in self.models:
                state.journal.append(self._changes, event)

    def changes_after(self, event: Event) -> list[Event]:
        """The events that changed the report after a signature or an issue."""
        return [each for each in self._changes if each["sequence"] > event["sequence"]]

    def _still_holds(self, state: State, event: Event, context: str | None = None) -> bool:
        """Reopening ends any step or issue, and so does a change of the particulars or the actions."""
        if state.closing is None:
            return False
        covers_content = event["type"] == "report_signed" and "seen" in event
        if covers_content and (self.changes_after(event) or not context_holds(event.get("context"), context)):
            return False
        changes = (state.closing, *(each for part in self._reported for each in part.changed_by.values()))
        return all(each["sequence"] < event["sequence"] for each in changes)

    def signatures(self, state: State, context: str | None = None) -> tuple[Event, ...]:
        """Those that stand on the report that is to be issued next. A step falls with the one before it."""
        return tuple(takewhile(lambda each: self._still_holds(state, each, context), self.signed))

    def next_step(self, state: State, context: str | None = None) -> Step | None:
        return next(iter(STEPS[len(self.signatures(state, context)) :]), None)

    def current(self, state: State) -> Issue | None:
        """The report in force: the last one, unless it is withdrawn or another is on its way."""
        last = self.issues[-1] if self.issues else None
        if last is None or last.number in self.withdrawals or self.signatures(state):
            return None
        return last if self._still_holds(state, last.event) else None

    def named(self, number: str) -> Issue | None:
        return next((each for each in self.issues if number_key(each.number) == number_key(number)), None)

    def lacking(self, state: Questioned, context: str | None = None) -> Iterator[tuple[str, Text]]:
        """All that stands in the way of issuing: its kind, and what to tell a person."""
        if not state.closed:
            yield "closing", Text("the {noun} is not closed").fill(noun=state.noun)
        for step in STEPS[len(self.signatures(state, context)) :]:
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
        match event["type"]:
            case "report_signed":
                self._check_step(state, event)
            case "signature_withdrawn":
                self._check_signer(state, event["step"], caller)
            case "report_issued":
                self._check_issue(state, event)
            case _:
                event["number"] = self._to_withdraw(state, event["number"]).number

    def _check_issue(self, state: Questioned, event: Event) -> None:
        if lacking := list(self.lacking(state, event.get("context"))):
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

    def _check_step(self, state: State, event: Event) -> None:
        if not state.closed:
            message = Text("The {noun} is still open. Close it, then sign its report.")
            raise Conflict(f"{state.kind}_not_closed", message.fill(noun=state.noun), field="type")
        signed, at = self.signatures(state, event.get("context")), STEPS.index(event["step"])
        if at < len(signed):
            message = Text("{name} has signed this step already.").fill(name=signed[at]["recorded_by"])
            raise Conflict("step_out_of_order", message, field="step")
        if at > len(signed):
            message = Text("The steps go in order, and {lacking}.").fill(lacking=_NOT_YET[STEPS[len(signed)]])
            raise Conflict("step_out_of_order", message, field="step")

    def _check_signer(self, state: State, step: Step, caller: Caller) -> None:
        signature = next((each for each in self.signatures(state) if each["step"] == step), None)
        if signature is None:
            message = Text("No signature stands on this step. It may have lapsed, or the report was issued.")
            raise Conflict("not_signed", message, field="step")
        if signature["recorded_by"] != caller.name and not caller.has("admin"):
            message = Text("{name} signed this step. Only they or an admin can withdraw the signature.")
            raise Forbidden("not_your_signature", message.fill(name=signature["recorded_by"]), field="step")

    def _to_withdraw(self, state: State, number: str) -> Issue:
        issue = self.named(number)
        if issue is None:
            raise Refusal("unknown_report", no_such_report(state, number), field="number")
        if issue is not self.issues[-1] or issue.number in self.withdrawals:
            message = Text("Report {number} was replaced or withdrawn already.").fill(number=issue.number)
            raise Conflict("report_not_in_force", message, field="number")
        return issue

    def evolve(self, state: State, event: Event) -> None:
        if event["type"] == "report_withdrawn":
            state.journal.put(self.withdrawals, event["number"], event)
        elif event["type"] == "report_issued":
            state.journal.append(self.issues, Issue(event, self.signed))
            state.journal.set(self, "signed", ())
        else:
            earlier = self.signed[: STEPS.index(event["step"])]
            is_signing = event["type"] == "report_signed"
            state.journal.set(self, "signed", (*earlier, event) if is_signing else earlier)
            state.journal.set(self, "withdrawn_signature", None if is_signing else event)


def no_such_report(state: State, number: str) -> Text:
    message = Text("The {noun} '{id}' has no report {number}. Check the number.")
    return message.fill(noun=state.noun, id=state.id, number=quoted(number))


def _not_ready(lacking: list[tuple[str, Text]]) -> Problem:
    message = Text("The report cannot be issued yet: {lacking}.")
    each = [Conflict("not_ready_to_issue", message.fill(lacking=text), field=kind) for kind, text in lacking]
    whole = joined((text for _, text in lacking), Text("; "))
    return Conflict("not_ready_to_issue", message.fill(lacking=whole), errors=each)
