"""Alerts, found in each append and put in the outbox by its own transaction."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection

from trialbook.core.hash_chain import Event
from trialbook.core.inputs import quoted
from trialbook.core.streams import Projection
from trialbook.core.times import DAY
from trialbook.language import Text, joined
from trialbook.logbook.writer import Change
from trialbook.notify import wording
from trialbook.notify.delivery.outbox import Subscriber, enqueue, subscribers
from trialbook.notify.fault_briefs import MAX_LISTED, FaultBrief, fault_brief
from trialbook.notify.messages import MessageType, Notice
from trialbook.store import deliveries
from trialbook.trial.figures.verdict import Verdict, VerdictStatus
from trialbook.trial.model.events import SEVERITIES, Severity
from trialbook.trial.model.records import Fault
from trialbook.trial.state import TrialState
from trialbook.trial.views.listings import SEVERITY_NAMES
from trialbook.trial.views.metrics import Metrics, Position
from trialbook.trial.views.names import VERDICT_NAMES, worded_warning
from trialbook.trial.views.overview import TrialCard

_GRAVE = ("fatal", "serious")
_rank = SEVERITIES.index
_NAMING_A_FAULT = {
    "fault_reported": "id",
    "record_corrected": "target",
    "record_voided": "target",
    "fault_ruled": "fault",
}
MOST_NAMED = 10
# An old trial may be posted one record at a time, so serious faults of long ago are rationed.
_OLD = 7 * DAY
_OLD_ALERTS_AN_HOUR = 3
# These warnings say why a verdict is not a pass, where no criterion does.
_CAUSES = (
    "fatal_fault",
    "open_repair",
    "work_above_engine",
    "too_few_work_hours",
    "too_little_area",
    "no_running_machine",
    "plan_not_finished",
    "nothing_to_judge",
)


class LoweredFault(FaultBrief):
    """As it stands now, or stood when it was voided."""

    previous_severity: Severity
    related: bool
    voided: bool
    changed_by: str
    reason: str | None


class QuestionBrief(BaseModel):
    id: str
    code: str
    records: tuple[str, ...]


class Alert(Position):
    """What a webhook gets as `data`, with the same keys for each type of alert."""

    name: str | None
    verdict: Verdict | None
    previous_verdict: Verdict | None
    can_still_pass: bool | None
    faults: list[FaultBrief] = Field(default=[], description="The newly fatal or serious ones, worst first.")
    fault_count: int = 0
    lowered_faults: list[LoweredFault] = Field(default=[], description="Fatal or serious until now.")
    lowered_fault_count: int = 0
    questions: list[QuestionBrief] = Field(default=[], description="The newly decisive ones.")
    question_count: int = 0
    metrics: Metrics


def alert_of(previous_verdict: Verdict | None, after: Projection) -> Alert:
    """With no faults or questions yet."""
    card, metrics = after
    assert isinstance(card, TrialCard) and isinstance(metrics, Metrics)
    return Alert(
        trial=card.id,
        version=card.version,
        head=card.head,
        name=card.name,
        verdict=card.verdict,
        previous_verdict=previous_verdict,
        can_still_pass=card.can_still_pass,
        metrics=metrics,
    )


class _Touched(NamedTuple):
    """A fault that a commit reported, changed or voided."""

    fault: Fault
    before: Event  # its fields until then; empty if it is new
    voided: bool

    @property
    def is_graver(self) -> bool:
        was = self.before.get("severity", "minor")
        return not self.voided and self.fault.severity in _GRAVE and _rank(self.fault.severity) < _rank(was)

    @property
    def is_lowered(self) -> bool:
        """Only one that was fatal or serious had been announced."""
        fault, before = self.fault, self.before
        return before.get("severity") in _GRAVE and (
            self.voided
            or _rank(fault.severity) > _rank(before["severity"])
            or (before["related"] and not fault.related)
        )


class Alerts:
    """A listener of the logbook."""

    def __init__(self, clock: Callable[[], int], wake: Callable[[], None]) -> None:
        self._clock = clock
        self._wake = wake

    def __call__(self, connection: Connection, changes: Sequence[Change]) -> Callable[[], None] | None:
        announced = [self._announce(connection, change) for change in changes]
        return self._wake if any(announced) else None

    def _announce(self, connection: Connection, change: Change) -> bool:
        trial, before, after = change.state, change.before, change.after
        if not (
            isinstance(before, VerdictStatus)
            and isinstance(after, VerdictStatus)
            and isinstance(trial, TrialState)
        ):
            return False
        touched = _touched(trial, change.pending.base.version + 1, change.pending.events(_NAMING_A_FAULT))
        changes = [] if before == after else list(_verdict_changes(before, after))
        graver = [each for each in touched if each.is_graver]
        lowered = [each for each in touched if each.is_lowered]
        if not (graver or lowered or changes) or not (audience := subscribers(connection, "alert", trial.id)):
            return False

        now = self._clock()
        alert = alert_of(before.verdict, change.projection).model_copy(
            update={
                "faults": [_brief(trial, each) for each in graver[:MAX_LISTED]],
                "fault_count": len(graver),
                "lowered_faults": [_lowered(trial, each) for each in lowered[:MAX_LISTED]],
                "lowered_fault_count": len(lowered),
            }
        )
        for faults, word in ((graver, _fault_notice), (lowered, _lowered_notice)):
            if faults:
                notice = word(alert)
                old = all(_is_old(each, now) for each in faults)
                enqueue(
                    connection,
                    notice,
                    _within_ration(connection, audience, notice, now) if old else audience,
                    now,
                )
        for type, title in changes:
            enqueue(
                connection, notice_of(type, title, list(_causes(trial, alert.metrics)), alert), audience, now
            )
        return True


def _touched(trial: TrialState, first: int, events: Iterable[Event]) -> list[_Touched]:
    """Those worth an alert, worst first. `first` is the commit's first sequence."""
    found = []
    named = (trial.record(event[_NAMING_A_FAULT[event["type"]]]) for event in events)
    for id in {record.id for record in named}:  # the records' own strings, as an import names very many
        if isinstance(fault := trial.record(id), Fault):
            before: Event = {}
            for each in trial.history(id) if fault.sequence < first else ():
                if each["sequence"] < first:
                    before |= each.get("changes", each)
            touched = _Touched(fault, before, id in trial.voided)
            if touched.is_graver or touched.is_lowered:
                found.append(touched)
    return sorted(
        found, key=lambda each: (_rank(each.fault.severity), -each.fault.instant, each.fault.sequence)
    )


