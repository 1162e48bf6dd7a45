"""Each kind of slip raises its question, and records that only look like one raise none."""

from datetime import date, timedelta

import pytest

from tests.questions.desk import DRIVER, MECHANIC, Desk
from tests.support.events import (
    answer,
    correct,
    enrol,
    reading,
    repair,
    replacement,
    ruling,
    shift,
    void,
    withdraw,
)
from tests.support.events import fault as any_fault
from trialbook.core import times
from trialbook.trial.questions import repeats

TILLER, CULTIVATOR = "t-cama-75-2022", "jb-t-14649"


def day(number):
    return str(date(2026, 5, 31) + timedelta(number))


def days(count, machine="A", first=1, hours=10, work=8, **fields):
    return [
        shift(hours, work, machine, id=f"{machine}{n}", on=day(n), **fields)
        for n in range(first, first + count)
    ]


def fault(severity="general", **fields):
    return any_fault(severity, **{"component": "chain", **fields})


def faults(count, **fields):
    return [fault(id=f"f{n}", on=day(2 * n), **{"repair_hours": 1, **fields}) for n in range(1, count + 1)]


def harvester(shifts=20):
    return Desk().send(enrol(id="m", ex_works_cost=300_000)).send_each(*days(shifts), by=DRIVER)


def only(desk):
    [question] = desk.trial.questions("open")
    assert desk.trial.open_questions == 1
    assert "{" not in question.text.en + question.text.say("zh") and "#" in question.text.say("zh")
    return question.code, question.records, question.decisive


def test_a_repair_sent_by_two_people():
    desk = harvester().send(fault(id="f")).send(repair("f", id="r1", hours=8), by=DRIVER)
    desk.send(repair("f", id="r2", hours=8), by=MECHANIC)
    assert (desk.outcome[0], only(desk)) == ("fail", ("repair_twice", ("r2", "r1"), True))
    assert (desk.send(void("r2"), by=MECHANIC).outcome[0], desk.asked()) == ("pass", {})


def test_a_repair_that_repeats_the_time_on_its_fault():
    desk = harvester().send(fault(id="f", repair_hours=2), by=DRIVER)
    assert only(desk.send(repair("f", id="r", hours=2), by=MECHANIC)) == ("repair_twice", ("r", "f"), False)


@pytest.mark.parametrize(
    "second",
    [
        {"on": day(10)},
        {"on": day(10) + "T15:00", "component": "Conveyor chain", "severity": "serious"},
        {"on": day(10), "component": None},
        {"on": day(10), "component": "链条"},
        {"on": day(11)},
    ],
)
def test_the_fifth_fault_sent_by_two_people(second):
    desk = harvester().send_each(*faults(5), by=DRIVER)
    desk.send(fault(id="again", repair_hours=1, description="Snapped", **second), by=MECHANIC)
    assert (desk.outcome[0], only(desk)) == ("fail", ("fault_twice", ("again", "f5"), True))
    assert (desk.send(void("again")).outcome[0], desk.asked()) == ("pass", {})


def test_a_fault_from_a_sheet_with_no_dates_is_known_by_its_age():
    desk = harvester().send_each(
        *(fault(id=f"f{n}", on=day(n), at_hours=10 * n - 5) for n in range(1, 16, 2))
    )
    assert desk.send(fault(id="row", at_hours=5)).asked() == {"fault_twice": [("row", "f1")]}


@pytest.mark.parametrize(("cost", "asked"), [(320.5, {"fault_twice": [("en", "zh")]}), (80, {})])
def test_one_sender_gives_a_fault_again_in_other_words_at_the_same_cost(cost, asked):
    same = {"on": day(3), "at_hours": 25, "repair_hours": 2.5}
    desk = harvester().send(fault(id="zh", component="输送链条", parts_cost=320.5, **same))
    assert desk.send(fault(id="en", component="Conveyor chain", parts_cost=cost, **same)).asked() == asked


@pytest.mark.parametrize("again", [day(7), day(7) + "T18:00"])
def test_a_shift_sent_twice(again):
    desk = harvester(19).send(shift(10, 8, id="again", on=again), by=MECHANIC)
    assert (desk.outcome[0], only(desk)) == ("pass", ("shift_twice", ("again", "A7"), True))


def test_a_shift_sent_again_the_next_morning():
    desk = Desk().send(enrol())
    desk.send_each(*(shift(10, 8, id=f"s{n}", on=f"{day(n)}T18:00") for n in range(1, 9)), by=DRIVER)
    desk.send(shift(10, 8, id="again", on=f"{day(9)}T06:30"), by=MECHANIC)
    assert only(desk) == ("shift_twice", ("again", "s8"), False)


