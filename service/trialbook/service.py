"""The one place that wires the parts together, for the server and for the commands."""

import asyncio
import pickle
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeVar

from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from trialbook.core import times
from trialbook.core.jobs import Job
from trialbook.core.streams import State
from trialbook.core.workers import LONG_WORK, UPKEEP, Callback, Task
from trialbook.logbook.book import Logbook
from trialbook.logbook.clock_watch import ClockWatch
from trialbook.logbook.evidence import all_streams
from trialbook.logbook.field_keys import FieldKeys
from trialbook.logbook.issuing import take_numbers
from trialbook.logbook.phones import Phones
from trialbook.logbook.signing import Signer
from trialbook.logbook.tokens import Tokens
from trialbook.notify.alerts import Alerts
from trialbook.notify.channels import open_channels
from trialbook.notify.delivery.sender import Sender
from trialbook.notify.notifier import Notifier
from trialbook.notify.question_alerts import ROUND_SECONDS, QuestionAlerts
from trialbook.notify.settings import NotifySettings
from trialbook.notify.subscriptions import Subscriptions
from trialbook.notify.weekly.archive import Summaries
from trialbook.notify.weekly.schedule import Schedule
from trialbook.settings import Settings
from trialbook.standards.catalog import Catalog, load_catalog
from trialbook.store.connect import connect
from trialbook.store.database import CannotWrite, Database
from trialbook.store.schema import migrate
from trialbook.store.sqlite import SqliteDatabase
from trialbook.upkeep.backups import Backups
from trialbook.upkeep.caretaker import Caretaker
from trialbook.upkeep.daily_check import CheckResult

T = TypeVar("T")

_unpickled = lru_cache(1)(pickle.loads)


