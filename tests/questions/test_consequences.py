"""A ruling says whether a fault is one of its own, and an unrelated consequence adds nothing to its cause."""

import json

import pytest

from tests.questions.desk import DRIVER
from tests.questions.test_checks import day, days, fault, faults, harvester
from tests.support.client import ok, refused
from tests.support.commands import trialbook
from tests.support.events import close, enrol, ruling
from tests.web.reading import read
from trialbook.core.errors import Refusal

UNRELATED = {"related": False, "unrelated_reason": "external"}
SIXTH = fault(id="x", on=day(12), component="pump", repair_hours=1, caused_by="f5")


def outcome(api):
    figures = api.metrics()
    return round(figures["mtbf_hours"], 1), figures["verdict"], figures["open_questions"]


def test_a_ruling_keeps_ends_or_makes_a_merge(api, tmp_path):
    api.open()
    api.record(enrol(), *days(20), *faults(5), SIXTH)
    assert outcome(api) == (40, "pass", 1)
    api.record(ruling("x", id="silent"))
    assert outcome(api) == (40, "pass", 0)
    refused(api.try_record(ruling("x", id="silent", caused_by=None)), 409, "id_conflict")

    own = ruling("x", id="own", caused_by=None)
    api.record(own)
    assert ok(api.try_record(own))["events"][0]["duplicate"]
    assert outcome(api) == (33.3, "fail", 0)
    assert "A fault of its own" in read(api, "/v1/trials/t1/report")
    (tmp_path / "log").write_bytes(api.get("/v1/trials/t1/export?format=jsonl").content)
    assert json.loads(trialbook({}, "verify", tmp_path / "log").stdout) == api.metrics()

    api.record(ruling("x", caused_by="f4"), close())
    assert outcome(api) == (40, "pass", 0)
    assert api.items("/v1/trials/t1/faults")[-1]["ruling"]["caused_by"] == "f4"
    refused(api.try_record(ruling("x", caused_by=None)), 409, "trial_closed")
    api.record(ruling("x", caused_by="f4"))


@pytest.mark.parametrize(
    ("ruled", "cause", "code"),
    [
        ("x", "x", "cause_loop"),
        ("f5", "x", "cause_loop"),
        ("f1", "f2", "cause_is_later"),
        ("x", "A1", "unknown_fault"),
    ],
)
def test_the_cause_of_a_ruling_is_checked_as_any_other(ruled, cause, code):
    with pytest.raises(Refusal) as refusal:
        harvester().send(*faults(5), SIXTH).send(ruling(ruled, caused_by=cause))
    assert (refusal.value.code, refusal.value.field) == (code, "caused_by")


def test_an_unrelated_consequence_is_left_out_with_its_time_its_severity_and_its_own_consequences(api):
    def counted():
        figures = api.metrics()
        return (
            figures["faults"],
            figures["by_severity"]["serious"]["faults"],
            figures["repair_hours"],
            figures["parts_cost"],
        )

    api.open()
    api.record(enrol(), *days(20), *faults(1))
    api.record(fault("serious", id="x", on=day(2), repair_hours=5, parts_cost=900, caused_by="f1"))
    api.record(fault(id="y", on=day(3), component="belt", repair_hours=2, caused_by="x"))
    assert counted() == (1, 1, 8, 900)
    api.record(ruling("x", "serious", **UNRELATED))
    assert counted() == (1, 0, 1, 0)
    assert [each["excluded_because"] for each in api.items("/v1/trials/t1/faults")] == [
        None,
        "unrelated",
        "unrelated",
    ]
    report = read(api, "/v1/trials/t1/report")
    assert "Unrelated (B.2.3): Another outside cause" in report and "with its cause #24" in report
    api.record(ruling("x", "serious"))
    assert counted() == (1, 1, 8, 900)


def test_an_operator_who_calls_a_consequence_unrelated_is_asked_about():
    desk = harvester().send(*faults(5)).send(SIXTH | UNRELATED, by=DRIVER)
    assert desk.asked() == {"fault_unrelated": [("x",)]}


@pytest.mark.parametrize(
    ("meanwhile", "status"),
    [
        (fault(on=day(15), component="belt", repair_hours=1), 409),  # the minor fault is then decisive
        (fault("minor", on=day(1), component="lamp", repair_hours=0.2), 409),  # and here it is sent twice
        (fault("minor", on=day(15), component="belt", repair_hours=0.2), 201),
    ],
)
def test_a_stale_page_confirms_no_fault_on_which_a_question_has_opened(api, meanwhile, status):
    api.open()
    minor = fault("minor", id="x", on=day(1), component="lamp", repair_hours=0.2)
    seen = api.record(enrol(), *days(20), *faults(4), minor)["version"]
    api.record(meanwhile)
    assert api.try_record(ruling("f1"), ruling("x", "minor"), seen=seen).status_code == status
