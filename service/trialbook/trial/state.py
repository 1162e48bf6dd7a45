"""The one fold from a trial's events to its state, and the methods by which other packages read it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from trialbook.core.hash_chain import Event
from trialbook.core.scopes import RECORDS, Subject
from trialbook.language import Text
from trialbook.topics.actions import Actions
from trialbook.topics.components import Components
from trialbook.topics.issuing import Issuing
from trialbook.topics.particulars import ParticularsTopic
from trialbook.topics.photos import Photos
from trialbook.topics.questions import Questioned
from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.indexes.flags import Flags
from trialbook.trial.indexes.ledger import Ledger
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.model.imports import import_of
from trialbook.trial.model.packing import has_field, pack, unpack
from trialbook.trial.model.records import READERS, Enrolment, Fault, Record, Repair, fields, renamed
from trialbook.trial.model.revisions import Revisions
from trialbook.trial.model.rules import Rules, StandardTerms, Terms
from trialbook.trial.model.rulings import reclassifies, ruled_changes
from trialbook.trial.model.totals import Totals
from trialbook.trial.questions.index import QuestionIndex


def corrected(record: Record, changes: dict[str, Any]) -> Event:
    return {name: value for name, value in {**fields(record), **changes}.items() if value is not None}


def amended(terms: Terms, changes: dict[str, Any]) -> Terms:
    return replace(terms, **{**changes, "rules": terms.rules.overridden(changes.get("rules", {}))})


class TrialState(Questioned):
    """Whatever is read through a method or property is up to date.

    `ledger` is for this package alone: its sums wait until they are asked for, so a replay adds them up once.
    """

    kind = "trial"
    noun = Text("trial")

    def __init__(self, opening: Event) -> None:
        super().__init__(opening)
        self.opening = opening
        self.terms = self.opening_terms = Terms(
            standard=StandardTerms.model_validate(opening["standard_terms"]),
            name=opening.get("name"),
            production=opening["production"],
            timezone=opening["timezone"],
            currency=opening["currency"],
            rules=Rules.model_validate(opening["rules"]),
        )
        self.lifecycle_events: tuple[Event, ...] = ()  # amendments, closings and reopenings
        self.ledger = Ledger()
        self.voided: dict[str, Record] = {}
        self.voided_repairs: dict[str, tuple[Repair, ...]] = {}  # by fault
        self.revisions = Revisions()
        self.reported: list[tuple[int, str]] = []  # the sequence and id of every fault, voided or not
        self.undoings: dict[str, Event] = {}  # by import, the first void of its latest undo
        self._undone_at_start = 0  # how many of the first faults that were reported are undone
        # The latest ruling on each fault that has had one; None once a correction has overtaken it.
        self.rulings: dict[str, Event | None] = {}
        self.all_rulings: dict[str, tuple[Event, ...]] = {}  # by fault, but for those that only repeat
        self.ruled_past_cut: dict[str, bool] = {}  # whether the fault lay past the cut at that ruling
        self.former_names: dict[str, str] = {}  # of machines, with the id of the enrolment
        self._numbers = {opening["id"]: 1}  # of the events that are no records
        self._subjects: dict[str, str] = {}  # the record that each correction, void or ruling is about
        self._questions = QuestionIndex(self.answers)
        self.particulars = self._add_topic(ParticularsTopic())
        self.components = self._add_topic(Components())
        self.actions = self._add_topic(Actions(self.components))
        self.issuing = self._add_topic(Issuing(self.particulars, self.actions))
        self.photos = self._add_topic(Photos())

    @property
    def totals(self) -> Totals:
        return self._recomputed().totals

    @property
    def machines(self) -> Mapping[str, Machine]:
        """By name, in the order of their enrolment."""
        return self._recomputed().machines

    @property
    def flags(self) -> Flags:
        return self._recomputed().flags

    @property
    def records(self) -> Mapping[str, Record]:
        """Those that are not voided, by id, as they stand now."""
        return self.ledger.records

    def record(self, id: str) -> Record:
        """A record as it stands, or as it stood when it was voided."""
        return self.ledger.records.get(id) or self.voided[id]

    def standing(self, id: str) -> Event | None:
        record = self.records.get(id)
        return None if record is None else fields(record)

    def number_of(self, id: str) -> int | None:
        record = self.ledger.records.get(id) or self.voided.get(id)
        return self._numbers.get(id) if record is None else record.sequence

    def subjects_of(self, id: str) -> list[Subject]:
        """A repair also lies within its fault, since what is decided about the fault rests on it."""
        record = self.ledger.records.get(id) or self.voided.get(id)
        if isinstance(record, Repair):
            return [
                (*RECORDS, record.sequence),
                (*RECORDS, self.number_of(record.fault), "repairs", record.sequence),
            ]
        return super().subjects_of(id)

    def edition(self, id: str) -> object:
        return self.revisions.count(id)

    def _examined(self) -> QuestionIndex:
        self._recomputed()
        self._questions.recompute(self)
        return self._questions

    def _own_open(self) -> int:
        return self._examined().open

    def unruled_faults(self) -> list[str]:
        asked = self.reported if self.terms.rules.gives_verdict else ()
        return [id for _, id in asked if id in self.records and not self.rulings.get(id)]

    def is_undone(self, id: str) -> bool:
        """Whether the record went with the undo of its import. The result then bears no trace of it."""
        if not self.undoings or id not in self.voided:
            return False
        if has_field(void := self.revisions.last(id), "undoes"):
            return True
        undoing = self.undoings.get(import_of(fields(self.voided[id])) or "")
        return undoing is not None and unpack(void)["sequence"] < undoing["sequence"]

    def shown_faults(self) -> Sequence[tuple[int, str]]:
        """`reported`, without those that are undone."""
        return (
            [each for each in self.reported if not self.is_undone(each[1])]
            if self.undoings
            else self.reported
        )

    @property
    def first_fault_sequence(self) -> int | None:
        """Of the first fault that was reported and is not undone."""
        at = self._undone_at_start
        return self.reported[at][0] if at < len(self.reported) else None

    def machine_name(self, name: str) -> str:
        enrolment = self.records.get(self.former_names[name]) if name in self.former_names else None
        return enrolment.machine if isinstance(enrolment, Enrolment) else name

    def fault(self, id: str) -> Fault:
        fault = self.record(id)
        assert isinstance(fault, Fault)
        return fault

    def repairs_of(self, fault: str) -> Sequence[Repair]:
        """Those that are not voided, in time order."""
        return self.ledger.repairs.get(fault, ())

    def group_of(self, fault: Fault) -> FaultGroup:
        """The first cause of a live fault with all its consequences, and whether they count."""
        faults = self.machines[fault.machine].faults
        return faults.groups[faults.first_cause(fault).id]

    def fault_groups(self) -> Collection[FaultGroup]:
        return [group for machine in self.machines.values() for group in machine.faults.groups.values()]

    def history(self, id: str) -> list[Event]:
        """The event that made a record, then those that corrected or voided it."""
        return self.revisions[id] if id in self.revisions else [fields(self.record(id))]

    def voided_with(self, fault: str) -> list[Repair]:
        """The repairs that went with a voided fault."""
        return [
            each for each in self.voided_repairs.get(fault, ()) if self.revisions.end_alike(each.id, fault)
        ]

    def printed(self) -> object:
        """Even a ruling that repeats the last one can settle a question."""
        return super().printed(), dict(self.all_rulings), self.open_questions

    def _recomputed(self) -> Ledger:
        self.ledger.recompute(self.terms)
        return self.ledger

    def evolve(self, event: Event) -> None:
        kind = event["type"]
        if reader := READERS.get(kind):
            record = reader(event, self.terms.zone)
            if type(record) is Repair:  # one id in memory, not two
                record = record._replace(fault=self.ledger.records[record.fault].id)
            self._exchange(None, record)
            if self.journal.steps is not None:  # asked here too, since a replay comes by for every event
                self.journal.on_undo(TrialState._exchange, self, record, None)
            if type(record) is Fault:
                self.journal.append(self.reported, (record.sequence, record.id))
            return
        self.journal.put(self._numbers, event["id"], event["sequence"])
        if kind in ("record_corrected", "record_voided", "fault_ruled"):
            subject = self.ledger.records[event.get("target") or event["fault"]]
            self.journal.put(self._subjects, event["id"], subject.id)
        if kind == "record_corrected":
            self._correct(event)
        elif kind == "fault_ruled":
            self._rule(event)
        elif kind == "machine_renamed":
            self._rename(event)
        elif kind == "record_voided":
            packed = pack(event)
            for record in (*self.repairs_of(event["target"]), self.ledger.records[event["target"]]):
                self._void(record, packed)
            if "undoes" in event:
                self._note_undoing(event)
        elif topic := self.topics.get(kind):
            topic.evolve(self, event)
            if topic is self.answers:
                self._note(self._questions.note_answer, event["question"])
        else:
            self._change_lifecycle(event)
        self.issuing.watch(self, event)

    def _swap(self, old: Record | None, new: Record | None) -> None:
        self._exchange(old, new)
        self.journal.on_undo(TrialState._exchange, self, new, old)

    def _exchange(self, old: Record | None, new: Record | None) -> None:
        self.ledger.swap(old, new)
        if self._questions.examined_by:
            self._questions.note_change(old, new)

    def _note(self, note: Callable[[Any], None], subject: object) -> None:
        """Tell the questions of a change, and again if it is taken back."""
        note(subject)
        self.journal.on_undo(note, subject)

    def _revise(self, record: Record, event: Event) -> None:
        self.revisions.add(record, pack(event))
        self.journal.on_undo(self.revisions.remove_last, record.id)

    def _correct(self, event: Event) -> None:
        old = self.ledger.records[event["target"]]
        merged = corrected(old, event["changes"])
        new = READERS[merged["type"]](merged, self.terms.zone)
        if isinstance(old, Enrolment) and isinstance(new, Enrolment):
            new = new._replace(on_test_since=event["sequence"] if old.spare else old.on_test_since)
        if old.id in self.rulings and reclassifies(old, event["changes"]):
            self.journal.put(self.rulings, old.id, None)
        self._revise(old, event)
        self._swap(old, new)

    def _rule(self, event: Event) -> None:
        fault = self.ledger.records[event["fault"]]
        changes, last = ruled_changes(fault, event), self.rulings.get(fault.id)
        if changes or not last or any(event.get(name) != last.get(name) for name in ("cause", "reason")):
            self.journal.put(self.all_rulings, fault.id, (*self.all_rulings.get(fault.id, ()), event))
        if changes:
            self._correct({**event, "target": fault.id, "changes": changes})
        self.journal.put(self.rulings, fault.id, event)
        self.journal.put(self.ruled_past_cut, fault.id, self.group_of(self.fault(fault.id)).past_cut)
        self._note(self._questions.note_change, fault)

    def _rename(self, event: Event) -> None:
        old, new = event["machine"], event["to"]
        records = self.ledger.machines[old].records()
        enrolment = records[0]
        self._revise(enrolment, {**event, "target": enrolment.id, "changes": {"machine": new}})
        self.journal.put(self.former_names, old, enrolment.id)
        for record in reversed(records):
            self._swap(record, None)
        for record in records:
            self._swap(None, renamed(record, new))
        for record in list(self.voided.values()):
            if not isinstance(record, Repair) and record.machine == old:
                self.journal.put(self.voided, record.id, renamed(record, new))
                self._note(self._questions.note_change, record)

    def _void(self, record: Record, packed: bytes) -> None:
        """In one step of the journal, since the undo of an import voids very many."""
        self.revisions.add(record, packed)
        self._exchange(record, None)
        self.voided[record.id] = record
        if isinstance(record, Repair):
            self.voided_repairs[record.fault] = (*self.voided_repairs.get(record.fault, ()), record)
        self.journal.on_undo(TrialState._unvoid, self, record)

    def _note_undoing(self, void: Event) -> None:
        if self.undoings.get(void["undoes"], {}).get("recorded_at") != void["recorded_at"]:
            self.journal.put(self.undoings, void["undoes"], void)
        at = self._undone_at_start
        while at < len(self.reported) and self.is_undone(self.reported[at][1]):
            at += 1
        if at != self._undone_at_start:
            self.journal.set(self, "_undone_at_start", at)

    def _unvoid(self, record: Record) -> None:
        if isinstance(record, Repair):
            self.voided_repairs[record.fault] = self.voided_repairs[record.fault][:-1]
            if not self.voided_repairs[record.fault]:
                del self.voided_repairs[record.fault]
        del self.voided[record.id]
        self._exchange(None, record)
        self.revisions.remove_last(record.id)

    def _change_lifecycle(self, event: Event) -> None:
        match event["type"]:
            case "trial_amended":
                self.journal.set(self, "terms", amended(self.terms, event["changes"]))
            case "trial_closed":
                self.journal.set(self, "closing", event)
            case "trial_reopened":
                self.journal.set(self, "closing", None)
            case other:
                raise ValueError(f"unknown event type {other!r}")
        self.journal.set(self, "lifecycle_events", (*self.lifecycle_events, event))
