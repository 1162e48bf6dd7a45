"""The rounds that a server makes of its own installation, and what it knows from them."""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from apscheduler.triggers.interval import IntervalTrigger

from trialbook.core.errors import Conflict, Damage, DatabaseAway, Problem
from trialbook.core.jobs import Job, failure_logged
from trialbook.language import Text, joined, verbatim
from trialbook.logbook.clock_watch import ClockWatch
from trialbook.notify.notifier import Notifier
from trialbook.store.readiness import prove_ready
from trialbook.store.sqlite import SqliteDatabase
from trialbook.upkeep.backups import Backups
from trialbook.upkeep.daily_check import MOST_FINDINGS, CheckResult, DailyCheck
from trialbook.upkeep.problems import Problems

_ROUND_SECONDS = 5
_DUE_SECONDS = 60  # how often it is asked whether a backup or the daily check is due
# Beside room for two more copies of the database.
_LEAST_FREE_BYTES = 200_000_000


class Disk(NamedTuple):
    folder: Path
    free: int
    is_nearly_full: bool


class Caretaker:
    def __init__(
        self,
        notifier: Notifier,
        backups: Backups | None,
        clock_watch: ClockWatch | None,
        run_check: Callable[[threading.Event], CheckResult],
    ) -> None:
        """`run_check` does the daily check in a worker, until the event is set."""
        self._run_check = run_check
        self.database = notifier.logbook.database
        self.clock = notifier.logbook.clock
        self.backups = backups
        self.daily_check = DailyCheck(notifier.logbook)
        self.problems = Problems(notifier, self.clock)
        self._clock_watch = clock_watch
        self._is_rescued = False
        self._one_round = threading.Lock()

    def jobs(self) -> list[Job]:
        def every(seconds: int) -> IntervalTrigger:
            return IntervalTrigger(seconds=seconds, timezone="UTC")

        return [
            Job("look round", lambda _: self.look_round(), every(_ROUND_SECONDS), at_start=True),
            Job("back up", lambda _: self._back_up_if_due(), every(_DUE_SECONDS), at_start=True),
            Job("daily check", self._check_if_due, every(_DUE_SECONDS), at_start=True),
        ]

    def look_round(self, *, clock_confirmed: bool = False) -> None:
        with self._one_round:
            self.problems.refresh()
            self.problems.report("cannot_store", self._why_nothing_is_stored())
            full = next((disk for disk in self.disks() if disk.is_nearly_full), None)
            message = Text(
                "The disk of {folder} is nearly full. Free some space, or records will be refused."
            )
            self.problems.report("disk_nearly_full", message.fill(folder=full.folder) if full else None)
            if self._clock_watch:
                with suppress(Problem):
                    doubt = self._clock_watch.look(confirmed=clock_confirmed)
                    self.problems.report("clock_in_doubt", doubt.message if doubt else None)

    def _why_nothing_is_stored(self) -> Text | None:
        try:
            self._check_present()
            if self.database.write_failed:
                prove_ready(self.database)
        except DatabaseAway:
            return None  # every page says so by itself, and no alert could be sent
        except Problem as problem:
            return problem.message
        return None

    def _check_present(self) -> None:
        """A file that is gone can still be read through this process, so its records are saved at once."""
        try:
            self.database.check_present()
        except Damage:
            if isinstance(self.database, SqliteDatabase) and not self._is_rescued:
                with failure_logged("the records of the lost file could not be saved"):
                    self.database.empty_wal()
                    if self.backups:
                        self.back_up()
                    self._is_rescued = True
            raise
        self._is_rescued = False

    def disks(self) -> list[Disk]:
        """That of a SQLite database, and that of its backups."""
        if not isinstance(self.database, SqliteDatabase):
            return []
        path, disks = self.database.path, []
        for folder in dict.fromkeys([path.parent, self.backups.path if self.backups else path.parent]):
            with suppress(OSError):
                free = shutil.disk_usage(folder).free
                disks.append(Disk(folder, free, free < _LEAST_FREE_BYTES + 2 * path.stat().st_size))
        return disks

    def back_up(self) -> None:
        if self.backups is None:
            message = Text(
                "Automatic backups are off. They are for SQLite, unless TRIALBOOK_BACKUP_DIR is off."
            )
            raise Conflict("backups_off", message)
        try:
            self.backups.take()
        except Problem as problem:
            self.problems.report("backup_failed", problem.message)
            raise
        self.problems.report("backup_failed", None)

    def _back_up_if_due(self) -> None:
        if self.backups and (self.backups.is_due() or "backup_failed" in self.problems.present()):
            self.back_up()

    def check(self) -> None:
        self._report(self._run_check(threading.Event()))

    def _check_if_due(self, stopping: threading.Event) -> None:
        if self.daily_check.take_turn():
            try:
                self._report(self._run_check(stopping))
            except Problem:
                if not stopping.is_set():
                    raise

    def _report(self, result: CheckResult) -> None:
        findings = result.findings[:MOST_FINDINGS]
        self.problems.report("damage_found", joined(findings, verbatim(" ")) if findings else None)

    def leave(self) -> None:
        """At an orderly stop, once the last request is answered."""
        with failure_logged("the last backup failed"):
            self._check_present()
            if self.backups:
                self.back_up()
