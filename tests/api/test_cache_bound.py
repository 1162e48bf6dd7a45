"""The states in memory stay within `TRIALBOOK_CACHE_EVENTS`, also while one is being folded or used."""

import pytest

from tests.support.events import enrol, shift
from trialbook.logbook import cache
from trialbook.trial.stream import Trial

TRIALS = ("a", "b", "c")


@pytest.fixture
def environ(environ):
    return {**environ, "TRIALBOOK_CACHE_EVENTS": "500"}  # room for two


@pytest.fixture
def logbook(api):
    for trial in TRIALS:
        api.open(id=trial)
        api.record(enrol(), *[shift(0.1)] * 150, trial=trial)
    return api.service.logbook


def use(logbook, trial):
    with logbook.reading(Trial, trial) as state:
        return state


def test_room_is_made_before_a_fold(logbook, monkeypatch):
    held, replay = [], cache.replay

    def watched(*arguments):
        held.extend(trial for trial in TRIALS if logbook.is_in_memory(Trial, trial))
        return replay(*arguments)

    use(logbook, "b"), use(logbook, "c")
    monkeypatch.setattr(cache, "replay", watched)
    use(logbook, "a")
    assert held == ["c"]


def test_a_state_in_use_is_not_dropped_since_that_would_free_nothing(logbook):
    with logbook.reading(Trial, "a") as oldest:
        use(logbook, "b"), use(logbook, "c")
    assert not logbook.is_in_memory(Trial, "b")
    assert use(logbook, "a") is oldest
