"""Records that are only a little odd are asked about while a limit turns on them, and not otherwise."""

import pytest

from tests.questions.desk import DRIVER, ENGINEER, MECHANIC, Desk
from tests.questions.test_checks import CULTIVATOR, day, days, fault, faults, harvester, only
from tests.support.events import amend, answer, correct, enrol, repair, void


@pytest.mark.parametrize(
    ("again", "by"),
    [
        (fault("serious", id="x", on=day(10), component="drive", repair_hours=1.5), MECHANIC),
        (fault(id="x", on=day(11), description="snapped", repair_hours=1), DRIVER),
    ],
)
def test_a_fault_told_again_is_asked_about_while_it_is_the_one_too_many(again, by):
    desk = harvester().send_each(*faults(5, description="Snapped")[1:], by=DRIVER).send(again, by=by)
    assert (desk.outcome[0], desk.asked()) == ("pass", {})
    desk.send(fault(id="sixth", on=day(18), repair_hours=1))
    assert (desk.outcome[0], only(desk)) == ("fail", ("fault_twice", ("x", "f5"), True))
    [question] = desk.trial.questions()
    assert desk.send(answer(question.id)).asked() == {}
    assert [*desk.send(fault(id="seventh", on=day(15), repair_hours=1)).trial.questions()] == []
    assert [each.state for each in desk.send(void("seventh")).trial.questions()] == ["answered"]
    assert [*desk.send(amend(rules={"min_mtbf_hours": 30})).trial.questions()] == []


def test_a_fault_told_again_that_holds_back_a_pass_for_want_of_a_repair():
    desk = harvester().send(fault(id="f", on=day(9)), by=DRIVER).send(repair("f", hours=2, on=day(9)))
    desk.send(fault(id="x", on=day(9), component="drive"), by=MECHANIC)
    assert (desk.outcome[0], only(desk)) == ("in_progress", ("fault_twice", ("x", "f"), True))


def test_a_long_repair_of_a_general_fault_is_asked_about_if_availability_fails_by_it():
    # 93 % of 200 h allows 15.05 h of repair.
    desk = harvester().send_each(*faults(3, repair_hours=2.5), fault(id="x", on=day(12), repair_hours=7))
    assert (desk.outcome[0], desk.asked()) == ("pass", {})
    desk.send(correct("f1", repair_hours=3.5))
    assert (desk.outcome[0], only(desk)) == ("fail", ("repair_unlikely", ("x",), True))


def test_a_short_repair_is_asked_about_if_ten_times_as_much_would_fail():
    desk = harvester().send_each(*faults(3, repair_hours=3), fault(id="x", on=day(12), repair_hours=0.5))
    assert (desk.outcome[0], desk.asked()) == ("pass", {})
    desk.send(correct("x", repair_hours=0.7))
    assert (desk.outcome[0], only(desk)) == ("pass", ("repair_unlikely", ("x",), True))
    assert desk.trial.project() == desk.replayed().project()


def test_a_borderline_question_becomes_a_plain_one():
    desk = harvester().send_each(*faults(3), fault(id="x", on=day(12), repair_hours=9))
    desk.send(correct("f3", repair_hours=7))
    assert desk.asked() == {"repair_unlikely": [("f3",), ("x",)]}
    assert only(desk.send(correct("f3", repair_hours=1))) == ("repair_unlikely", ("x",), False)


def shortened(first, *then, by=DRIVER):
    """With 5 h on another fault, 200 h allow this one 10.05 h of repair."""
    desk = harvester().send(fault("serious", id="other", on=day(3), repair_hours=5))
    desk.send(fault("serious", id="f", on=day(9)), repair("f", id="r", on=day(9), **first), by=DRIVER)
    return desk.send_each(*then, by=by)


@pytest.mark.parametrize(
    ("first", "then", "records"),
    [
        ({"hours": 11}, [correct("r", hours=4)], ("f", "r")),
        ({"hours": 16}, [correct("r", hours=9), correct("r", hours=4)], ("f", "r")),
        ({"hours": 11}, [void("r"), repair("f", id="s", hours=4, on=day(9))], ("f", "s", "r")),
        (
            {"started_at": f"{day(9)}T08:00", "ended_at": f"{day(9)}T19:00"},
            [correct("r", ended_at=f"{day(9)}T12:00")],
            ("f", "r"),
        ),
    ],
)
def test_repair_time_that_an_operator_takes_away_is_asked_about_if_it_gives_a_pass(first, then, records):
    desk = shortened(first, *then)
    assert (desk.outcome[0], only(desk)) == ("pass", ("repair_shortened", records, True))
    assert desk.trial.project() == desk.replayed().project()
    assert shortened(first, *then, by=ENGINEER).asked() == {}


