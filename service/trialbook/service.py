"""The one place that wires the parts together, for the server and for the commands."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC
from pathlib import Path

from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from trialbook.core import times
from trialbook.core.jobs import Job
from trialbook.logbook.book import Logbook
from trialbook.logbook.clock_watch import ClockWatch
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
from trialbook.sheets.queueing import ImportQueue
from trialbook.standards.catalog import Catalog, load_catalog
from trialbook.store.connect import connect
from trialbook.store.database import Database
from trialbook.store.schema import migrate
from trialbook.store.sqlite import SqliteDatabase
from trialbook.upkeep.backups import Backups
from trialbook.upkeep.caretaker import Caretaker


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
    imports: ImportQueue = field(default_factory=ImportQueue)

    @property
    def phones(self) -> Phones:
        return Phones(self.logbook, self.tokens)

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

    def close(self) -> None:
        self.database.close()


def open_service(
    settings: Settings, *, create: bool = True, clock: Callable[[], int] | None = None
) -> Service:
    """Connect and migrate. Without `create`, the database must have been made already.

    The machine's clock is watched for jumps. A `clock` that the caller brings is trusted.
    """
    standards = load_catalog(settings.standards_dir)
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
        is_new = migrate(database, create=create, before=backups.before_upgrade if backups else None)
    except BaseException:
        database.close()
        raise
    return Service(
        settings,
        database,
        logbook,
        Tokens(database, settings.admin_token, clock),
        standards,
        notifier,
        signer,
        Caretaker(notifier, backups, watch),
        is_new,
    )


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