def test_a_shift_that_a_sheet_has_rounded():
    desk = harvester(3).send(shift(8 + 1 / 3, 7, id="a", on=day(4) + "T18:00"), by=DRIVER)
    assert only(desk.send(shift(8.3, id="b", on=day(4), work=7)))[:2] == ("shift_twice", ("b", "a"))


def test_a_reading_and_a_replacement_sent_twice():
    desk = Desk(TILLER).send(enrol(meter_start=0))
    desk.send_each(*(reading(8, id=id, on=day(1)) for id in "ab"), reading(8, on=day(2)))
    desk.send_each(*(replacement(16, 0, id=id, on=day(3)) for id in "cd"))
    assert desk.asked()["reading_twice"] == [("b", "a"), ("d", "c")]


def test_minutes_typed_as_hours():
    desk = harvester().send(fault(id="f", repair_hours=45))
    assert (desk.outcome[0], only(desk)) == ("fail", ("long_repair", ("f",), True))
    assert "correct it to 0.75 h" in next(desk.trial.questions()).text.en
    assert desk.send(correct("f", repair_hours=0.75)).asked() == {}


def test_a_repair_time_far_from_the_others():
    desk = harvester().send_each(*faults(4), fault(id="f", repair_hours=12))
    assert only(desk) == ("repair_unlikely", ("f",), True)


@pytest.mark.parametrize("later", [11, 40])
def test_a_meter_reading_without_its_point(later):
    desk = Desk(TILLER).send(enrol(meter_start=0))
    desk.send_each(reading(6, on=day(1)), reading(215, id="r", on=day(later)))
    assert (desk.outcome[0], only(desk)) == ("pass", ("meter_jump", ("r",), True))
    assert next(desk.trial.questions()).text.en.endswith("Is 215 meant to be 21.5?")


JANUARY = "2026-01-10"


@pytest.mark.parametrize(
    ("start", "readings", "doubted"),
    [
        (125, [1258], ("r0", "m")),
        (125, [1258, 1266, 1274], ("r0", "m")),  # the start is the slip
        (30, [60, 90, 240], ("r2",)),
    ],
)
def test_one_reading_that_does_the_whole_plan(start, readings, doubted):
    desk = Desk(TILLER).send(enrol(id="m", meter_start=start, on=JANUARY))
    for n, value in enumerate(readings):
        desk.send(reading(value, id=f"r{n}", on=day(n + 1 if start > 100 else 25 * n + 1)))
    assert (desk.outcome[0], only(desk)[1:]) == ("pass", (doubted, True))
    if readings == [1258]:
        assert only(desk)[0] == "plan_in_one_record"
        assert next(desk.trial.questions()).text.en.endswith("Is 1258 meant to be 125.8?")


def test_one_area_that_does_the_whole_plan():
    desk = Desk(CULTIVATOR).send(enrol(working_width_m=1.5, meter_start=0), reading(9, on=day(1)))
    assert desk.send(shift(id="x", area_hm2=190, on=day(1))).asked() == {"plan_in_one_record": [("x",)]}


def decisive(desk):
    return {each.code: each.decisive for each in desk.trial.questions("open")}


@pytest.mark.parametrize("in_one_record", [False, True])
def test_a_slip_does_not_hide_that_another_question_is_decisive(in_one_record):
    desk = harvester().send(*faults(5), fault(id="x", on=day(12), caused_by="f5", repair_hours=1))
    desk.send(correct("x" if in_one_record else "f1", repair_hours=45))
    assert (desk.outcome[0], decisive(desk)) == ("fail", {"long_repair": True, "fault_consequence": True})
    assert desk.trial.project() == desk.replayed().project()
    long = next(each for each in desk.trial.questions() if each.code == "long_repair")
    assert decisive(desk.send(answer(long.id))) == {"fault_consequence": False}


def test_three_slips_are_decisive_between_them_and_a_fourth_that_moves_nothing_is_not():
    desk = harvester().send(*faults(5))
    desk.send_each(*(each | {"id": f"again{n}"} for n, each in enumerate(faults(3))), by=MECHANIC)
    desk.send(correct("f5", parts_cost=450_000))
    assert [(each.code, each.decisive) for each in desk.trial.questions()] == [
        ("cost_unlikely", False),
        *[("fault_twice", True)] * 3,
    ]


