"""From a draft to the fields that are stored, if the inspection can take it."""

from collections.abc import Callable, Sequence
from zoneinfo import ZoneInfo

from trialbook.core import times
from trialbook.core.errors import Problem
from trialbook.core.hash_chain import ENVELOPE, Event
from trialbook.core.inputs import parse
from trialbook.core.questions import record_number
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, RecordVoided
from trialbook.inspection.events import (
    InspectionAmended,
    InspectionParticulars,
    InspectionReopened,
    ItemCorrected,
    ItemRecorded,
    NewInspection,
    TrialLinked,
    TrialUnlinked,
)
from trialbook.inspection.refusals import refuse
from trialbook.inspection.reliability import TrialCopy
from trialbook.inspection.scheme import Item, Scheme
from trialbook.inspection.state import InspectionState, Record, assess
from trialbook.inspection.terms import Terms, merged, renumbered, resolve_terms, sample_name
from trialbook.language import Text
from trialbook.trial.model.rules import StandardTerms

# Each stores the items anew and judges every record again.
MAX_AMENDMENTS = 50


def opening(
    new: NewInspection,
    standard: StandardTerms,
    scheme: Scheme | None,
    default_zone: str,
    copy_trial: Callable[[str, Sequence[Item]], TrialCopy],
    present: int,
) -> Event:
    """The first event. It holds the selected items, and the scheme from which an amendment selects again."""
    if scheme is None:
        raise refuse("no_inspection_items")
    terms = resolve_terms(scheme, new.kind, new.model_dump(include=set(InspectionParticulars.model_fields)))
    zone = new.timezone or default_zone
    event = {
        "type": "inspection_opened",
        "occurred_at": times.local(present, ZoneInfo(zone)).isoformat(),
        "standard": standard.id,
        "standard_terms": standard.model_dump(include={"number", "draft", "machine"}),
        "kind": new.kind,
        "timezone": zone,
        **terms.particulars.model_dump(),
        "items": terms.stored_items(),
        "scheme": scheme.model_dump(exclude_none=True),
    }
    if new.trial is not None:
        if not terms.needs_trial:
            raise refuse("no_reliability_items")
        event["trial_copy"] = copy_trial(new.trial, list(terms.items.values())).model_dump()
    return event


def decide(inspection: InspectionState, draft: Draft, caller: Caller, present: int) -> Event:
    if isinstance(draft, InspectionReopened) != inspection.closed and not draft.taken_when_closed:
        raise refuse("inspection_closed" if inspection.closing else "inspection_not_closed")
    event = _stored(draft, inspection.zone, present)
    if isinstance(draft, ItemRecorded):
        event |= _with_shared_readings(inspection, event)
        _check_record(inspection, event, None)
    elif isinstance(draft, ItemCorrected):
        event["changes"] = _correction(inspection, draft, present)
    elif isinstance(draft, RecordVoided):
        _target(inspection, draft.target)
    elif isinstance(draft, TrialLinked):
        event["trial_copy"] = _link(inspection, draft).model_dump()
    elif isinstance(draft, TrialUnlinked) and not inspection.links[draft.retest]:
        raise refuse("no_linked_trial")
    elif isinstance(draft, InspectionAmended):
        event |= _amendment(inspection, draft)
    elif topic := inspection.topics.get(draft.type):
        topic.check(inspection, event, caller)
    return event


def _stored(draft: Draft, zone: ZoneInfo, present: int) -> Event:
    event = merged({}, draft.model_dump(exclude={"id", "changes"}))
    if draft.occurred_at is None:
        return {**event, "occurred_at": times.local(present, zone).isoformat()}
    return {**event, "occurred_at": times.to_record(draft.occurred_at, zone, "occurred_at", present)}


def _with_shared_readings(inspection: InspectionState, fields: Event) -> Event:
    """A shared reading that is left out is taken from the sample's other records."""
    items, sent = inspection.terms.items, fields.get("readings", {})
    wanted = (
        {each.name for each in items[fields["item"]].readings if each.shared}
        if fields["item"] in items
        else ()
    )
    taken = {
        each.name: record.readings[each.name]
        for item in items.values()
        for each in item.readings
        if each.shared and each.name in wanted and each.name not in sent
        if (record := inspection.counted_record(fields["sample"], item.id)) and each.name in record.readings
    }
    return {"readings": taken | sent} if taken else {}


