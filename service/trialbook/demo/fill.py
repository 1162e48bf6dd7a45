"""Puts the made-up trials into a service, each record on the day on which it would have come."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from trialbook.core import times
from trialbook.core.hash_chain import Event
from trialbook.core.roles import Caller
from trialbook.core.streams import parse_draft
from trialbook.demo.inspection import add_inspection
from trialbook.demo.report import issue_report
from trialbook.demo.trials import ZONE, stories
from trialbook.logbook.append import Batch
from trialbook.logbook.trials import open_trial
from trialbook.service import Service
from trialbook.trial.model.events import EVENT_MODELS, NewTrial
from trialbook.trial.stream import Trial

_ENGINEER = Caller("demo-engineer", "demo engineer", "engineer")
_OPERATOR = Caller("demo-operator", "demo operator", "operator")
_ISSUED_DAYS_AGO = 10
_WITNESS = Caller("demo-witness", "demo witness", "witness")
_BY_ROLE = {each.role: each for each in (_ENGINEER, _OPERATOR, _WITNESS)}
_EVENING = 19 * 3600 * times.SECOND


def fill(service: Service) -> None:
    logbook, zone = service.logbook, ZoneInfo(ZONE)
    real_clock = logbook.clock
    today = times.local(real_clock(), zone).date()

    def go_back(days: int) -> str:
        day = today - timedelta(days)
        logbook.clock = lambda: times.day_start(day, zone) + _EVENING
        return day.isoformat()

    def record(trial: str, event: Event) -> None:
        draft = parse_draft(event, EVENT_MODELS)
        logbook.record(Trial, trial, Batch([draft], _BY_ROLE[draft.needs]))

    try:
        for story in stories():
            go_back(story.days_ago)
            open_trial(logbook, service.standards, ZONE, NewTrial.model_validate(story.opening), _ENGINEER)
            for day, event in sorted(story.events, key=lambda each: each[0]):
                record(story.opening["id"], {"occurred_at": go_back(story.days_ago - day), **event})
        go_back(_ISSUED_DAYS_AGO)
        issue_report(service, _ENGINEER)
    finally:
        logbook.clock = real_clock
    add_inspection(service, _ENGINEER)