def test_a_shift_dated_by_a_reset_phone():
    desk = harvester(19).send_each(
        *faults(5), fault(id="sixth", on=day(20), repair_hours=1), *days(1, first=20)
    )
    desk.send(shift(10, 8, id="reset", on="2016-01-01T08:00"))
    assert desk.outcome[0] == "pass"
    asked = {each.records: (each.code, each.decisive) for each in desk.trial.questions()}
    assert asked == {("reset",): ("date_far", True), ("sixth",): ("fault_past_cut", True)}
    assert (desk.send(correct("reset", occurred_at=day(21))).outcome[0], desk.asked()) == ("fail", {})


def test_shifts_after_a_withdrawal():
    desk = harvester().send_each(*faults(7), enrol("B"), *days(5, "B"), withdraw("B", id="w", on=day(6)))
    desk.send_each(*days(3, "B", first=7))
    assert (desk.outcome[0], only(desk)) == ("pass", ("after_withdrawal", ("B7", "B8", "B9", "w"), True))


def test_a_serious_consequence_with_no_repair_time():
    desk = harvester().send_each(*faults(1), fault("serious", id="f", on=day(2), caused_by="f1"))
    assert (desk.outcome[0], only(desk)) == ("pass", ("fault_consequence", ("f",), True))


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (correct("f", related=False, unrelated_reason="external"), "fault_unrelated"),
        (correct("f", severity="minor"), "fault_minor"),
        (void("f"), "fault_voided"),
        (correct("f", at_hours=205, occurred_at=day(21)), "fault_past_cut"),
    ],
)
def test_an_operator_takes_a_fault_out_of_the_count(change, code):
    desk = harvester(21).send_each(
        *faults(5), fault("serious", id="f", on=day(12), repair_hours=1), by=DRIVER
    )
    assert (desk.outcome[0], desk.asked()) == ("fail", {})
    assert (desk.send(change, by=DRIVER).outcome[0], only(desk)) == ("pass", (code, ("f",), True))


def test_an_operator_changes_back_an_engineers_correction():
    desk = Desk(rules={"fatal_fails": True}).send(enrol(), *days(20)).send(*faults(1), by=DRIVER)
    desk.send(correct("f1", severity="fatal")).send(correct("f1", severity="general"), by=DRIVER)
    assert only(desk) == ("fault_downgraded", ("f1",), True)
    assert desk.send(ruling("f1", "general")).asked() == {}


@pytest.mark.parametrize(
    ("slip", "code", "records"),
    [
        (shift(100, 8, id="x", on=day(20)), "long_day", ("x",)),
        (shift(15, 12, id="x", on=day(19)), "long_day", ("x", "A19")),
        (shift(10, 0.8, id="x", on=day(20)), "work_unlikely", ("x",)),
        (shift(10, id="x", on=day(20)), "work_hours_missing", ("x",)),
        (fault(id="x", on=day(9), at_hours=850), "age_in_doubt", ("x",)),
        (fault(id="x", on=day(9), parts_cost=450_000), "cost_unlikely", ("x", "m")),
        (fault(id="x", on="2025-06-09"), "date_far", ("x",)),
        (repair("f1", id="x", hours=3, on=day(1)), "repair_before_fault", ("x", "f1")),
        (
            repair("f1", id="x", started_at=day(2) + "T09:00", ended_at=day(3) + "T10:00"),
            "long_repair",
            ("x",),
        ),
        (any_fault(id="x", on=day(9)), "fault_undescribed", ("x",)),
    ],
)
def test_other_slips(slip, code, records):
    assert only(harvester(19).send_each(*faults(1), slip))[:2] == (code, records)


def test_a_later_faults_area_that_would_be_judged_as_the_first():
    desk = Desk(CULTIVATOR).send(enrol(working_width_m=1.5), *days(30, area_hm2=6))
    for id, number, area in (("first", 22, 130), ("later", 27, 16)):
        sent = times.day_start(date.fromisoformat(day(number)), desk.trial.terms.zone)
        desk.send(fault(id=id, on=day(number), at_area_hm2=area, repair_hours=1), at=sent)
    assert (desk.outcome[0], only(desk)) == ("fail", ("age_out_of_order", ("later", "first"), True))


def test_shifts_that_follow_a_withdrawal_in_one_request_with_no_dates():
    desk = Desk().send(enrol(), shift(10, 8), withdraw(id="w"), shift(9, 7, id="s"))
    assert only(desk)[:2] == ("after_withdrawal", ("s", "w"))


