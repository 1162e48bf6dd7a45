"""Corrective actions: what was done about a component, on which machines, and from when."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from pydantic import Field

from trialbook.core.errors import Conflict, Refusal
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Id, Name, Paragraph, Reason
from trialbook.core.roles import Caller
from trialbook.core.scopes import CONTENT, REPORTS, Scope
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text
from trialbook.topics.components import Components

MAX_ACTIONS = 500
MAX_NAMED = 1000


class ActionRecorded(Draft):
    """A fix for a component, in force from `occurred_at`. No fault leaves the count for it."""

    taken_when_closed = True

    type: Literal["action_recorded"]
    component: Name
    action: Reason = Field(description="What was done.")
    cause: Paragraph | None = Field(None, description="What brought the faults about.")
    machines: list[Id] | None = Field(None, min_length=1, max_length=MAX_NAMED, description="By default all.")
    faults: list[Id] | None = Field(None, max_length=MAX_NAMED, description="Those that led to it.")
    design_change: bool = Field(
        True,
        description="A design change during the trial is a deviation. False for a change of upkeep or use.",
    )

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*CONTENT, "actions", event["sequence"])], [REPORTS])


class ActionWithdrawn(Draft):
    """Takes back an action that was recorded wrongly. It stays in the log and in the report."""

    taken_when_closed = True

    type: Literal["action_withdrawn"]
    target: Id = Field(description="The id of the action.")
    reason: Reason

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*CONTENT, "actions", state.number_of(event["target"]))], [REPORTS])


class Actions(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {
        "action_recorded": ActionRecorded,
        "action_withdrawn": ActionWithdrawn,
    }

    def __init__(self, components: Components) -> None:
        self._components = components
        self._last: Event | None = None
        self.recorded: dict[str, Event] = {}
        self.withdrawals: dict[str, Event] = {}  # by action

    @property
    def standing(self) -> list[Event]:
        return [each for id, each in self.recorded.items() if id not in self.withdrawals]

    @property
    def changed_by(self) -> Mapping[str, Event]:
        """The last events that changed what a report says of the actions."""
        last = (self._last, self._components.regrouped_by) if self._last else ()
        return {each["type"]: each for each in last if each}

    def check(self, state: State, event: Event, caller: Caller) -> None:
        if event["type"] == "action_withdrawn":
            if event["target"] not in self.recorded or event["target"] in self.withdrawals:
                message = Text("There is no action '{id}', or it is withdrawn already. Check the id.")
                raise Refusal("unknown_action", message.fill(id=event["target"]), field="target")
            return
        if len(self.recorded) >= MAX_ACTIONS:
            message = Text("A trial can have {limit} actions.")
            raise Conflict("too_many_actions", message.fill(limit=MAX_ACTIONS), field="type")
        for id in event.get("faults", ()):
            if (state.standing(id) or {}).get("type") != "fault_reported":
                message = Text(
                    "There is no fault '{id}' for the action to answer, or it is voided. Check the id."
                )
                raise Refusal("unknown_fault", message.fill(id=id), field="faults")

    def evolve(self, state: State, event: Event) -> None:
        if event["type"] == "action_withdrawn":
            state.journal.put(self.withdrawals, event["target"], event)
        else:
            state.journal.put(self.recorded, event["id"], event)
        state.journal.set(self, "_last", event)

    def printed(self) -> object:
        """A report groups faults into components only to follow up an action."""
        names = self._components.names
        return [names.name(each["component"]) for each in self.standing], self.changed_by
