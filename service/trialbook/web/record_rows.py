"""What a page needs to show a trial's events, and to offer the changes that each can take."""

from collections.abc import Iterable, Sequence
from typing import Any

import orjson

from trialbook.core.hash_chain import Event
from trialbook.logbook.book import Logbook
from trialbook.trial.model.records import Fault, fields
from trialbook.trial.model.rulings import classification
from trialbook.trial.state import TrialState
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.trial.views.pairs import entered_with
from trialbook.web.outline import numbers_for_faults, numbers_named_in

CAUSES_OFFERED = 200


def events_numbered(logbook: Logbook, trial: str, first: int, count: int) -> list[Event]:
    return [orjson.loads(link.text) for link in logbook.links(Trial, trial, first - 1, count)]


def confirmation(trial: TrialState, fault: str) -> Event:
    """The ruling that leaves a fault as it stands."""
    cause = (trial.rulings.get(fault) or {}).get("cause")
    return {"type": "fault_ruled", "fault": fault, **classification(trial.fault(fault)), "cause": cause}


def ruling_form(trial: TrialState, fault: Fault) -> Event:
    """What the ruling dialog opens with. What only an operator has said about a cause is left to be chosen."""
    is_ruled = bool(trial.rulings.get(fault.id))
    stands = "own" if fault.caused_by is None else "consequence" if is_ruled else None
    alleged = fault.caused_by and fields(trial.fault(fault.caused_by))
    asked = trial.open_doubts([fault.id]) if trial.group_of(fault).past_cut else ()
    return confirmation(trial, fault.id) | {
        "stands": stands,
        "alleged": alleged,
        "machine": fault.machine,
        "in_doubt": "cut" if any(each.code == "fault_past_cut" for each in asked) else "",
    }


def standing_records(trial: TrialState, ids: Iterable[str]) -> dict[str, Event]:
    """Those of the records that are not voided, as they stand now, with what bears on changing them."""
    standing = {}
    for record in filter(None, map(trial.records.get, ids)):
        partner = entered_with(trial, record)
        standing[record.id] = fields(record) | {
            "confirmation": confirmation(trial, record.id) if isinstance(record, Fault) else None,
            "ruling_form": ruling_form(trial, record) if isinstance(record, Fault) else None,
            "was_ruled": record.id in trial.rulings,
            "repaired_by": {fields(each)["token_id"] for each in trial.repairs_of(record.id)},
            "partner": partner and fields(partner),
        }
    return standing


def offered_causes(trial: TrialState) -> list[Event]:
    """The faults that a correction may name as the cause of another."""
    latest = (id for _, id in reversed(trial.reported[-CAUSES_OFFERED:]))
    return [fields(trial.records[id]) for id in latest if id in trial.records]


def fault_rows(trial: TrialState, ids: Sequence[str]) -> dict[str, Any]:
    faults = [listings.fault_view(trial, trial.fault(id)) for id in ids]
    return {
        "faults": faults,
        "numbers": numbers_for_faults(trial, faults),
        "standing": standing_records(
            trial, [*ids, *(repair.id for fault in faults for repair in fault.repairs)]
        ),
        "causes": offered_causes(trial),
    }


def record_rows(trial: TrialState, events: Sequence[Event]) -> dict[str, Any]:
    """For the macros of trial/events.html."""
    ids = [each["id"] for each in events]
    standing = standing_records(trial, ids)
    named = [*events, *standing.values(), *(event.get("changes", {}) for event in events)]
    questions = {each["question"] for each in events if "question" in each}
    return {
        "standing": standing,
        "revised": {id for id in ids if id in trial.revisions},
        "numbers": numbers_named_in(trial, named),
        "asked": {id: doubt.text for id in questions if (doubt := trial.doubt_named(id))},
        "target_types": {
            each["id"]: fields(trial.record(each["target"]))["type"]
            for each in events
            if "target" in each and "changes" in each
        },
        "causes": offered_causes(trial),
    }
