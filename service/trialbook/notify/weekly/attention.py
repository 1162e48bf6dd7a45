"""What a weekly summary draws attention to beside its figures: late records, corrections and silent machines."""

from dataclasses import dataclass

from pydantic import BaseModel, Field

from trialbook.core import times
from trialbook.core.hash_chain import Event
from trialbook.notify.fault_briefs import MAX_LISTED
from trialbook.trial.model.packing import has_field, unpack
from trialbook.trial.model.periods import Period
from trialbook.trial.model.records import Enrolment, Fault, Record, Repair, fields
from trialbook.trial.state import TrialState


class LateRecord(BaseModel):
    id: str
    sequence: int
    type: str
    machine: str
    occurred_at: str
    week: str = Field(description="The earlier week that it belongs to.")
    recorded_at: str
    recorded_by: str


class CorrectionBrief(BaseModel):
    id: str
    sequence: int
    type: str = Field(
        description="`record_corrected`, `record_voided`, `fault_ruled`, `machine_renamed` or `trial_amended`."
    )
    target: str | None
    target_sequence: int | None
    reason: str = Field(description="Empty for a ruling or renaming that gave none.")
    recorded_at: str
    recorded_by: str


class Attention(BaseModel):
    silent_machines: list[str] = Field(description="With no hours, reading, fault or repair in the week.")
    silent_machine_count: int
    previous_version: int | None = Field(description="That of the latest summary of an earlier week.")
    late_records: list[LateRecord] = Field(description="Arrived after that version, for an earlier week.")
    late_record_count: int
    corrections: list[CorrectionBrief] = Field(description="Made after that version.")
    correction_count: int


@dataclass(frozen=True)
class RecordsCopy:
    """Taken under the trial's lock, which is quick, and gone through outside it, which is not."""

    live: dict[str, Record]
    voided: dict[str, Record]
    revisions: list[bytes]  # packed
    undoings: list[Event]
    lifecycle_events: tuple[Event, ...]
    opened_at: int
    on_test: list[str]  # at the end of the week

    @classmethod
    def of(cls, trial: TrialState, week: Period) -> "RecordsCopy":
        end = week.end
        return cls(
            dict(trial.records),
            trial.voided.copy(),
            list(trial.revisions.later()),
            list(trial.undoings.values()),
            trial.lifecycle_events,
            times.place(trial.opening["occurred_at"], week.zone)[0],
            [
                machine.id
                for machine in trial.machines.values()
                if not machine.enrolment.spare
                and not (machine.withdrawal and machine.withdrawal.instant < end)
            ],
        )

    def machine_of(self, record: Record) -> str:
        if not isinstance(record, Repair):
            return record.machine
        fault = self.live[record.fault]
        assert isinstance(fault, Fault)
        return fault.machine


def needing_attention(records: RecordsCopy, week: Period, previous_version: int | None) -> Attention:
    silent = _silent(records, week.start, week.end)
    late = [] if previous_version is None else _late(records, week.start, previous_version)
    corrections = _corrections(records, previous_version or 0)
    return Attention(
        silent_machines=silent[:MAX_LISTED],
        silent_machine_count=len(silent),
        previous_version=previous_version,
        late_records=[_late_record(records, record, week) for record in late[:MAX_LISTED]],
        late_record_count=len(late),
        corrections=[_correction(records, event) for event in corrections[:MAX_LISTED]],
        correction_count=len(corrections),
    )


def _span(record: Record) -> tuple[int, int]:
    """The first and last instant at which a record bears on the figures."""
    if isinstance(record, Repair) and record.interval:
        return min(record.instant, record.interval[0]), max(record.instant, record.interval[1] - 1)
    return record.instant, record.instant


def _late(records: RecordsCopy, start: int, after: int) -> list[Record]:
    late = (each for each in records.live.values() if each.sequence > after and _span(each)[0] < start)
    return sorted(late, key=lambda record: record.sequence)


def _late_record(records: RecordsCopy, record: Record, week: Period) -> LateRecord:
    own = Period.holding(_span(record)[0], "week", week.zone)
    return LateRecord.model_validate(
        fields(record) | {"machine": records.machine_of(record), "week": own.name}
    )


def _corrections(records: RecordsCopy, after: int) -> list[Event]:
    # The voiding of a fault is also in the history of each of its repairs.
    events = [unpack(each) for each in set(records.revisions) if not has_field(each, "undoes")]
    events += records.undoings  # one for each import
    events += (each for each in records.lifecycle_events if each["type"] == "trial_amended")
    return sorted((event for event in events if event["sequence"] > after), key=lambda e: e["sequence"])


def _correction(records: RecordsCopy, event: Event) -> CorrectionBrief:
    target = event.get("target")
    sequence = target and (records.live.get(target) or records.voided[target]).sequence
    return CorrectionBrief.model_validate(
        event | {"target": target, "target_sequence": sequence, "reason": event.get("reason") or ""}
    )


def _silent(records: RecordsCopy, start: int, end: int) -> list[str]:
    heard, known = set(), set()
    for record in records.live.values():
        first, last = _span(record)
        if first < end:
            machine = records.machine_of(record)
            known.add(machine)
            if last >= start and not isinstance(record, Enrolment):
                heard.add(machine)
    # Where the trial was entered after the fact, the day of an enrolment says nothing.
    entered_later = records.opened_at >= end
    return sorted(id for id in records.on_test if id not in heard and (entered_later or id in known))
