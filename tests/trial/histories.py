"""Random events for a small trial: late, overlapping, corrected, voided, and often not acceptable."""

from datetime import datetime, timedelta
from itertools import count

from tests.support import events as e
from tests.trial.naive import SEVERITIES, ZONE, when

RULES = {
    "planned_hours": 40,
    "min_work_hours": 12,
    "min_mtbf_hours": 15,
    "min_availability_pct": 85,
    "time_basis": "engine",
    "fatal_fails": False,
}
START = when("2026-03-24")  # the clocks go forward on the 29th
DAYS = 10


class History:
    """Machine M has a meter. Its readings are at distinct times, so their order needs no tie rule."""

    def __init__(self, random):
        self.random, self.accepted, self._ids = random, [], count()
        self._minutes = random.sample(range(DAYS * 24 * 60), 4000)

    def enrolments(self):
        metered = e.enrol("M", meter_start=100, working_width_m=2)
        return [self._named(each) for each in (e.enrol("A", working_width_m=1.5), metered)]

    def next_events(self):
        makers = [self._shift] * 7 + [self._reading] * 4 + [self._fault] * 4 + [self._repair] * 5
        makers += [self._correction] * 6 + [self._void] * 2 + [self._rare, self._ruling]
        return [self._named(self.random.choice(makers)()) for _ in range(self.random.choice([1, 1, 1, 2, 4]))]

    def moment(self):
        return (START + timedelta(minutes=self._minutes.pop())).astimezone(ZONE).isoformat()

    def _named(self, event):
        return {"id": f"e{next(self._ids)}", "occurred_at": self.moment(), **event}

    def _maybe(self, chance=0.5, **fields):
        return fields if self.random.random() < chance else {}

    def _tenths(self, most):
        return self.random.randrange(most * 10) / 10

    def _machine(self):
        return self.random.choice("AAAMMB")

    def _earlier(self, *types):
        return self.random.choice(
            [each for each in self.accepted if each["type"] in types] or [{"id": "none", "type": types[0]}]
        )

    def _shift(self):
        machine, hours = self._machine(), self._tenths(14)
        work = round(hours * self.random.random(), 1)
        if machine == "M":
            return e.shift(None, round(work / 2, 1), "M", area_hm2=self._tenths(9))
        return e.shift(
            hours, work, machine, area_hm2=self._tenths(9), **self._maybe(occurred_at=self.moment()[:10])
        )

    def _meter_value(self, moment):
        days = (datetime.fromisoformat(moment) - START) / timedelta(1)
        return round(100 + days * 6 + self.random.uniform(-3, 3), 1)

    def _reading(self):
        moment = self.moment()
        value = self._meter_value(moment)
        if self.random.random() < 0.15:
            return e.replacement(value, round(value - self._tenths(3), 1), "M", on=moment)
        return e.reading(value, "M", on=moment)

    def _fault(self):
        machine, moment = self._machine(), self.moment()
        ages = [{}, {}, {"at_hours": self._tenths(90)}, {"at_hours": 40}]
        ages += [{"meter_reading": self._meter_value(moment)}] * 2 * (machine == "M")
        return e.fault(
            self.random.choice(SEVERITIES),
            machine,
            on=moment[:10] if machine != "M" and self.random.random() < 0.3 else moment,
            **self.random.choice(ages),
            **self._maybe(0.15, related=False, unrelated_reason="external"),
            **self._maybe(0.4, caused_by=self._earlier("fault_reported")["id"]),
            **self._maybe(0.7, repair_hours=self._tenths(2)),
            **self._maybe(parts_cost=self._tenths(500)),
            **self._maybe(0.9, at_area_hm2=self._tenths(50)),
        )

    def _interval(self):
        # Around the night of the clock change, so that intervals overlap and cross midnight.
        start = when("2026-03-28T21:00") + timedelta(minutes=self.random.randrange(480))
        end = start + timedelta(minutes=self.random.randrange(150))
        return {"started_at": start.isoformat(), "ended_at": end.isoformat()}

    def _repair(self):
        time = self._interval() if self.random.random() < 0.6 else {"hours": self._tenths(2)}
        return e.repair(
            self._earlier("fault_reported")["id"],
            **time,
            **self._maybe(parts_cost=self._tenths(90)),
            **self._maybe(0.3, finished=False),
        )

    def _correction(self):
        types = (
            "hours_logged",
            "fault_reported",
            "repair_logged",
            "meter_read",
            "meter_replaced",
            "machine_enrolled",
        )
        target, moved = self._earlier(*types), {"occurred_at": self.moment()}
        choices = {
            "hours_logged": [
                moved,
                {"hours": self._tenths(30)},
                {"work_hours": None},
                {"machine": self._machine()},
            ],
            "fault_reported": [
                moved,
                {"severity": self.random.choice(SEVERITIES)},
                {"caused_by": self._earlier("fault_reported")["id"]},
                {"caused_by": None},
                {"machine": self._machine()},
                {"at_hours": self._tenths(90)},
                {"at_hours": None, "repair_hours": None},
                {"related": True, "unrelated_reason": None},
            ],
            "repair_logged": [
                {"fault": self._earlier("fault_reported")["id"]},
                {"hours": None, **self._interval(), **moved},
            ],
            "meter_read": [
                moved,
                {"reading": round(target.get("reading", 0) + self.random.uniform(-2, 2), 1)},
            ],
            "meter_replaced": [
                moved,
                {"new_reading": round(target.get("new_reading", 9) - self._tenths(9), 1)},
            ],
            "machine_enrolled": [{"role": "test"}, {"role": "spare"}, {"meter_start": 100 - self._tenths(9)}],
        }
        return e.correct(target["id"], **self.random.choice(choices[target["type"]]))

    def _ruling(self):
        return e.ruling(
            self._earlier("fault_reported")["id"],
            self.random.choice(SEVERITIES),
            **self._maybe(0.3, related=False, unrelated_reason="external"),
            **self._maybe(caused_by=self.random.choice([None, self._earlier("fault_reported")["id"]])),
        )

    def _void(self):
        return e.void(self.random.choice(self.accepted)["id"])

    def _rare(self):
        rules = [
            {"planned_hours": self.random.choice([25, 40, 55.5, None])},
            {"time_basis": "work"},
            {"fatal_fails": True},
        ]
        return self.random.choice(
            [
                e.enrol("B", working_width_m=1, role=self.random.choice(["test", "spare"])),
                e.withdraw(self._machine()),
                e.amend(production=self.random.choice(["batch", "prototype"])),
                e.amend(rules=self.random.choice(rules)),
            ]
        )