def _is_old(touched: _Touched, now: int) -> bool:
    fault = touched.fault
    return "fatal" not in (fault.severity, touched.before.get("severity")) and fault.instant < now - _OLD


def _brief(trial: TrialState, touched: _Touched) -> FaultBrief:
    fault = touched.fault
    return fault_brief(fault, fault.severity, counted=not (touched.voided or trial.group_of(fault).excluded))


def _lowered(trial: TrialState, touched: _Touched) -> LoweredFault:
    change = trial.history(touched.fault.id)[-1]
    return LoweredFault(
        **dict(_brief(trial, touched)),
        previous_severity=touched.before["severity"],
        related=touched.fault.related,
        voided=touched.voided,
        changed_by=change["recorded_by"],
        reason=change.get("reason"),
    )


def _within_ration(
    connection: Connection, audience: list[Subscriber], notice: Notice, now: int
) -> list[Subscriber]:
    assert notice.trial is not None
    sent = deliveries.counts_since(connection, notice.trial, notice.type, now - DAY // 24)
    return [each for each in audience if sent.get(each.id, 0) < _OLD_ALERTS_AN_HOUR]


def _verdict_changes(before: VerdictStatus, after: VerdictStatus) -> Iterator[tuple[MessageType, Text]]:
    undecided = (None, "in_progress")
    if after.verdict != before.verdict and not (before.verdict in undecided and after.verdict in undecided):
        title = Text("Verdict changed from “{old}” to “{new}”")
        if before.verdict in undecided:
            title = Text("Verdict “{new}” reached")
        yield "alert.verdict", title.fill(old=VERDICT_NAMES[before.verdict], new=VERDICT_NAMES[after.verdict])
    # A verdict of fail says this already.
    if after.can_still_pass is False and before.can_still_pass is not False and after.verdict != "fail":
        yield "alert.cannot_pass", Text("Can no longer pass")


def _fault_notice(alert: Alert) -> Notice:
    title = Text("{count} fatal or serious faults").fill(count=alert.fault_count)
    if alert.fault_count == 1:
        title = Text("A {severity} fault").fill(severity=SEVERITY_NAMES[alert.faults[0].severity])
    named = wording.some_of(
        [wording.fault_phrase(fault) for fault in alert.faults], alert.fault_count, MOST_NAMED
    )
    return notice_of("alert.fault", title, named, alert)


def _lowered_notice(alert: Alert) -> Notice:
    count, first = alert.lowered_fault_count, alert.lowered_faults[0]
    title = Text("{count} fatal or serious faults were voided or downgraded").fill(count=count)
    if count == 1:
        title = (
            Text("A {severity} fault was voided")
            if first.voided
            else Text("A {severity} fault was downgraded")
        )
        title = title.fill(severity=SEVERITY_NAMES[first.previous_severity])
    named = wording.some_of([_lowered_phrase(each) for each in alert.lowered_faults], count, MOST_NAMED)
    return notice_of("alert.fault_lowered", title, named, alert)


def _lowered_phrase(fault: LoweredFault) -> Text:
    what = Text("{name} changed it from {old} to {new}")
    if fault.voided:
        what = Text("{name} voided it")
    elif _rank(fault.severity) <= _rank(fault.previous_severity):
        what = Text("{name} changed it to unrelated")
    what = what.fill(
        name=fault.changed_by, old=SEVERITY_NAMES[fault.previous_severity], new=SEVERITY_NAMES[fault.severity]
    )
    said = wording.labelled(what, [quoted(fault.reason)]) if fault.reason else what
    return joined([wording.fault_phrase(fault), said], wording.SEMICOLON)


def _causes(trial: TrialState, metrics: Metrics) -> Iterator[Text]:
    yield from map(wording.criterion_line, metrics.criteria)
    yield from (worded_warning(trial, warning) for warning in metrics.warnings if warning.code in _CAUSES)


def notice_of(type: MessageType, title: Text, lines: Sequence[Text | str], alert: Alert) -> Notice:
    so_far = wording.figures_line(Text("So far"), alert.metrics, alert.metrics.criteria)
    return Notice(
        type=type,
        trial=alert.trial,
        title=wording.labelled(title, [wording.trial_title(alert.trial, alert.name)]),
        lines=[*(joined([each]) for each in lines), so_far],
        footer=wording.position_line(alert),
        data=alert,
    )