def _check_record(inspection: InspectionState, fields: Event, old: Record | None) -> None:
    place = fit(inspection.terms, fields).place
    if old and old.place == place:
        return
    sample, item = place
    taken = inspection.counted_record(sample, item)
    if taken and (taken.own.conforming or not inspection.terms.items[item].must_conform):
        name = inspection.terms.items[item].name.text
        raise refuse("item_already_recorded", item=name, sample=sample, id=taken.fields["id"])
    if sample == inspection.terms.particulars.spare:
        _check_retest(inspection, lambda each: (each.readings_from or each.id) == item)


def fit(terms: Terms, fields: Event) -> Record:
    """The record as judged under these terms, if they have a place for it."""
    if fields["sample"] not in terms.machines:
        raise refuse("unknown_sample", sample=fields["sample"], known=", ".join(terms.machines))
    item = terms.items.get(fields["item"])
    if item is None:
        raise refuse("unknown_item", item=fields["item"])
    if item.from_trial:
        raise refuse("item_from_trial", item=item.name.text)
    if item.readings_from:
        raise refuse("item_shares_readings", item=item.name.text, source=item.readings_from)
    return assess(terms, {"id": "", **fields})


def _check_retest(inspection: InspectionState, covers: Callable[[Item], bool]) -> None:
    if not any(covers(inspection.terms.items[id]) for id in inspection.lot().retest):
        raise refuse("retest_not_due")


def _target(inspection: InspectionState, id: str) -> Record:
    record = inspection.record(id)
    if record is None:
        raise refuse("record_voided" if id in inspection.places else "unknown_record", id=id)
    return record


def _correction(inspection: InspectionState, draft: ItemCorrected, present: int) -> Event:
    """The changes as they are stored, once the corrected record has passed as a new one would."""
    old, changes = _target(inspection, draft.target), draft.sent()["changes"]
    before = {name: value for name, value in old.fields.items() if name not in ENVELOPE}
    corrected = {"occurred_at": before["occurred_at"], **merged(before, changes)}
    after = _stored(parse(ItemRecorded, corrected), inspection.zone, present)
    _check_record(inspection, after, old)
    return {name: after[name] if name == "occurred_at" else value for name, value in changes.items()}


def _link(inspection: InspectionState, draft: TrialLinked) -> TrialCopy:
    if not inspection.terms.needs_trial:
        raise refuse("no_reliability_items")
    copy = draft.copied()
    if draft.retest:
        _check_retest(inspection, lambda each: each.from_trial)
    if (other := inspection.links[not draft.retest]) and other.trial.id == copy.id:
        raise refuse("trial_linked_twice", id=copy.id)
    if (old := inspection.links[draft.retest]) and draft.reason is None:
        raise refuse("trial_already_linked", id=old.trial.id)
    return copy


def _amendment(inspection: InspectionState, draft: InspectionAmended) -> Event:
    if sum(each.type == draft.type for each in inspection.revisions.values()) >= MAX_AMENDMENTS:
        raise refuse("too_many_amendments", limit=MAX_AMENDMENTS)
    before, changes = inspection.terms.particulars, draft.sent()["changes"]
    terms = resolve_terms(inspection.scheme, inspection.inspection_kind, merged(before.model_dump(), changes))
    renamed = renumbered(inspection.terms, terms)
    for record in inspection.live_records():
        _check_still_fits(inspection, record, terms, renamed.get(record.place[0], record.place[0]))
    defaults = terms.particulars.model_dump(include={"samples", "spare"} & changes.keys())
    stored = {"changes": changes | defaults, "items": terms.stored_items()}
    return stored | {"renamed": renamed} if renamed else stored


def _check_still_fits(inspection: InspectionState, record: Record, terms: Terms, sample: str) -> None:
    """`sample` is what the record's machine is called under the new terms."""
    was, item = record.place
    why = None
    if sample not in terms.machines:
        why = Text("Its sample would be gone. To change a serial number, put the new one in its place.")
    elif item not in terms.items:
        why = Text("That item would not apply to this machine.")
    else:
        try:
            fit(terms, record.fields | {"sample": sample})
        except Problem as problem:
            why = problem.message
    if why:
        name, number = inspection.terms.items[item].name.text, record_number(record.fields["sequence"])
        raise refuse("amendment_unfits_record", record=number, item=name, sample=sample_name(was), why=why)
    if (was == inspection.terms.particulars.spare) != (sample == terms.particulars.spare):
        raise refuse("sample_role_fixed", sample=sample_name(was))
