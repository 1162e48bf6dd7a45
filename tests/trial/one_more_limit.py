"""Run by test_limits.py against a copy of the service that has a limit on the parts cost rate."""

from tests.support.client import ok
from tests.support.events import amend, enrol, fault, shift
from trialbook.notify.weekly.message import summary_notice
from trialbook.notify.weekly.summary import Summary


def test_everything_follows(api):
    api.open("custom", rules={"planned_hours": 200, "max_cost_pct": 2})
    api.record(enrol(ex_works_cost=1000), shift(8))
    assert ok(api.get("/v1/trials/t1/outlook"))["can_still_pass"] is True
    api.record(fault(repair_hours=1, parts_cost=30))
    assert ok(api.get("/v1/trials/t1/outlook"))["can_still_pass"] is False
    api.record(shift(192))
    assert api.metrics()["verdict"] == "fail"
    assert 'trialbook_cost_limit_ratio{trial="t1"} 0.02' in api.get("/metrics").text
    assert ", above 2" in api.get("/?lang=en").text
    assert "≤ 2 %" in api.get("/trials/t1?lang=en").text
    assert "Cost limit" in api.get("/trials/t1/terms?lang=en").text
    report = api.get("/v1/trials/t1/report?lang=en").text
    assert "≤" in report
    assert "above the limit of 2" in report

    api.record(amend(rules={"max_cost_pct": 3}))
    assert api.metrics()["verdict"] == "pass"
    [deviation] = ok(api.get("/v1/trials/t1"))["deviations"]
    assert deviation["message"] == "The cost limit was amended from 2 to 3."


def test_a_question_is_decisive_and_the_summary_gives_the_limit(api, clock):
    clock.set("2026-06-08T09:00+08:00")
    api.open("custom", rules={"planned_hours": 8, "max_cost_pct": 2})
    api.record(enrol(ex_works_cost=1000), shift(8, on="2026-06-02"))
    for words in ("Torn", "Snapped"):
        same = {"on": "2026-06-02", "at_hours": 5, "repair_hours": 1, "parts_cost": 15, "component": "Belt"}
        api.record(fault(description=words, **same))
    decisive = {each["code"]: each["decisive"] for each in api.items("/v1/trials/t1/questions")}
    assert decisive["fault_twice"]
    summary = Summary(**ok(api.post("/v1/trials/t1/summaries", json={"week": "2026-W23"}), 201))
    lines = [line.en for line in summary_notice(summary).lines]
    assert "Damaged-part cost rate: limit 2 %, now 3 %, not met" in lines
