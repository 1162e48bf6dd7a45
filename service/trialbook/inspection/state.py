"""The one fold from an inspection's events to its state."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import orjson
from pydantic import BaseModel, Field

from trialbook.core.hash_chain import Event, canonical
from trialbook.core.streams import State
from trialbook.inspection.editions import successor
from trialbook.inspection.events import InspectionParticulars
from trialbook.inspection.findings import Finding, Sent, find
from trialbook.inspection.lot import Lot, Outcome, judge
from trialbook.inspection.reliability import TrialCopy, from_trial
from trialbook.inspection.scheme import Item, Kind, Scheme
from trialbook.inspection.selection import select
from trialbook.inspection.terms import Terms, merged
from trialbook.language import Text
from trialbook.topics.issuing import Issuing
from trialbook.topics.particulars import ParticularsTopic
from trialbook.topics.photos import Photos, sample_target
from trialbook.topics.questions import Questioned


class Record(NamedTuple):
    """An `item_recorded` with its corrections, and the finding on each item that uses it."""

    fields: Event
    findings: Mapping[str, Finding]

    @property
    def place(self) -> tuple[str, str]:
        return self.fields["sample"], self.fields["item"]

    @property
    def own(self) -> Finding:
        return self.findings[self.fields["item"]]

    @property
    def readings(self) -> Mapping[str, Sent]:
        return self.own.readings


class Link(NamedTuple):
    record: str
    trial: TrialCopy


class InspectionRevision(BaseModel):
    """An event that changed or took back what had been recorded."""

    sequence: int
    type: str
    recorded_at: str
    recorded_by: str
    reason: str | None
    item: str | None
    sample: str | None
    before: dict[str, Any] = Field(description="The fields that it changed, by dotted name, as they were.")
    after: dict[str, Any]


def assess(terms: Terms, fields: Event) -> Record:
    source = terms.items[fields["item"]]
    using = [source, *(item for item in terms.items.values() if item.readings_from == source.id)]
    return Record(fields, {item.id: find(item, source, fields, terms.rows) for item in using})


class _Photos(Photos):
    def is_machine(self, state: State, target: str) -> bool:
        assert isinstance(state, InspectionState)
        return target in map(sample_target, state.terms.machines)


class InspectionState(Questioned):
    kind = "inspection"
    noun = Text("inspection")

    def __init__(self, opening: Event) -> None:
        super().__init__(opening)
        self.opening = opening
        self.inspection_kind: Kind = opening["kind"]
        self.zone = ZoneInfo(opening["timezone"])
        corrected = successor(opening)
        self.is_rejudged = corrected is not None  # by a later edition than the one that it was opened under
        self.scheme = corrected or Scheme.model_validate(opening["scheme"])
        self.terms = self._terms(opening, opening["items"])
        self.places: dict[str, tuple[str, str] | None] = {}  # by record id; None once it is voided
        # By sample and item. Only an item that must conform has more than one, and its last counts.
        self.runs: dict[tuple[str, str], tuple[Record, ...]] = {}
        self.links: dict[bool, Link | None] = {False: None, True: None}  # by whether it is the retest
        self.trials: dict[str, bool] = {}  # every trial that was ever linked
        self.revisions: dict[int, InspectionRevision] = {}
        self.rejected_since: str | None = None
        self.closed_as_rejected: dict[int, str] = {}  # by the closing's sequence: since when it was rejected
        self._amended_by: dict[str, str] = {}  # the id of the last amendment of each dotted field
        self._entered_as: dict[str, str | None] = {}  # by record: its sample's number before an amendment
        self._numbers = {opening["id"]: 1}
        self.particulars = self._add_topic(ParticularsTopic())
        self.issuing = self._add_topic(Issuing(self.particulars))
        self.photos = self._add_topic(_Photos())
        if opening.get("trial_copy"):
            self._link(opening)
            self._watch_verdict(opening)

    def _terms(self, fields: Event, stored: list[Event]) -> Terms:
        named = {name: fields[name] for name in InspectionParticulars.model_fields if name in fields}
        given = InspectionParticulars.model_validate(named)
        items = (
            select(self.scheme, self.inspection_kind, given.configuration, given.declared)
            if self.is_rejudged
            else [Item.model_validate(item) for item in stored]
        )
        return Terms(given, {item.id: item for item in items})

    def record(self, id: str) -> Record | None:
        place = self.places.get(id)
        return next(each for each in self.runs[place] if each.fields["id"] == id) if place else None

    def standing(self, id: str) -> Event | None:
        record = self.record(id)
        return None if record is None else record.fields

    @property
    def judged_at(self) -> str:
        """When its closing was recorded, or else its last event. A signature or an issue does not move it."""
        return str(self.closing["recorded_at"]) if self.closing else self.recorded_at

    def edition(self, id: str) -> object:
        """A new serial number changes no reading, so the answers about them hold."""
        record = self.record(id)
        return canonical(self._as_entered(record) if record else {})

    def _as_entered(self, record: Record) -> Event:
        return record.fields | {"sample": self._entered_as.get(record.fields["id"]) or record.place[0]}

    def number_of(self, id: str) -> int | None:
        return self._numbers.get(id)

    def stated_by(self, field: str) -> str:
        """The id of the event that gave a field, such as `declared.rated_power_w`, its present value."""
        return self._amended_by.get(field) or str(self.opening["id"])

    def live_records(self) -> list[Record]:
        return [record for runs in self.runs.values() for record in runs]

    def counted_records(self) -> list[Record]:
        return sorted((runs[-1] for runs in self.runs.values() if runs), key=_sequence)

    def counted_record(self, sample: str, item: str) -> Record | None:
        runs = self.runs.get((sample, item))
        return runs[-1] if runs else None

    def finding(self, item: Item, sample: str | None) -> Finding | None:
        """For an item from a trial, `sample` is None, or the spare."""
        if item.from_trial:
            link = self.links[sample is not None]
            return from_trial(item, link.trial, link.record, sample) if link else None
        record = self.counted_record(sample or "", item.readings_from or item.id)
        return record.findings[item.id] if record else None

    def samples_of(self, item: Item) -> list[str | None]:
        return [None] if item.from_trial else list(self.terms.samples)

    def outcomes(self, spare: str | None = None) -> list[Outcome]:
        """Of the items that the lot rests on: on the samples, or else on the spare."""
        return [
            Outcome(item.id, item.item_class, sample, found.conforming if found else None)
            for item in self.terms.items.values()
            if item.item_class or item.must_conform
            for sample in ([spare] if spare else self.samples_of(item))
            for found in [self.finding(item, sample)]
        ]

    def lot(self) -> Lot:
        spare = self.terms.particulars.spare
        return judge(self.scheme.accept, self.outcomes(), self.outcomes(spare) if spare else ())

    def evolve(self, event: Event) -> None:
        event = orjson.loads(canonical(event))  # with its keys in the order in which a replay will find them
        self.journal.put(self._numbers, event["id"], event["sequence"])
        match event["type"]:
            case "item_recorded":
                self._store(event)
            case "record_corrected" | "record_voided":
                self._revise(event)
            case "trial_linked" | "trial_unlinked":
                self._link(event)
            case "inspection_amended":
                self._amend(event)
            case "inspection_closed":
                self.journal.set(self, "closing", event)
                if self.rejected_since:
                    self.journal.put(self.closed_as_rejected, event["sequence"], self.rejected_since)
            case "inspection_reopened":
                self.journal.set(self, "closing", None)
                self._note(event, {}, {})
            case other if other in self.topics:
                self.topics[other].evolve(self, event)
            case other:
                raise ValueError(f"unknown event type {other!r}")
        if event["type"] not in self.topics:
            self._watch_verdict(event)
        self.issuing.watch(self, event)

    def _watch_verdict(self, event: Event) -> None:
        rejected = self.lot().verdict == "rejected"
        self.journal.set(
            self, "rejected_since", self.rejected_since or event["recorded_at"] if rejected else None
        )

    def _store(self, fields: Event) -> None:
        record = assess(self.terms, fields)
        self.journal.put(self.places, fields["id"], record.place)
        runs = sorted((*self._other_runs(record), record), key=_sequence)
        self.journal.put(self.runs, record.place, tuple(runs))

    def _other_runs(self, record: Record) -> tuple[Record, ...]:
        return tuple(
            each for each in self.runs.get(record.place, ()) if each.fields["id"] != record.fields["id"]
        )

    def _revise(self, event: Event) -> None:
        old = self.record(event["target"])
        assert old is not None
        self.journal.put(self.places, event["target"], None)
        self.journal.put(self.runs, old.place, self._other_runs(old))
        if "changes" in event:
            new = merged(old.fields, event["changes"])
            if new["sample"] != old.place[0]:
                self.journal.put(self._entered_as, event["target"], None)
            self._store(new)
        else:
            new = merged(old.fields, dict.fromkeys(("readings", "conforming", "note")))
        self._note(event, old.fields, new, *old.place)

    def _link(self, event: Event) -> None:
        retest = event.get("retest", False)
        old, new = self.links[retest], None
        if "trial_copy" in event:
            new = Link(event["id"], TrialCopy.model_validate(event["trial_copy"]))
            self.journal.put(self.trials, new.trial.id, True)
        self.journal.put(self.links, retest, new)
        if old:
            self._note(event, _named(old), _named(new), self.terms.particulars.spare if retest else None)

    def _amend(self, event: Event) -> None:
        before = self.terms.particulars.model_dump()
        after = merged(before, event["changes"])
        self.journal.set(self, "terms", self._terms(after, event["items"]))
        for old, new in event.get("renamed", {}).items():
            self._rename(old, new)
        for record in self.live_records():
            self._store(record.fields)
        self._note(event, before, after)
        for name in self.revisions[event["sequence"]].after:
            self.journal.put(self._amended_by, name, event["id"])

    def _rename(self, old: str, new: str) -> None:
        """Its records, photos and particulars follow."""
        for place in [place for place, runs in self.runs.items() if runs and place[0] == old]:
            runs = self.runs[place]
            self.journal.put(self.runs, place, ())
            for record in runs:
                self.journal.put(self._entered_as, record.fields["id"], self._as_entered(record)["sample"])
                self._store(record.fields | {"sample": new})
        self.photos.move(self, sample_target(old), sample_target(new))
        self.particulars.rename(self, old, new)

    def _note(
        self, event: Event, before: Event, after: Event, sample: str | None = None, item: str | None = None
    ) -> None:
        old, new = _dotted(before), _dotted(after)
        changed = sorted(name for name in {*old, *new} if old.get(name) != new.get(name))
        revision = {
            "reason": None,
            **event,
            "item": item,
            "sample": sample,
            "before": {name: old.get(name) for name in changed},
            "after": {name: new.get(name) for name in changed},
        }
        self.journal.put(self.revisions, event["sequence"], InspectionRevision.model_validate(revision))


def _sequence(record: Record) -> int:
    return int(record.fields["sequence"])


def _named(link: Link | None) -> Event:
    return {"trial": {"id": link.trial.id, "version": link.trial.version}} if link else {}


def _dotted(fields: Event) -> Event:
    plain = {name: value for name, value in fields.items() if not isinstance(value, dict)}
    nested = {name: value for name, value in fields.items() if isinstance(value, dict)}
    return plain | {f"{name}.{key}": each for name, value in nested.items() for key, each in value.items()}
