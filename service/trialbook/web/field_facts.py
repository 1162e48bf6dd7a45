"""What a phone must know of a trial to record without signal, and how its own records stand."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from trialbook.core.hash_chain import ENVELOPE, Event
from trialbook.core.roles import Caller
from trialbook.logbook.phones import MAX_REFUSALS_SHOWN
from trialbook.topics.photos import MAX_PHOTOS_ON_A_RECORD
from trialbook.trial.indexes.faults import LONG_REPAIR
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.indexes.meter import Meter
from trialbook.trial.model.records import Record, fields
from trialbook.trial.model.units import DAY_OF_HOURS, UNIT
from trialbook.trial.questions.amounts import FASTEST_KM_H, HARD_DAY
from trialbook.trial.questions.repeats import ROUNDING, SAME_FAULT_WITHIN
from trialbook.trial.stream import Trial

# Components are suggested from this many of the latest faults, and no more open ones are offered.
LATEST_FAULTS = 500
# A new entry is compared with this many of the latest faults, and of each machine's latest shifts and readings.
COMPARED_FAULTS = 30
COMPARED_SHIFTS = 5

# What the phone checks too, before it saves or sends. static/field/thresholds.js reads them.
_THRESHOLDS = {
    "day_hours": DAY_OF_HOURS / UNIT,
    "hard_day_hours": HARD_DAY / UNIT,
    "long_repair_hours": LONG_REPAIR / UNIT,
    "fastest_km_h": FASTEST_KM_H,
    "rounding_hours": ROUNDING / UNIT,
    "same_fault_hours": SAME_FAULT_WITHIN / UNIT,
    "photos_on_a_record": MAX_PHOTOS_ON_A_RECORD,
    "refusals_shown": MAX_REFUSALS_SHOWN,
}

_OF_OPEN_FAULTS = ("id", "machine", "severity", "severity_unsure", "component", "description")
_COMPARED = ("id", "occurred_at", "machine", "hours", "reading", "severity", "component", "fault")


def facts(trial: Trial) -> dict[str, Any]:
    rules, records = trial.terms.rules, trial.records
    running = [machine for machine in trial.machines.values() if machine.totals.running]
    faults = [records[id] for _, id in reversed(trial.reported[-LATEST_FAULTS:]) if id in records]
    # Also those that do not count: a correction may make them count later.
    unrepaired = [group.cause for group in trial.fault_groups() if group.repaired_at is None]
    needed = {
        "work_hours": rules.min_work_hours is not None or rules.time_basis == "work",
        "area_hm2": rules.needs_width,
    }
    recent = [
        *(each for fault in faults[:COMPARED_FAULTS] for each in (fault, *trial.repairs_of(fault.id))),
        *(each for machine in running for each in _latest_use(machine)),
    ]
    return {
        "id": trial.id,
        "name": trial.terms.name or trial.id,
        "opened": trial.opening["recorded_at"],
        "version": trial.version,
        "closed": trial.closed,
        "planned_hours": rules.planned_hours,
        "needs": [name for name, is_needed in needed.items() if is_needed],
        "judges_area": rules.min_work_to_first_fault_hm2_per_m is not None,
        "machines": [_machine(machine, rules.min_area_hm2_per_m) for machine in running],
        "off_test": [machine.id for machine in trial.machines.values() if not machine.totals.running],
        "renamed": {name: trial.machine_name(name) for name in trial.former_names},
        "open_faults": _briefly(sorted(unrepaired, reverse=True)[:LATEST_FAULTS], _OF_OPEN_FAULTS),
        "components": _components(trial, faults),
        "recent": _briefly(recent, _COMPARED),
        "thresholds": _THRESHOLDS,
    }


def own_records(trial: Trial, ids: Iterable[str], caller: Caller) -> dict[str, Any]:
    """Of the phone's records: those that were changed or voided (null), and who may change each.

    `locked` is for the page of release 0.2, which knows of one person.
    """
    live = {id: trial.standing(id) for id in ids if id in trial.records or id in trial.voided}
    is_engineer = caller.has("engineer")
    return {
        "revised": {id: now and _stated(now) for id, now in live.items() if id in trial.revisions},
        "locked": [
            id for id, now in live.items() if now and not is_engineer and now["token_id"] != caller.token_id
        ],
        "owners": {id: now["token_id"] for id, now in live.items() if now},
        "ruled": [id for id in live if id in trial.rulings],
    }


def _components(trial: Trial, faults: Iterable[Record]) -> list[str]:
    """The engineer's list, then any others that these faults name. In each, the most used come first."""
    names = trial.components.names
    used = Counter(names.name(fields(fault).get("component", "")) for fault in faults)
    listed = sorted(names.offered, key=lambda name: -used[name])
    return list(dict.fromkeys([*listed, *(name for name, _ in used.most_common() if name)]))


def _stated(event: Event) -> Event:
    return {name: value for name, value in event.items() if name in ("id", "made_by") or name not in ENVELOPE}


def _briefly(records: Iterable[Record], names: Iterable[str]) -> list[Event]:
    return [{name: each[name] for name in names if name in each} for each in map(fields, records)]


def _latest_use(machine: Machine) -> list[Record]:
    meter = machine.usage.meter
    if meter:
        return [mark.reading for mark in meter.marks[-COMPARED_SHIFTS:]]
    return list(machine.usage.shifts[-COMPARED_SHIFTS:])


def _machine(machine: Machine, area_per_m: float | None) -> dict[str, Any]:
    meter, enrolment = machine.usage.meter, machine.enrolment
    width = enrolment.width and enrolment.width / UNIT
    last_read = meter.marks[-1].reading if meter and meter.marks else enrolment
    return {
        "id": machine.id,
        "record": enrolment.id,
        "hours": machine.totals.logged / UNIT,
        "area": machine.totals.area / UNIT,
        "width": width,
        "planned_area": width and area_per_m and width * area_per_m,
        "reading": None if machine.last_reading is None else machine.last_reading / UNIT,
        "read_at": fields(last_read)["occurred_at"],
        "meter_from": meter and _meter_from(machine, meter),
    }


def _meter_from(machine: Machine, meter: Meter) -> dict[str, Any]:
    """The first reading of the meter that is fitted now."""
    fitting = fields(meter.replacements[-1] if meter.replacements else machine.enrolment)
    return {
        "reading": fitting.get("new_reading", meter.start / UNIT),
        "read_at": fitting["occurred_at"],
        "is_replacement": bool(meter.replacements),
    }
