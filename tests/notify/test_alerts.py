import threading

import pytest

from tests.notify.receivers import history, subscribe
from tests.support.client import ok
from tests.support.commands import trialbook
from tests.support.events import amend, answer, close, correct, enrol, fault, reopen, ruling, shift, void
from trialbook.notify.question_alerts import QuestionAlerts

pytestmark = pytest.mark.usefixtures("no_schedule")


@pytest.fixture
def receiver(listen):
    return listen()


@pytest.fixture
def alerts(api, receiver):
    """Records events, and gives the titles of the alerts that they caused."""
    api.open(name="Harvester")
    api.record(enrol())
    path = subscribe(api, receiver)

    def caused_by(*events):
        before = len(history(api, path))
        assert api.try_record(*events).is_success
        titles = [each["title"] for each in history(api, path)[before:]]
        return [title.removeprefix("Trialbook · ").removesuffix(": Harvester (t1)") for title in titles]

    return caused_by


def test_fatal_and_serious_faults_are_announced_once_and_others_not(alerts, receiver):
    assert alerts(shift(10, 9), fault("general"), fault("minor")) == []
    report = fault("serious", id="f1", component="链条", description="Snapped")
    assert alerts(report) == ["A serious fault"]
    assert alerts(report) == []
    assert alerts(fault("fatal", related=False, unrelated_reason="operator_error")) == ["A fatal fault"]
    serious, fatal = (each.json for each in receiver.wait_for(2))
    assert (serious["type"], serious["data"]["version"]) == ("alert.fault", 6)
    assert "Machine A, serious fault #6" in serious["text"]
    assert "链条, Snapped" in serious["text"]
    assert [each["data"]["faults"][0]["counted"] for each in (serious, fatal)] == [True, False]


def test_a_correction_is_announced_only_if_it_changes_how_grave_the_fault_is(alerts):
    assert alerts(fault("general", id="f1")) == []
    assert alerts(correct("f1", severity="serious")) == ["A serious fault"]
    assert alerts(correct("f1", severity="serious", component="Chain")) == []
    assert alerts(correct("f1", severity="fatal")) == ["A fatal fault"]
    assert alerts(correct("f1", severity="serious")) == ["A fatal fault was downgraded"]
    assert alerts(fault("fatal", id="f2"), void("f2")) == []


def test_rulings_and_voids_are_announced_for_faults_that_were(alerts, receiver):
    assert alerts(fault(id="f1"), fault(id="f2"), fault(id="f3")) == []
    assert alerts(ruling("f1", "minor"), void("f2")) == []
    assert alerts(ruling("f1", "fatal"), ruling("f3", "serious")) == ["2 fatal or serious faults"]
    assert alerts(ruling("f1", "fatal")) == []
    unrelated = ruling("f3", "serious", related=False, unrelated_reason="external")
    assert alerts(unrelated) == ["A serious fault was downgraded"]
    assert alerts(void("f1")) == ["A fatal fault was voided"]
    assert alerts(ruling("f3", "general")) == ["A serious fault was downgraded"]
    assert alerts(void("f3")) == []
    _, unrelated, voided, lowered = (each.json for each in receiver.wait_for(4))
    assert "changed it to unrelated" in unrelated["text"]
    assert "changed it from serious to general" in lowered["text"]
    assert "voided it: Entered twice" in voided["text"]
    [brief] = voided["data"]["lowered_faults"]
    assert (voided["type"], brief["id"], brief["voided"]) == ("alert.fault_lowered", "f1", True)


@pytest.fixture
def questions_announced(api, receiver):
    """Records events, runs the job as two replicas would, and gives the questions that were newly announced."""
    api.open()
    api.record(enrol(), *(shift(10, 8, on=f"2026-06-{day:02}") for day in range(1, 21)))
    path, logbook = subscribe(api, receiver), api.service.logbook

    def announced_after(*events):
        before = len(history(api, path))
        api.record(*events)
        for _ in range(2):
            QuestionAlerts(logbook, api.service.notifier.sender.wake).announce_due(threading.Event())
        messages = [each.json for each in receiver.wait_for(len(history(api, path)))[before:]]
        return [
            [each["id"] for each in m["data"]["questions"]] for m in messages if m["type"] == "alert.question"
        ]

    return announced_after


def broke(component, severity="general", **fields):
    return fault(severity, component=component, on="2026-06-05", **{"repair_hours": 0.5, **fields})


