"""An inspection as a kind of stream on the log."""

from collections.abc import Iterable

from trialbook.core.hash_chain import Event
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, Projection
from trialbook.inspection.decide import decide
from trialbook.inspection.event_words import in_words
from trialbook.inspection.events import EVENT_MODELS
from trialbook.inspection.overview import card_of, detail
from trialbook.inspection.questions import doubts
from trialbook.inspection.questions.decisive import Decisive, on_event, on_everything
from trialbook.inspection.state import InspectionState
from trialbook.language import Text
from trialbook.topics.questions import Doubt, ObjectionRaised


class Inspection(InspectionState):
    models = EVENT_MODELS

    def decide(self, draft: Draft, caller: Caller, present: int) -> Event:
        if not isinstance(draft, ObjectionRaised):
            caller.require("engineer")
        return decide(self, draft, caller, present)

    def _doubts(self) -> Iterable[Doubt]:
        return doubts(self)

    def _turns_on(self, id: str) -> bool:
        return Decisive(self, on_everything if id == self.opening["id"] else on_event(self, id))()

    def in_words(self, event: Event) -> Text:
        return in_words(self, event)

    def project(self) -> Projection:
        whole = detail(self)
        return Projection(card_of(whole), whole)
