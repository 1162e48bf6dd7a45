"""The dry run by which a page shows what a decision would do."""

from tests.inspection.bench import Bench
from tests.inspection.machines import HARVESTER
from tests.support import events as e
from tests.support.client import bearer, ok, refused
from tests.support.issuing import STEPS, TRIAL, issue, post, settle, sign, state
from tests.web.test_review import SEASON, UNRELATED, broke


def effect(api, event, of="/trials/t1", language="en"):
    lines = ok(api.post(f"{of}/effect", json=event, headers={"Accept-Language": language}))["lines"]
    return [(each["text"], each["weighty"]) for each in lines]


def test_it_gives_the_figures_and_verdict_before_and_after_and_stores_nothing(api):
    api.open()
    five = [broke(f"f{day}", day=day, repair_hours=1) for day in range(1, 6)]
    version = api.record(*SEASON, *five, broke("f6", repair_hours=0, **UNRELATED))["version"]
    assert effect(api, e.ruling("f6")) == [
        ("Counted faults 5 → 6; MTBF 40 → 33.33 h", False),
        ("Verdict: Pass → Fail", True),
    ]
    assert effect(api, e.ruling("f6"), language="zh")[1][0] == "结论：合格 → 不合格"
    assert effect(api, e.ruling("f1")) == []
    assert (api.metrics()["version"], api.metrics()["faults"]) == (version, 5)
    refused(
        api.post("/trials/t1/effect", json=e.close(), headers=bearer(api.token("operator"))),
        403,
        "role_too_low",
    )


def test_it_says_what_becomes_of_signatures_and_of_an_issued_report(api):
    api.open()
    api.record(*SEASON, state(client="Mill"), e.close())
    settle(api, TRIAL)
    ok(post(api, TRIAL, sign("prepared"), token=api.token("engineer", name="Wang")), 201)
    assert effect(api, state(client="Farm")) == [("These signatures will lapse: Prepared by Wang.", True)]
    assert effect(api, state(client="Mill")) == effect(api, sign("checked")) == []
    api.record(*map(sign, STEPS[1:]))
    assert effect(api, issue("R-1")) == []
    api.record(issue("R-1"))
    for event in (e.reopen(), state(site="Field 3"), sign("prepared")):
        assert effect(api, event) == [("The issued report R-1 will be out of force.", True)]
    assert effect(api, state(client="Mill")) == []
    [(text, _)] = effect(api, e.objection("/opened"))
    assert text == "The issued report R-1 stays in force as it is, and will not show this."


def test_it_gives_an_inspections_classes_and_verdict(api):
    assert Bench(api).complete(HARVESTER)["verdict"] == "accepted"
    too_loud = e.correct("1-noise", readings={"operator_noise_db": 99})
    assert effect(api, too_loud, "/inspections/i1") == [
        ("Nonconforming items of class A 0 → 1", False),
        ("Verdict: Accepted → Rejected", True),
    ]