@pytest.mark.both_databases
def test_a_question_is_announced_once_when_other_records_make_it_decisive(questions_announced, receiver):
    assert questions_announced(broke("Guard", "minor")) == []
    assert questions_announced(*(broke(f"Chain {n}") for n in range(4))) == []
    # 200 h allow five faults, so the minor one now decides.
    assert questions_announced(broke("Fan", id="fifth")) == [["23-fault_minor"]]
    assert "Fault #23 of machine A is left out as minor" in receiver.wait_for(1)[-1].json["text"]
    assert questions_announced(correct("fifth", description="Bent")) == []
    assert questions_announced(void("fifth")) == []
    assert questions_announced(broke("Belt")) == []


def test_a_question_about_many_records_is_not_announced_again_as_they_are_settled(questions_announced):
    minors = [broke(f"Bolt {n}", "minor", id=f"m{n}") for n in range(8)]
    assert questions_announced(*minors) == [["23-fault_minor"]]
    assert questions_announced(ruling("m0", "minor")) == []
    assert questions_announced(broke("Fan", repair_hours=45), answer("32-long_repair")) == []


def test_the_sixth_fault_of_200_hours_ends_the_hope_of_40_hours_mtbf(alerts):
    assert alerts(shift(100, 90), *[fault(repair_hours=0.1)] * 5) == []
    assert alerts(fault(repair_hours=0.1, id="sixth")) == ["Can no longer pass"]
    assert alerts(shift(10, 9)) == []
    assert alerts(shift(90, 80)) == ["Verdict “Fail” reached"]
    assert alerts(void("sixth")) == ["Verdict changed from “Fail” to “Pass”"]
    assert alerts(close()) == []
    assert alerts(reopen(), amend(rules={"planned_hours": 300})) == [
        "Verdict changed from “Pass” to “In progress”"
    ]


def test_a_verdict_shows_enough_digits_to_see_why(alerts, receiver):
    assert alerts(shift(200, 160), fault(repair_hours=15.06)) == ["Verdict “Fail” reached"]
    assert "Availability: limit 93 %, now 92.997 %, not met" in receiver.wait_for(1)[0].json["text"]


def test_the_causes_of_a_verdict_call_a_fault_by_its_number(alerts, receiver):
    alerts(amend(rules={"fatal_fails": True}), fault("fatal", id="0123456789abcdef01234567"))
    text = receiver.wait_for(2)[1].json["text"]
    assert "Counted as fatal: #4." in text
    assert "No repair time yet for fault #4." in text


def test_an_old_trial_sent_in_one_request_is_one_alert(alerts, receiver):
    faults = [fault("serious", on=f"2025-06-{day:02}") for day in range(1, 31)]
    assert alerts(amend(rules={"min_mtbf_hours": None}), *faults) == ["30 fatal or serious faults"]
    assert "and 20 more" in receiver.wait_for(1)[0].json["text"]


def test_an_old_trial_sent_a_record_at_a_time_is_rationed_but_hides_nothing_fatal_or_new(alerts):
    assert alerts(amend(rules={"min_mtbf_hours": None})) == []
    assert [len(alerts(fault("serious", on=f"2025-06-0{day}"))) for day in range(1, 6)] == [1, 1, 1, 0, 0]
    assert alerts(fault("fatal", on="2025-06-09")) == ["A fatal fault"]
    assert alerts(fault("serious")) == ["A serious fault"]


def test_a_subscription_gets_only_its_trials_and_topics_in_its_language(api, alerts, receiver):
    other_trial = subscribe(api, receiver, trials=["t2"])
    summaries_only = subscribe(api, receiver, topics=["summary"])
    chinese = subscribe(api, receiver, trials=["t1"], topics=["alert"], language="zh")
    alerts(fault("fatal"))
    ok(api.post("/v1/trials/t1/summaries", json={"week": "2025-W23"}), 201)
    assert history(api, other_trial) == []
    assert [each["type"] for each in history(api, summaries_only)] == ["summary.weekly"]
    assert [each["title"] for each in history(api, chinese)] == ["Trialbook · 致命故障：Harvester（t1）"]


def test_a_rebuild_sends_nothing(api, environ, receiver):
    api.open()
    api.record(enrol(), fault("fatal"))
    path = subscribe(api, receiver)
    assert trialbook(environ, "rebuild").exit_code == 0
    assert history(api, path) == []