def test_a_fault_with_very_many_repairs_compares_each_with_a_few(monkeypatch):
    compared = []
    monkeypatch.setattr(repeats, "_same_repair", lambda *pair: compared.append(pair))
    desk = harvester().send(fault(id="f"), *(repair("f", hours=0.01) for _ in range(100)))
    assert desk.asked() == {} and 100 < len(compared) <= 100 * 6


def test_ages_that_do_not_fit_their_dates():
    desk = harvester(26).send_each(
        fault(id="early", on=day(3), at_hours=250), fault(id="late", on=day(25), at_hours=24.5)
    )
    assert desk.asked() == {"cut_in_doubt": [("early",)], "age_out_of_order": [("late",)]}


def test_a_tillers_shift_with_its_point_misplaced():
    desk = Desk(TILLER).send(enrol()).send_each(*days(6, hours=2, work=None), shift(20, id="x", on=day(7)))
    assert only(desk)[:2] == ("hours_unlikely", ("x",))
    assert only(desk.send(correct("x", hours=0.2)))[:2] == ("hours_unlikely", ("x",))


def test_areas_and_widths():
    desk = Desk(CULTIVATOR).send(enrol(id="m", working_width_m=1.5)).send_each(*days(10, area_hm2=6))
    desk.send(shift(10, 8, id="mu", on=day(11), area_hm2=120))
    assert (desk.outcome[0], only(desk)) == ("pass", ("area_unlikely", ("mu",), True))
    desk.send(correct("mu", area_hm2=8), fault(id="f", on=day(9), repair_hours=1))
    assert only(desk)[:2] == ("no_area_at_first_fault", ("f",))
    for area in (5, 500):
        assert only(desk.send(correct("f", at_area_hm2=area)))[:2] == ("area_in_doubt", ("f",))
    desk.send(correct("f", at_area_hm2=50), correct("m", working_width_m=15))
    assert only(desk)[:2] == ("width_unlikely", ("m",))


CLEAN = {
    "identical daily shifts": days(40),
    "day and night shifts": [
        shift(10, 8, on=f"{day(n)}T{at}") for n in range(1, 9) for at in ("07:00", "19:00")
    ],
    "day and night shifts with bare dates": [shift(10, 8, on=day(n)) for n in range(1, 9) for _ in "dn"],
    "a morning and an afternoon": [shift(4, 3, on=f"{day(1)}T{at}") for at in ("12:00", "18:00")],
    "weekly totals": [shift(45 + n, 40, on=day(7 * n)) for n in range(1, 6)],
    "two seasons": [*days(8, first=-300), *days(8)],
    "a short day": [*days(5), shift(1, 0.8, on=day(6)), *days(5, first=7)],
    "two faults in a day": [*days(2), fault(on=day(1)), fault(on=day(1), component="pump")],
    "a fault that comes back": [*days(3), fault(on=day(1)), fault(on=day(2))],
    "a fault reported long after its shifts": [*days(3), fault()],
    "a two-day repair": [
        fault(id="f", on=day(1)),
        repair("f", hours=4, on=day(1), finished=False),
        repair("f", hours=4, on=day(2)),
    ],
    "daily readings": [
        enrol("M", meter_start=900),
        *(
            each
            for n in range(1, 25)
            for each in (reading(900 + 9 * n, "M", on=day(n)), shift(None, 7, "M", on=day(n)))
        ),
    ],
    "weekly readings, day and night": [
        enrol("M", meter_start=0),
        *(reading(140 * n, "M", on=day(7 * n)) for n in range(1, 5)),
        *(shift(None, 110, "M", on=day(7 * n)) for n in range(1, 5)),
    ],
}


@pytest.mark.parametrize("season", CLEAN)
def test_clean_records_raise_nothing(season):
    assert Desk().send(enrol()).send_each(*CLEAN[season]).asked() == {}


def test_two_equal_records_in_one_request_are_two():
    desk = harvester().send(fault(at_hours=50), fault(at_hours=50), *[shift(3, 2, on=day(21))] * 2)
    assert desk.asked() == {}


def test_alike_findings_of_one_request_are_one_question():
    desk = harvester().send(*faults(4, repair_hours=30))
    assert only(desk) == ("long_repair", tuple(f"f{n}" for n in range(1, 5)), True)


def test_a_fleet_with_no_limits_is_asked_for_no_rulings():
    desk = Desk("custom").send(enrol(), *days(5, work=None))
    desk.send_each(*faults(2), correct("f1", severity="minor"), void("f2"), by=DRIVER)
    assert (desk.asked(), desk.trial.unruled_faults()) == ({}, [])
