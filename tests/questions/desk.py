"""A trial with no database, which takes requests from several people."""

from datetime import datetime

from trialbook.core import hash_chain, times
from trialbook.core.errors import Problem
from trialbook.core.roles import Caller
from trialbook.core.streams import parse_drafts
from trialbook.logbook.append import Batch, PendingEvents, sealed
from trialbook.logbook.fold import advance, start
from trialbook.standards.catalog import load_catalog
from trialbook.trial.decisions.decide import opening
from trialbook.trial.model.events import EVENT_MODELS, NewTrial
from trialbook.trial.stream import Trial

STANDARDS = load_catalog(None)
ENGINEER = Caller("engineer", "Engineer", "engineer")
DRIVER, MECHANIC = Caller("driver", "Driver", "operator"), Caller("mechanic", "Mechanic", "operator")
NOW = times.instant_of(datetime.fromisoformat("2026-12-01T12:00+08:00"))


class Desk:
    """Its clock stands still, unless a request says when it is sent."""

    def __init__(self, standard="t-cama-118-2025", opened=NOW, **terms):
        new = NewTrial.model_validate({"id": "t1", "standard": standard, **terms})
        event = {**opening(new, STANDARDS[standard], "Asia/Shanghai", opened), "id": "/opened"}
        self.texts = [sealed(event, "trial/t1", 1, hash_chain.NO_HASH, ENGINEER, times.utc_text(opened)).text]
        self.trial = start(Trial, self.texts[0])

    def send(self, *events, by=ENGINEER, at=NOW):
        pending = PendingEvents(self.trial, {}, at)
        outcome = pending.answer(Batch(parse_drafts(list(events), EVENT_MODELS), by))
        pending.keep()
        if isinstance(outcome, Problem):
            raise outcome
        self.texts += [link.text for link in pending.links]
        return self

    def send_each(self, *events, by=ENGINEER):
        for event in events:
            self.send(event, by=by)
        return self

    def replayed(self):
        trial = start(Trial, self.texts[0])
        advance(trial, self.texts[1:])
        return trial

    @property
    def outcome(self):
        card = self.trial.project().card
        return card.verdict, card.can_still_pass

    def asked(self):
        """The open questions, as the records of each by its code."""
        found = {}
        for question in self.trial.questions("open"):
            found.setdefault(question.code, []).append(question.records)
        return found
