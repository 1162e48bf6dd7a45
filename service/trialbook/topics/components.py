"""The engineer's list of components, and which names mean the same one. No record is touched."""

import unicodedata
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from trialbook.core.errors import Conflict
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Name
from trialbook.core.roles import Caller
from trialbook.core.scopes import CONTENT, REPORTS, Scope, Subject
from trialbook.core.streams import Draft, State, Topic
from trialbook.language import Text

MAX_COMPONENTS = 500


class ComponentsListed(Draft):
    """The components that the field log offers. It replaces the list before; a fault may still name any other."""

    taken_when_closed = True

    type: Literal["components_listed"]
    components: list[Name] = Field(max_length=MAX_COMPONENTS)

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*CONTENT, "list of components")], [REPORTS])


class ComponentMerged(Draft):
    """Faults and actions under one name are counted under the other, in the past and from now on."""

    taken_when_closed = True

    type: Literal["component_merged"]
    component: Name
    into: Name

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([_subject(event["component"])], [_subject(event["into"]), REPORTS])


class ComponentSeparated(Draft):
    """Undoes the merging of this name."""

    taken_when_closed = True

    type: Literal["component_separated"]
    component: Name

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([_subject(event["component"])], [REPORTS])


def tidied(name: str) -> str:
    return " ".join(name.split())


def _plain(name: str) -> str:
    # A Chinese keyboard gives full-width letters and digits as readily as plain ones.
    return unicodedata.normalize("NFKC", tidied(name)).casefold()


def _subject(name: str) -> Subject:
    return (*CONTENT, "components", _plain(name))


class Merge(NamedTuple):
    name: str
    into: str


class ComponentNames(NamedTuple):
    """It never changes in place, so it can be read outside the state's lock. Both tables are by plain name."""

    listed: Mapping[str, str]
    merges: Mapping[str, Merge]

    def name(self, spelling: str) -> str:
        """What the component is called after merging, as the list spells it."""
        while merge := self.merges.get(key := _plain(spelling)):
            spelling = merge.into
        return self.listed.get(key) or tidied(spelling)

    def key(self, spelling: str) -> str:
        """The same for all the spellings of one component."""
        return _plain(self.name(spelling))

    @property
    def offered(self) -> list[str]:
        """The list, after merging."""
        return list({self.key(each): self.name(each) for each in self.listed.values()}.values())


class Components(Topic):
    models: ClassVar[Mapping[str, type[Draft]]] = {
        "components_listed": ComponentsListed,
        "component_merged": ComponentMerged,
        "component_separated": ComponentSeparated,
    }

    def __init__(self) -> None:
        self.names = ComponentNames({}, {})
        self.regrouped_by: Event | None = None  # the last merging or separating

    def check(self, state: State, event: Event, caller: Caller) -> None:
        if event["type"] == "components_listed":
            return
        names, name = self.names, event["component"]
        is_merged = _plain(name) in names.merges
        if event["type"] == "component_separated":
            if not is_merged:
                message = Text("“{name}” is not merged into another component. Check the name.")
                raise Conflict("not_merged", message.fill(name=name), field="component")
        elif is_merged or names.key(name) == names.key(event["into"]):
            message = Text("“{name}” and “{other}” are one component already.")
            other = names.name(name) if is_merged else event["into"]
            raise Conflict("already_merged", message.fill(name=name, other=other), field="component")
        elif len(names.merges) >= MAX_COMPONENTS:
            message = Text("A trial can have {limit} merged names. Separate one first.")
            raise Conflict("too_many_merges", message.fill(limit=MAX_COMPONENTS), field="component")

    def evolve(self, state: State, event: Event) -> None:
        listed, merges = self.names.listed, dict(self.names.merges)
        if event["type"] == "components_listed":
            listed = {_plain(each): tidied(each) for each in event["components"]}
        else:
            name = tidied(event["component"])
            if event["type"] == "component_merged":
                merges[_plain(name)] = Merge(name, tidied(event["into"]))
            else:
                del merges[_plain(name)]
            state.journal.set(self, "regrouped_by", event)
        state.journal.set(self, "names", ComponentNames(listed, merges))
