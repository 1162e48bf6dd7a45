"""People act on stale pages in random order. A plain model of what each saw and saved says what must happen."""

from collections import Counter
from random import Random

import pytest

from tests.support import events as e
from tests.support.client import ok
from tests.support.issuing import STEPS, TRIAL, issue, sign, state

FAULTS, SHIFTS, FIELDS = ("f1", "f2"), ("s1", "s2"), ("client", "site")


class Station:
    """`cells` holds all that people can change, and `writes` who last changed each, and in which version."""

    def __init__(self, api, random):
        self.api, self.random, self.counts = api, random, Counter()
        api.open()
        self.version = api.record(
            e.enrol(),
            *(e.shift(10, 8, id=f"s{day}", on=f"2026-06-{day:02}") for day in range(1, 21)),
            *(
                e.fault(id=id, component=id, repair_hours=1 + at, on=f"2026-06-0{1 + at}")
                for at, id in enumerate(FAULTS)
            ),
            *(e.ruling(id, cause="Wear") for id in FAULTS),
        )["version"]
        self.cells = {"closed": False, "services": 0, **dict.fromkeys(FAULTS, ("general", "Wear"))}
        self.cells |= dict.fromkeys((*SHIFTS, *FIELDS))
        self.writes, self.signed = {}, {}
        self.people = [
            Person(self, "Wang", "engineer"),
            Person(self, "Zhao", "engineer"),
            Person(self, "Li", "operator"),
        ]

    def stored(self):
        faults = {each["id"]: each for each in self.api.items(f"{TRIAL}/faults")}
        log, stated = self.api.items(f"{TRIAL}/events"), ok(self.api.get(f"{TRIAL}/issuing"))["particulars"]
        notes = {
            each["target"]: each["changes"]["note"] for each in log if each["type"] == "record_corrected"
        }
        return {
            "closed": ok(self.api.get(TRIAL))["status"] == "closed",
            "services": sum(each["type"] == "maintenance_logged" for each in log),
            **{id: (faults[id]["severity"], faults[id]["ruling"]["cause"]) for id in FAULTS},
            **{id: notes.get(id) for id in SHIFTS},
            **{name: stated[name] for name in FIELDS},
        }


class Person:
    def __init__(self, station, name, role):
        self.station, self.name, self.role = station, name, role
        self.token = station.api.token(role, name=name)
        self.look()

    def look(self):
        station = self.station
        self.seen, self.page = station.version, dict(station.cells)
        self.steps = len(ok(station.api.get(f"{TRIAL}/issuing"))["signatures"])

    def send(self, event):
        station = self.station
        response = station.api.try_record(event, token=self.token, seen=self.seen)
        assert response.status_code in (201, 409), response.text
        answer = response.json()
        station.version = answer.get("version", station.version)
        station.counts[answer.get("code", event["type"])] += 1
        return answer

    def change(self, cell, value, event):
        by, version = self.station.writes.get(cell, (None, 0))
        was_closed, answer = self.station.cells["closed"], self.send(event)
        if version > self.seen and cell != "services":
            assert answer.get("code") == "changed_since", f"{self.name} overwrote {by}'s {cell} in silence"
            assert by in answer["detail"] or "more change" in answer["detail"]
        elif (
            cell != "closed"
            and not was_closed
            and self.station.writes.get("issued", (None, 0))[1] <= self.seen
        ):
            assert "code" not in answer, f"Nothing that {cell} bears on had changed: {answer}"
        if "code" not in answer:
            self.station.cells[cell] = value
            self.station.writes[cell] = (self.name, answer["version"])

    def decide(self, words):
        random, closed = self.station.random, self.page["closed"]
        if self.role == "operator":
            service = e.event("maintenance_logged", "2026-06-05", machine="A", hours=1, note=words)
            self.change("services", self.station.cells["services"] + 1, service)
            return
        weights = (
            {"rule": 1, "state": 1, "turn": 0.5, "sign": 9}
            if closed
            else {"rule": 3, "correct": 3, "state": 2, "turn": 2}
        )
        match random.choices(list(weights), list(weights.values()))[0]:
            case "rule":
                id = random.choice(FAULTS)
                severity = self.page[id][0] if closed else random.choice(["general", "serious"])
                self.change(id, (severity, words), e.ruling(id, severity, cause=words))
            case "correct":
                id = random.choice(SHIFTS)
                self.change(id, words, e.correct(id, note=words))
            case "state":
                name = random.choice(FIELDS)
                self.change(name, words, state(**{name: words}))
            case "turn":
                self.change("closed", not closed, e.reopen() if closed else e.close())
            case _:
                self.sign(words)

    def sign(self, number):
        station = self.station
        if self.steps < len(STEPS):
            if "code" not in self.send(sign(STEPS[self.steps])):
                station.signed[self.steps] = self.page
        elif "code" not in (answer := self.send(issue(number))):
            assert [*station.signed.values(), self.page] == [station.stored()] * 4, "It was issued unsigned"
            station.signed, station.writes["issued"] = {}, (self.name, answer["version"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.drill
def test_no_decision_is_lost_in_silence_and_only_what_was_signed_is_issued(api, seed):
    station = Station(api, random := Random(seed))
    for turn in range(300):
        person = random.choices(station.people, [3, 3, 1])[0]
        if random.random() < 0.6:
            person.look()
        person.decide(f"Turn {turn}")
    assert station.stored() == station.cells
    assert station.counts["changed_since"] >= 5
    assert station.counts["report_issued"] >= 1
