"""Slips through the API, in each form in which their records may come: with or without ids, dates and a meter."""

from itertools import product

import pytest

from tests.support.client import ok
from tests.support.events import answer, close, correct, enrol, fault, reading, repair, shift, void, withdraw

QUESTIONS = "/v1/trials/t1/questions"


class Crew:
    """One harvester with 200 h. No record is sent with an id."""

    def __init__(self, api, dates, hours):
        self.api, self._dates = api, dates
        self.driver, self.mechanic = (api.token("operator", name=name) for name in ("Driver", "Mechanic"))
        api.open()
        api.record(enrol(meter_start=500) if hours == "meter" else enrol())
        days = range(1, 21)
        if hours == "meter":
            api.record(*(reading(500 + 10 * n, on=self.on(n)) for n in days))
        api.record(*(shift(None if hours == "meter" else 10, 8, on=self.on(n)) for n in days))
        if hours == "shifts" and dates is None:  # 200 h on the day of entry
            api.record(*(answer(each["id"]) for each in api.items(QUESTIONS)))

    def on(self, day, time="18:00"):
        return {None: None, "bare": f"2026-06-{day:02}", "timed": f"2026-06-{day:02}T{time}"}[self._dates]

    def send(self, event, by=None):
        [stored] = self.api.record(event, token=by or self.driver)["events"]
        return stored["id"]

    def fault(self, day, severity="general", by=None, time="10:00", **fields):
        return self.send(fault(severity, on=self.on(day, time), component=f"part {day}", **fields), by)

    def faults(self, count):
        return [self.fault(day, repair_hours=1) for day in range(1, count + 1)]

    @property
    def verdict(self):
        return self.api.metrics()["verdict"]

    def open(self):
        found = self.api.items(QUESTIONS, state="open")
        assert self.api.metrics()["open_questions"] == len(found)
        return found


# Each gives the record in doubt, its question's code, the verdict with the slip, the remedy and the true verdict.
def repair_twice(crew):
    broken = crew.fault(9)
    crew.send(repair(broken, hours=8, on=crew.on(9)))
    again = crew.send(repair(broken, hours=8, on=crew.on(10)), crew.mechanic)
    return again, "repair_twice", "fail", void(again), "pass"


def fault_twice(crew):
    crew.faults(5)
    again = crew.fault(5, by=crew.mechanic, time="15:00", repair_hours=1)
    return again, "fault_twice", "fail", void(again), "pass"


def minutes(crew):
    id = crew.fault(9, repair_hours=45)
    return id, "long_repair", "fail", correct(id, repair_hours=0.75), "pass"


def consequence(crew):
    id = crew.fault(2, "serious", caused_by=crew.faults(1)[0])
    return id, "fault_consequence", "pass", correct(id, caused_by=None), "in_progress"


def unrelated(crew):
    crew.faults(5)
    id = crew.fault(9, "serious", repair_hours=2, related=False, unrelated_reason="operator_error")
    return id, "fault_unrelated", "pass", correct(id, related=True, unrelated_reason=None), "fail"


def repair_time_changed_back(crew):
    id = crew.send(repair(crew.fault(9, "serious"), hours=4, on=crew.on(9)))
    crew.fault(12, "serious", repair_hours=5)
    crew.api.record(correct(id, hours=11))
    crew.send(correct(id, hours=4))
    return id, "correction_undone", "pass", correct(id, hours=11), "fail"


def repair_voided_for_a_shorter(crew):
    fault = crew.fault(9, "serious")
    crew.fault(12, "serious", repair_hours=5)
    crew.send(void(crew.send(repair(fault, hours=11, on=crew.on(9)))))
    shorter = crew.send(repair(fault, hours=4, on=crew.on(9)))
    return fault, "repair_shortened", "pass", correct(shorter, hours=11), "fail"


SLIPS = [
    repair_voided_for_a_shorter,
    repair_twice,
    fault_twice,
    minutes,
    consequence,
    unrelated,
    repair_time_changed_back,
]
FORMS = [*product(["bare", "timed"], ["shifts", "meter"]), (None, "shifts")]


@pytest.mark.parametrize(("dates", "hours"), FORMS)
@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named_until_it_is_put_right(api, slip, dates, hours):
    crew = Crew(api, dates, hours)
    assert (crew.verdict, crew.open()) == ("pass", [])
    id, code, wrong, remedy, right = slip(crew)
    [question] = crew.open()
    assert (crew.verdict, question["code"], question["records"][0]) == (wrong, code, id)
    assert question["decisive"]
    api.record(remedy)
    assert (crew.verdict, crew.open()) == (right, [])


@pytest.mark.parametrize("slip", SLIPS)
def test_a_closed_trial_keeps_its_question_and_takes_the_answer(api, slip):
    crew = Crew(api, "bare", "shifts")
    slip(crew)
    api.record(close())
    [question] = crew.open()
    assert question["decisive"]
    api.record(answer(question["id"]))
    assert crew.open() == []


def test_a_metered_machine_that_is_read_after_its_withdrawal(api):
    crew = Crew(api, "bare", "shifts")
    crew.faults(7)
    api.record(enrol("B", meter_start=0), reading(50, "B", on=crew.on(5)), withdraw("B", on=crew.on(6)))
    id = crew.send(reading(80, "B", on=crew.on(9)))
    [question] = crew.open()
    assert (crew.verdict, question["records"][0], question["decisive"]) == ("pass", id, True)


def test_a_fault_sent_by_phone_and_again_in_a_sheet(api):
    crew = Crew(api, "timed", "shifts")
    fifth = crew.faults(5)[-1]
    sheet = "machine,date,severity,component,repair hours\nA,2026-06-05,general,链条,1\n"
    response = api.post("/v1/trials/t1/imports", content=sheet.encode(), headers={"Content-Type": "text/csv"})
    ok(response, 201)
    [question] = crew.open()
    assert (crew.verdict, question["records"][1], question["decisive"]) == ("fail", fifth, True)
