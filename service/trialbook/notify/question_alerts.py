"""Alerts of decisive questions.

Any record can make an old question decisive, and to find out means judging the trial again for each open one.
So an append only marks its trial, and a job does the search.
"""

import threading
import time
from collections.abc import Callable, Sequence

import orjson
from sqlalchemy import Connection

from trialbook.core.jobs import failure_logged
from trialbook.core.questions import Question, question_id
from trialbook.language import Text, ngettext
from trialbook.logbook.book import Logbook
from trialbook.logbook.writer import Change
from trialbook.notify import wording
from trialbook.notify.alerts import MOST_NAMED, QuestionBrief, alert_of, notice_of
from trialbook.notify.delivery.outbox import audiences, enqueue, subscribers
from trialbook.notify.fault_briefs import MAX_LISTED
from trialbook.notify.messages import Notice
from trialbook.store import question_alerts
from trialbook.store.notify_tables import QuestionAlertRow
from trialbook.topics.awaiting import awaiting
from trialbook.trial.stream import Trial
from trialbook.trial.views.names import VERDICT_NAMES
from trialbook.trial.views.overview import TrialCard

ROUND_SECONDS = 2
# A search holds the trial's lock, so it is followed by a rest this many times as long.
_REST = 20
# The other trials rest too, or in a busy hour the searches would take a third of the server's time.
_LONGEST_COMMON_REST_SECONDS = 0.1
_REST_AFTER_FAILURE_SECONDS = 60


class QuestionAlerts:
    def __init__(self, logbook: Logbook, wake: Callable[[], None]) -> None:
        self._logbook = logbook
        self._wake = wake
        self._resting_until: dict[str, float] = {}

    def note(self, connection: Connection, changes: Sequence[Change]) -> None:
        """A listener of the logbook."""
        asking = {change.state.id: change.state.version for change in changes if _may_ask(change)}
        if asking:
            watched = audiences(connection, "alert", asking)
            question_alerts.mark_due(
                connection, {Trial.stream(id): asking[id] for id in asking if watched[id]}
            )

    def announce_due(self, stopping: threading.Event) -> None:
        with self._logbook.database.reading() as connection:
            rows = question_alerts.due(connection)
        now = time.monotonic()
        self._resting_until = {id: until for id, until in self._resting_until.items() if until > now}
        for row in rows:
            id = row.stream.partition("/")[2]
            if id not in self._resting_until and not stopping.is_set():
                self._resting_until[id] = now + _REST_AFTER_FAILURE_SECONDS
                with failure_logged("decisive questions could not be announced", trial=id):
                    seconds = self._announce(id, row)
                    self._resting_until[id] = time.monotonic() + _REST * seconds
                    stopping.wait(min(_REST * seconds, _LONGEST_COMMON_REST_SECONDS))

    def _announce(self, id: str, row: QuestionAlertRow) -> float:
        """Gives the seconds that the search took."""
        self._logbook.require_clock(())
        announced = set(orjson.loads(row.announced))
        with self._logbook.reading(Trial, id) as trial:
            started = time.thread_time()
            decisive = [each for each in awaiting(trial) if each.decisive]
            new = [each for each in decisive if each.id not in announced]
            announced.update(later for each in decisive for later in _ids_of(trial, each))
            notice, version = _notice(trial, new) if new else None, trial.version
            seconds = time.thread_time() - started
        with self._logbook.database.writing() as connection:
            is_ours = question_alerts.searched(
                connection, row, version, orjson.dumps(sorted(announced)).decode()
            )
            if is_ours and notice:
                enqueue(connection, notice, subscribers(connection, "alert", id), self._logbook.clock())
        if notice:
            self._wake()
        return seconds


def _may_ask(change: Change) -> bool:
    card = change.projection.card
    return isinstance(card, TrialCard) and card.verdict is not None and card.open_questions > 0


def _ids_of(trial: Trial, question: Question) -> list[str]:
    """A question about several records is named after the first, and passes to the next when that is put right."""
    return [question.id, *(question_id(trial.number_of(id) or 1, question.code) for id in question.records)]


def _notice(trial: Trial, questions: Sequence[Question]) -> Notice:
    after = trial.project()
    assert isinstance(after.card, TrialCard)
    briefs = [
        QuestionBrief(id=each.id, code=each.code, records=each.records[:MAX_LISTED]) for each in questions
    ]
    alert = alert_of(after.card.verdict, after).model_copy(
        update={"questions": briefs[:MAX_LISTED], "question_count": len(briefs)}
    )
    title = ngettext(
        "{n} question could change the verdict", "{n} questions could change the verdict", len(briefs)
    )
    lines = [
        *wording.some_of([each.text for each in questions], len(questions), MOST_NAMED),
        Text("The verdict is now “{verdict}”. An engineer can settle this on the trial’s Review page.").fill(
            verdict=VERDICT_NAMES[alert.verdict]
        ),
    ]
    return notice_of("alert.question", title.fill(n=len(briefs)), lines, alert)