class _InThread:
    """For programs that use `Service.imports`. Trialbook itself imports by `Service.in_worker`."""

    async def run(self, size: int, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    logbook: Logbook
    tokens: Tokens
    standards: Catalog
    notifier: Notifier
    signer: Signer
    caretaker: Caretaker
    is_new: bool  # whether opening it made the database
    imports: _InThread = field(default_factory=_InThread)

    @property
    def phones(self) -> Phones:
        return Phones(self.logbook, self.tokens)

    @cached_property
    def field_keys(self) -> FieldKeys:
        return FieldKeys(self.database)

    def jobs(self) -> list[Job]:
        """What a server does by itself."""
        notifier = self.notifier
        # Every minute is the summary time of some time zone; the run at the start makes up for an outage.
        each_minute = CronTrigger(second=notifier.settings.summary_time.time.second, timezone=UTC)
        hourly = IntervalTrigger(hours=1, timezone=UTC)
        often = IntervalTrigger(seconds=ROUND_SECONDS, timezone=UTC)
        return [
            Job("weekly summaries", notifier.schedule.make_due, each_minute, at_start=True),
            Job("decisive questions", notifier.question_alerts.announce_due, often),
            Job("forget old deliveries", lambda _: notifier.forget_old_deliveries(), hourly),
            *self.caretaker.jobs(),
        ]

    async def in_worker(self, token_id: str, job: Callable[..., T], *arguments: object, size: int = 0) -> T:
        """The result of `job(service, *arguments)` in a worker process, which opens a service of its own.

        `job` is a module's function. It waits for the token's turn. `size` is that of an upload in `arguments`.
        """
        try:
            result: T = await LONG_WORK.result_of(self._task(token_id, job, arguments, size))
        except CannotWrite:
            self.database.write_failed = True
            raise
        finally:
            self.notifier.sender.wake()  # The job may have stored alerts.
        return result

    def _task(self, owner: str, job: Callable[..., object], arguments: tuple[object, ...], size: int) -> Task:
        settings, clock = self.settings, self.logbook.clock
        if isinstance(self.database, SqliteDatabase):
            self.database.check_present()
            settings = replace(settings, database_url=str(self.database.engine.url))  # not a relative path
        held = ExitStack()

        def reserve(kind: type[State], id: str) -> None:
            held.enter_context(self.logbook.cache.holding(kind, id))

        given_clock = None if clock is times.now else Callback(clock)
        settings = replace(settings, environ=dict(settings.environ))
        opening = settings, self._pickled_standards, given_clock, Callback(reserve)
        return Task(owner, _with_service, (*opening, job, *arguments), size, held=held)

    @cached_property
    def _pickled_standards(self) -> bytes:
        """A worker uses the standards that the server read at its start, whatever the folder holds by then."""
        return pickle.dumps(self.standards)

    def _check_in_worker(self, stopping: threading.Event) -> CheckResult:
        if not all_streams(self.database):  # a first start need not wait for a worker
            return _check(self)
        result: CheckResult = UPKEEP.submit(replace(self._task("", _check, (), 0), stop=stopping)).result()
        return result

    def close(self) -> None:
        self.database.close()


def open_service(
    settings: Settings, *, create: bool = True, clock: Callable[[], int] | None = None
) -> Service:
    """Connect and migrate. Without `create`, the database must have been made already.

    The machine's clock is watched for jumps. A `clock` that the caller brings is trusted.
    """
    return _open(settings, load_catalog(settings.standards_dir), clock, create=create, upgrade=True)


def _with_service(
    settings: Settings,
    standards: bytes,
    clock: Callable[[], int] | None,
    reserve: Callable[[type[State], str], None],
    job: Callable[..., T],
    *arguments: object,
) -> T:
    with closing(_open(settings, _unpickled(standards), clock, create=False, upgrade=False)) as service:
        service.logbook.reserve = reserve
        return job(service, *arguments)


def _check(service: Service) -> CheckResult:
    return service.caretaker.daily_check.run()


def _open(
    settings: Settings, standards: Catalog, clock: Callable[[], int] | None, *, create: bool, upgrade: bool
) -> Service:
    database = connect(settings.database_url, create=create)
    watch = None if clock else ClockWatch(database, times.now)
    clock = clock or times.now
    backups = _backups(settings, database, clock)
    try:
        logbook = Logbook(database, settings.cache_events, clock)
        if watch:
            logbook.require_clock = watch.require
        logbook.listeners.append(take_numbers)
        signer = Signer(logbook)
        notifier = _notifier(NotifySettings.read(settings.environ), logbook, signer)
        is_new = upgrade and migrate(
            database, create=create, before=backups.before_upgrade if backups else None
        )
    except BaseException:
        database.close()
        raise
    service: Service = Service(
        settings,
        database,
        logbook,
        Tokens(database, settings.admin_token, clock),
        standards,
        notifier,
        signer,
        Caretaker(notifier, backups, watch, lambda stopping: service._check_in_worker(stopping)),
        is_new,
    )
    return service


def _backups(settings: Settings, database: Database, clock: Callable[[], int]) -> Backups | None:
    folder = settings.backup_dir
    if not isinstance(database, SqliteDatabase) or (folder or "").lower() == "off":
        return None
    return Backups(database, Path(folder).expanduser().absolute() if folder else database.path.parent, clock)


def _notifier(settings: NotifySettings, logbook: Logbook, signer: Signer) -> Notifier:
    database, clock = logbook.database, logbook.clock
    channels, timeout = open_channels(settings), settings.timeout_seconds
    sender = Sender(database, channels, timeout, clock)
    subscriptions = Subscriptions(database, channels, timeout, clock, sender.wake)
    summaries = Summaries(logbook, signer, sender.wake)
    question_alerts = QuestionAlerts(logbook, sender.wake)
    logbook.listeners += [Alerts(clock, sender.wake), question_alerts.note]
    schedule = Schedule(logbook, summaries, settings.summary_time)
    return Notifier(settings, logbook, sender, subscriptions, summaries, schedule, question_alerts)
