"""Jobs for workers, apart from the tests so that a worker need not import those."""

import os
import signal
import time
from unittest.mock import patch

from trialbook.core.errors import Refusal
from trialbook.language import Text


def fill_memory():
    held = b"x" * 200_000_000
    time.sleep(30)
    return len(held)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def never_end(started, *_):
    started.touch()
    time.sleep(600)


def call(function):
    return function()


def refuse():
    raise Refusal(
        "photo_too_large", Text("The photo is larger than {limit} MB. Scale it down.").fill(limit=7), index=3
    )


def import_until_killed(service, upload):
    from trialbook.sheets.importing import import_file

    service.logbook.listeners.append(lambda *_: die())  # Listeners run inside the transaction.
    import_file(service.logbook, upload)


def import_with_a_stop(gate, service, upload):
    """Amid its append it makes the file `gate`, and waits until that is gone."""
    from trialbook.sheets.importing import import_file
    from trialbook.trial.stream import Trial

    decide = Trial.decide

    def gated(trial, draft, *others):
        if getattr(draft, "hours", None) == 7:
            gate.touch()
            while gate.exists():
                time.sleep(0.01)
        return decide(trial, draft, *others)

    with patch.object(Trial, "decide", gated):
        return import_file(service.logbook, upload)
