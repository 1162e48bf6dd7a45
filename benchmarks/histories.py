"""Made-up trials of any length."""

from datetime import datetime, timedelta

from benchmarks.measuring import Bare
from tests.support.events import enrol, fault, repair, shift

EVENTS_A_REQUEST = 5000
START = datetime.fromisoformat("2025-01-01T00:00+08:00")
DAYS = 300
SEASON_START = datetime.fromisoformat("2025-05-01T00:00+08:00")
SEASON_DAYS = 120


def long_history(count):
    """One machine, with 90 % shifts, 5 % faults and 5 % repairs over 300 days. Its 270 h pass the cut."""
    yield enrol(ex_works_cost=300_000)
    hours = round(300 / count, 6)
    for number in range(count - 1):
        given = {"id": f"e{number}", "on": (START + timedelta(DAYS) * number / count).isoformat()}
        if number % 20 == 10:
            yield fault(**given)
        elif number % 20 == 11:
            yield repair(f"e{number - 1}", hours=hours, **given)
        else:
            yield shift(hours, round(hours * 0.8, 6), **given)


def season(count):
    """Three machines that come near the end of their 200 h in 120 days, with a fault in each 20 events."""
    events = [enrol(machine, ex_works_cost=300_000) for machine in "ABC"]
    for number in range(count - len(events)):
        on = SEASON_START + timedelta(SEASON_DAYS) * number / count
        given, machine = {"id": f"e{number}", "on": on.isoformat(timespec="minutes")}, "ABC"[number % 3]
        if number % 20 == 10:
            part = ("belt", "chain", "knife", "bearing", "pump")[number // 20 % 5]
            events.append(fault(("general", "minor")[number // 20 % 2], machine, component=part, **given))
        elif number % 20 == 11:
            events.append(repair(f"e{number - 1}", hours=0.5 + number % 3 / 2, parts_cost=200, **given))
        else:
            hours = 2 + number % 7 / 8
            events.append(shift(hours, hours * 0.8, machine, **given))
    return events


def fill(server, trial, events):
    """The trial's opening is one more event."""
    send, events = Bare(server), list(events)
    send("/v1/trials", {"id": trial, "standard": "t-cama-118-2025"})
    for start in range(0, len(events), EVENTS_A_REQUEST):
        send(f"/v1/trials/{trial}/events", events[start : start + EVENTS_A_REQUEST])
