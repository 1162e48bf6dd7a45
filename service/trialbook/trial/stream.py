"""A trial as a kind of stream on the log."""

from collections.abc import Collection, Iterable

from trialbook.core import times
from trialbook.core.hash_chain import ENVELOPE, Event
from trialbook.core.roles import COMMAND_LINE, Caller
from trialbook.core.streams import Draft, Projection, parse_draft
from trialbook.language import Text
from trialbook.topics.issuing import ReportIssued
from trialbook.topics.questions import Doubt, QuestionAnswered
from trialbook.trial.decisions.decide import decide
from trialbook.trial.figures.decisive import turns_on
from trialbook.trial.figures.verdict import VerdictStatus, verdict_status
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.state import TrialState
from trialbook.trial.views.event_words import in_words
from trialbook.trial.views.overview import project
from trialbook.trial.views.questions import doubts_of

_NOT_SENT = ENVELOPE - {"id"} | {"basis", "recorded_as"}


class Trial(TrialState):
    models = EVENT_MODELS

    def decide(self, draft: Draft, caller: Caller, present: int) -> Event:
        return decide(self, draft, caller, present)

    def validate_imported(self, event: Event) -> None:
        sent = {name: value for name, value in event.items() if name not in _NOT_SENT}
        draft = parse_draft(sent, EVENT_MODELS)
        # Another release may ask other questions: its answers do no harm, and its reports were rightly issued.
        if not isinstance(draft, QuestionAnswered | ReportIssued):
            decide(self, draft, COMMAND_LINE, times.place(event["recorded_at"], self.terms.zone)[0])

    def in_words(self, event: Event) -> Text:
        return in_words(self, event)

    def project(self) -> Projection:
        return project(self)

    def verdict_status(self) -> VerdictStatus:
        return verdict_status(self)

    def _doubts(self) -> Iterable[Doubt]:
        return doubts_of(self, index := self._examined(), index.all())

    def _own_named(self, id: str) -> Iterable[Doubt]:
        return doubts_of(self, index := self._examined(), index.named(id))

    def _own_about(self, records: Collection[str]) -> Iterable[Doubt]:
        return doubts_of(self, index := self._examined(), index.about(records))

    def _turns_on(self, id: str) -> bool:
        return turns_on(self, self._subjects.get(id, id))
