"""Once a day, every chain and photo is checked and every projection compared with a replay."""

from contextlib import suppress
from typing import NamedTuple

from trialbook.core.errors import Damage
from trialbook.core.times import DAY
from trialbook.language import Text, Words
from trialbook.logbook import evidence
from trialbook.logbook.book import Logbook
from trialbook.logbook.kinds import KINDS
from trialbook.logbook.transfer import stored_problems
from trialbook.store import notes

# If the process that began a check is killed, another begins again after this long.
_TURN = DAY // 24
MOST_FINDINGS = 10


class CheckResult(NamedTuple):
    at: int
    streams: int
    events: int
    findings: list[Text]


def _unwatched(_: int) -> None:
    """No one is shown the progress."""


class DailyCheck:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._database = logbook.database

    def last(self) -> CheckResult | None:
        with self._database.reading() as connection:
            noted = notes.get(connection, "check")
        return (
            CheckResult(noted[0], noted[1], noted[2], [Words(**each) for each in noted[3]]) if noted else None
        )

    def take_turn(self) -> bool:
        """Whether it is due, and this process is the one of all servers and replicas to run it."""
        now, last = self._logbook.clock(), self.last()
        if last and abs(now - last.at) < DAY:
            return False
        with self._database.writing() as connection:
            begun = notes.get(connection, "check begun")
            if (begun and abs(now - begun) < _TURN) or not notes.swap(connection, "check begun", begun, now):
                return False
        return True

    def run(self) -> CheckResult:
        streams, findings = evidence.all_streams(self._database), []
        for stream in streams:
            try:
                findings += self._check(stream)[:MOST_FINDINGS]
            except Damage as damage:
                findings.append(damage.message)
        result = CheckResult(self._logbook.clock(), len(streams), sum(streams.values()), findings)
        with self._database.writing() as connection:
            notes.put(connection, "check", [*result[:3], [each.in_every_language() for each in findings]])
        return result

    def _check(self, stream: str) -> list[Text]:
        """Where only the projection is wrong or missing, it is made again from the log."""
        kind, _, id = stream.partition("/")
        try:
            state = evidence.check_stored(self._database, stream, (), _unwatched).state
        except Damage:
            with suppress(Damage):
                evidence.rebuild(self._database, stream, _unwatched)
            evidence.check_stored(self._database, stream, (), _unwatched)
            message = Text("{stream}: the stored figures differed from the records, and were computed again.")
            return [message.fill(stream=stream)]
        if self._logbook.stored_figures(KINDS[kind], id) is None:
            evidence.rebuild(self._database, stream, _unwatched)
        return [problem.message for problem in stored_problems(self._database, state)]
