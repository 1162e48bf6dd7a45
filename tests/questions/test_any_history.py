"""Questions that are kept up event by event equal those of a fresh fold, whatever happened on the way."""

import os
from contextlib import suppress
from datetime import date, timedelta
from random import Random

import pytest

from tests.questions.desk import DRIVER, ENGINEER, MECHANIC, Desk
from tests.support.events import answer, enrol, event, objection, rename, shift, void
from tests.trial.histories import RULES, History
from trialbook.core.errors import Refusal
from trialbook.trial.questions import index

pytestmark = pytest.mark.drill

SEEDS = int(os.environ.get("SEEDS", "2"))


def listed(trial):
    return trial.open_questions, [each._replace(text=each.text.en) for each in trial.questions()]


def next_events(random, history, desk):
    """Those of the histories, with repeats, far dates, answers and the other events among them."""
    if random.random() < 0.7:
        return history.next_events()
    earlier, asked = random.choice(history.accepted), list(desk.trial.questions())
    new = {"id": f"x{desk.trial.version}"}
    others = [
        earlier | new,
        earlier | new,
        earlier | new | {"occurred_at": random.choice(["2016-01-01", "2026-01-10", "2026-07-01"])},
        answer(random.choice(asked).id if asked else "none", **new),
        answer(random.choice(asked).id if asked else "none", **new),
        objection(earlier["id"], **new),
        rename(random.choice("AM"), random.choice("AMXY"), **new),
        event("maintenance_logged", history.moment(), machine=random.choice("AM"), hours=1, **new),
    ]
    return [random.choice(others)]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_questions_equal_those_of_a_fresh_fold(seed):
    random = Random(seed)
    history, rules = History(random), RULES | {"min_work_to_first_fault_hm2_per_m": 5 if seed % 2 else None}
    desk, codes = Desk("custom", rules=rules, timezone="Europe/Berlin"), set()
    history.accepted += history.enrolments()
    desk.send(*history.accepted)
    for step in range(130):
        events = next_events(random, history, desk)
        with suppress(Refusal):  # an answer has the checks run in the middle of a batch that is then refused
            desk.send(*events, answer("1-none"), void("no such record"))
        with suppress(Refusal):
            desk.send(*events, by=random.choice([ENGINEER, ENGINEER, DRIVER, MECHANIC]))
            history.accepted += events
        if step % 4 == 0:
            count, questions = listed(desk.trial)
            assert (count, questions) == listed(desk.replayed()), events
            assert count == sum(each.state == "open" for each in questions)
            assert len({each.id for each in questions}) == len(questions)
            codes |= {each.code for each in questions}
    assert desk.trial.project() == desk.replayed().project()  # `decisive` put every record back
    assert len(codes) > 8


@pytest.mark.parametrize("seed", range(SEEDS))
def test_slips_among_ordinary_shifts_are_found_as_by_a_fresh_fold(seed):
    """Most of these shifts stand out from none, so a change has only the nearest examined again."""
    random, desk, live = Random(seed), Desk("custom").send(enrol()), [f"s{n}" for n in range(30)]

    def some_shift(id, day):
        hours = random.choice([8, 8, 8, 8, 9, 9, 7, 7, 0.8, 23])
        area = round(hours * random.choice([1] * 12 + [15]), 1)
        return shift(hours, area_hm2=area, id=id, on=(date(2026, 5, 1) + timedelta(day)).isoformat())

    desk.send(*(some_shift(id, day) for day, id in enumerate(live)))
    codes = set()
    for step in range(60):
        gone = [live.pop(random.randrange(len(live))) for _ in range(random.randrange(3))]
        new = [f"n{step}-{n}" for n in range(random.randrange(not gone, 3))]
        live += new
        days = [*range(45), -200, -40, 90]
        desk.send(*map(void, gone), *(some_shift(id, random.choice(days)) for id in new), by=ENGINEER)
        assert listed(desk.trial) == listed(desk.replayed()), step
        codes |= {each.code for each in desk.trial.questions()}
    assert {"area_unlikely", "date_far", "long_day"} <= codes


def test_an_append_examines_as_much_of_a_long_trial_as_of_a_short_one(monkeypatch):
    examined = []
    examine = index.Examiner.examine
    monkeypatch.setattr(index.Examiner, "examine", lambda *both: examined.append(1) or examine(*both))
    monkeypatch.setattr(
        index.Examiner,
        "everything",
        lambda self, all=index.Examiner.everything: examined.append(10**6) or all(self),
    )

    def work(size):
        desk = Desk().send(event("machine_enrolled", machine="A"))
        minutes = [f"2026-06-{1 + n // 1440:02}T{n // 60 % 24:02}:{n % 60:02}" for n in range(size)]
        desk.send(*(event("hours_logged", at, machine="A", hours=0.01) for at in minutes))
        desk.send(*(event("fault_reported", at, machine="A", severity="minor") for at in minutes[::2]))
        before = desk.trial.open_questions
        examined.clear()
        desk.send(event("hours_logged", minutes[20], machine="A", hours=0.01))
        desk.send(event("fault_reported", minutes[20], machine="A", severity="minor"))
        assert desk.trial.open_questions > before > 0
        return sum(examined)

    assert 0 < work(3000) == work(1500)
