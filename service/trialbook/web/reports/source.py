"""What a report is written from: one version of a log, which no one else holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import orjson

from trialbook.core.hash_chain import Event, Link
from trialbook.core.questions import Question
from trialbook.inspection.stream import Inspection
from trialbook.language import Language, Text
from trialbook.language.formats import when
from trialbook.logbook.issuing import context_of, station_of
from trialbook.logbook.second_look import slips_of
from trialbook.service import Service
from trialbook.topics.issuing import Issue, Station
from trialbook.topics.particulars import Particulars
from trialbook.trial.stream import Trial
from trialbook.web.reports.document import Content, Small
from trialbook.web.wording.sentences import together

StateT_co = TypeVar("StateT_co", bound=Trial | Inspection, covariant=True)

_WARNINGS_AFTER_0_2 = ("similar_machines", "similar_samples")


@dataclass(frozen=True)
class Source(Generic[StateT_co]):
    """`issue` is None until the report is issued. It is then the last event of `state`.

    `unstored` are the events that are stored only together with this report, while it is being issued.
    """

    service: Service
    state: StateT_co
    language: Language
    issue: Issue | None
    unstored: Sequence[Link] = ()

    @property
    def is_of_release_0_2(self) -> bool:
        """That release kept no files. Its reports are written from the log, and must get no new warnings."""
        return self.issue is not None and not self.issue.has_files

    def prints_warning(self, code: str) -> bool:
        return not (self.is_of_release_0_2 and code in _WARNINGS_AFTER_0_2)

    def questions(self) -> list[Question]:
        """No report is issued with an open question. One that is open here was first asked by a later release."""
        return list(self.state.questions("answered" if self.issue else None))

    def event(self, sequence: int) -> Event:
        pending = [each for each in self.unstored if each.sequence == sequence]
        [link] = pending or self.service.logbook.links(type(self.state), self.state.id, sequence - 1, 1)
        event: Event = orjson.loads(link.text)
        return event

    @property
    def timezone(self) -> str:
        state = self.state
        return state.terms.timezone if isinstance(state, Trial) else state.zone.key

    @property
    def stated(self) -> Particulars:
        return self.state.particulars.stated

    @cached_property
    def signatures(self) -> tuple[Event, ...]:
        state = self.state
        if self.issue:
            return self.issue.signatures
        return state.issuing.signatures(state, context_of(self.service.logbook, type(state), state.id))

    @property
    def slips(self) -> list[Text]:
        """The particulars that warrant a second look."""
        return [] if self.is_of_release_0_2 else slips_of(self.state, self.service.standards)

    @property
    def station(self) -> Station | None:
        if self.issue is None:
            return station_of(self.service.database)
        copied = self.issue.event.get("station")
        return None if copied is None else Station.model_validate(copied)

    def time(self, moment: str | None) -> str:
        return when(moment, self.timezone)

    def day(self, moment: str | None) -> str:
        return self.time(moment)[: len("2026-06-01")]

    def by(self, event: Event) -> Text:
        return together(event["recorded_by"], " · ", self.time(event["recorded_at"]))

    def signed(self, name: Content, moment: str) -> Content:
        """For a cell that says who recorded something, and when."""
        return [name, Small(self.time(moment))]


AnySource = Source[Trial | Inspection]