@pytest.mark.parametrize(
    ("hours", "then"),
    [
        (9, [correct("r", hours=4)]),  # a pass either way
        (45, [correct("r", hours=0.75)]),
        (35, [void("r"), repair("f", hours=3.5, on=day(9))]),
        (8, [repair("f", id="again", hours=8, on=day(9)), void("again")]),
    ],
)
def test_an_operator_who_mends_a_slip_in_a_repair_is_not_asked_about(hours, then):
    desk = shortened({"hours": hours}, *then)
    assert (desk.outcome[0], desk.asked()) == ("pass", {})


def test_an_engineers_correction_settles_a_shortened_repair():
    assert shortened({"hours": 11}, correct("r", hours=4)).send(correct("r", hours=4.5)).asked() == {}


def distinct(count, **fields):
    return [each | {"component": f"part {each['id']}x"} for each in faults(count, **fields)]


@pytest.mark.parametrize(
    ("first", "again"),
    [
        ({"hours": 9, "on": day(9)}, {"hours": 4, "on": day(9)}),
        ({"hours": 4, "on": day(9)}, {"hours": 9, "on": day(12)}),
        ({"hours": 8, "on": day(9)}, {"started_at": f"{day(9)}T08:00", "ended_at": f"{day(9)}T12:30"}),
        (
            {"started_at": f"{day(9)}T08:00", "ended_at": f"{day(9)}T15:00"},
            {"started_at": f"{day(10)}T08:00", "ended_at": f"{day(10)}T15:00"},
        ),
    ],
)
@pytest.mark.parametrize("by", [DRIVER, MECHANIC])
def test_a_repair_logged_twice_with_other_times_is_asked_about_if_availability_fails_by_it(first, again, by):
    desk = harvester().send(fault("serious", id="f", on=day(9)), repair("f", id="r", **first), by=DRIVER)
    desk.send(repair("f", id="again", **again), by=by)
    assert (desk.outcome[0], desk.asked()) == ("pass", {})
    desk.send(fault("serious", id="other", component="pump", on=day(3), repair_hours=5))
    assert (desk.outcome[0], only(desk)) == ("fail", ("repair_twice", ("again", "r"), True))
    assert desk.send(correct("r", finished=False), correct("again", occurred_at=day(13))).asked() == {}


@pytest.mark.parametrize(
    ("changes", "by", "is_asked"),
    [
        ({}, DRIVER, True),
        ({"occurred_at": day(19), "repair_hours": None}, MECHANIC, True),
        ({"description": "Would not turn"}, DRIVER, True),
        ({"description": "Would not turn", "repair_hours": 1.4}, DRIVER, False),
        ({"repair_hours": 2}, DRIVER, False),
        ({"at_hours": 125}, DRIVER, False),
    ],
)
def test_a_fault_sent_again_days_later_is_asked_about_while_it_is_the_one_too_many(changes, by, is_asked):
    season = distinct(5)
    season[1] |= {"description": "Seized", "at_hours": 35}
    again = season[1] | {"id": "again", "occurred_at": day(13), "at_hours": None} | changes
    desk = harvester().send_each(*season, by=DRIVER).send(again, by=by)
    assert (desk.outcome[0], desk.asked()) == ("fail", {"fault_twice": [("again", "f2")]} if is_asked else {})
    assert desk.send(fault(component="lamp", on=day(15), repair_hours=1)).asked() == {}


def test_two_faults_sent_again_are_asked_about_though_neither_decides_alone():
    season = distinct(5)
    desk = harvester().send_each(*season)
    desk.send_each(
        *(each | {"id": f"again{n}", "occurred_at": day(14 + 2 * n)} for n, each in enumerate(season[:2]))
    )
    assert [(each.records, each.decisive) for each in desk.trial.questions()] == [
        (("again0", "f1"), True),
        (("again1", "f2"), True),
    ]


def test_a_minor_fault_only_awaits_its_ruling_until_the_verdict_turns_on_it():
    desk = harvester().send(fault("minor", id="x", component="lamp", on=day(1), repair_hours=0.2), by=DRIVER)
    desk.send(*distinct(4))
    assert (desk.trial.open_questions, desk.trial.unruled_faults()[0]) == (0, "x")
    assert only(desk.send(fault(on=day(15), repair_hours=1))) == ("fault_minor", ("x",), True)


@pytest.mark.parametrize(("area", "asked"), [(130, {}), (110, {"fault_minor": [("x",)]})])
def test_a_minor_fault_is_asked_about_if_it_would_be_too_early_a_first_fault(area, asked):
    # 80 hm²/m at 1.5 m are 120 hm².
    desk = Desk(CULTIVATOR).send(enrol(working_width_m=1.5), *days(30, area_hm2=6))
    assert desk.send(fault("minor", id="x", on=day(21), at_area_hm2=area, repair_hours=0.2)).asked() == asked
