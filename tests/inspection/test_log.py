"""An inspection is a stream like a trial: the same ids, corrections, roles and verification."""

import json

import pytest

from tests.inspection.machines import CULTIVATOR, HARVESTER, TILLER, checked, items, link, record
from tests.support import events
from tests.support.client import bearer, ok, refused, serving
from tests.support.commands import trialbook

CLOSE, REOPEN = {"type": "inspection_closed"}, {"type": "inspection_reopened"}


def noise(**readings):
    return record(HARVESTER, items(HARVESTER)["noise"], **readings)


def amend(**changes):
    return {"type": "inspection_amended", "changes": changes, "reason": "Misread"}


def test_a_repeat_is_stored_once_and_other_content_conflicts(bench):
    bench.open()
    assert ok(bench.try_open())["version"] == 1
    refused(bench.try_open(name="Other"), 409, "inspection_exists")
    bench.record(noise(), CLOSE)
    assert ok(bench.try_record(noise(ambient_noise_db=87.0)))["events"][0]["duplicate"]
    refused(bench.try_record(noise(ambient_noise_db=88)), 409, "id_conflict")
    refused(bench.try_record(checked("lights")), 409, "inspection_closed")
    refused(bench.try_record(REOPEN, expected_version=2), 409, "version_conflict")
    assert bench.record(REOPEN)["status"] == "open"
    refused(bench.try_record(REOPEN), 409, "inspection_not_closed")


def test_a_refused_list_leaves_no_trace(bench):
    bench.trial()
    bench.open()
    before = bench.record(noise())
    steps = [
        events.correct("1-noise", sample="2"),
        link(),
        amend(configuration={"cab": "none"}),
        checked("lights"),
    ]
    assert (
        refused(bench.try_record(*steps, CLOSE, checked("signals")), 409, "inspection_closed")["index"] == 5
    )
    assert bench.read() == before


def test_a_correction_changes_one_reading_and_the_history_keeps_both(bench):
    bench.open()
    assert bench.record(noise(operator_noise_db=94))["verdict"] == "rejected"
    refused(bench.try_record({**noise(), "id": "again"}), 409, "item_already_recorded")
    refused(
        bench.try_record(events.correct("1-noise", readings={"ambient_noise_db": None})), 422, "missing_field"
    )
    lot = bench.record(events.correct("1-noise", readings={"operator_noise_db": 84}))
    assert bench.item("noise")["findings"][0]["readings"] == {"ambient_noise_db": 87, "operator_noise_db": 84}
    [revision] = lot["revisions"]
    assert revision["before"] == {"readings.operator_noise_db": 94}
    assert (lot["verdict"], bench.read(version=2)["verdict"]) == ("undecided", "rejected")

    bench.record(events.void("1-noise"))
    assert bench.item("noise")["findings"] == []
    refused(bench.try_record(events.void("1-noise")), 409, "record_voided")
    assert bench.record({**noise(), "id": "again"})["version"] == 5


def test_an_amendment_judges_the_records_again_but_orphans_none(bench):
    bench.open()
    bench.record(noise(operator_noise_db=90), checked("service_brake", "2"))
    lot = bench.record(amend(configuration={"cab": "ordinary"}))
    assert bench.item("noise")["findings"][0]["conforming"] is True
    assert (lot["configuration"]["mass_kg"], lot["revisions"][0]["before"]) == (
        6500,
        {"configuration.cab": "sealed"},
    )
    refused(
        bench.try_record(amend(configuration={"running_gear": "tracked"})), 409, "amendment_unfits_record"
    )
    refused(bench.try_record(amend(samples=["3", "1"])), 409, "amendment_unfits_record")
    refused(bench.try_record(*[amend(place=str(n)) for n in range(50)]), 409, "too_many_amendments")


def test_a_failed_sample_cannot_be_made_the_spare(bench):
    bench.open(TILLER)
    bench.record(checked("guards"))
    refused(bench.try_record(amend(samples=["spare"], spare="1")), 409, "sample_role_fixed")


def test_an_unfit_event_is_refused_with_its_cause(bench):
    bench.open(CULTIVATOR, configuration={"running_gear": "wheeled", "rows": 1})
    weeding = record(CULTIVATOR, items(CULTIVATOR)["weeding"])
    for sent, code in [
        (checked("welds", "3"), "unknown_sample"),
        (checked("row_variation"), "unknown_item"),
        (checked("availability"), "item_from_trial"),
        (checked("mean_depth"), "item_shares_readings"),
        (checked("safety", conforming=True), "missing_field"),
        (checked("welds", conforming=None), "missing_field"),
        ({**checked("welds"), "note": " "}, "missing_field"),
        ({**weeding, "conforming": True}, "unknown_field"),
        ({**weeding, "readings": {"weeds_before": ["40"] * 3}}, "invalid_field"),
        ({**weeding, "readings": {"weeds_before": [True] * 3}}, "invalid_field"),
        ({**weeding, "readings": {"weeds_before": [40] * 501}}, "too_many_readings"),
        ({**weeding, "occurred_at": "2199-01-01"}, "time_in_future"),
        (events.void("nothing"), "unknown_record"),
        (amend(), "invalid_field"),
    ]:
        refused(bench.try_record(sent), 422, code)
    assert bench.read()["version"] == 1


def test_only_an_engineer_inspects(bench, api):
    bench.open()
    operator = api.token("operator")
    refused(bench.try_open(token=operator, id="i2"), 403, "role_too_low")
    refused(bench.try_record(noise(), token=operator), 403, "role_too_low")
    assert ok(api.get("/v1/inspections/i1", headers=bearer(operator)))["version"] == 1


@pytest.mark.both_databases
def test_the_log_verifies_in_place_and_alone_and_restores_without_its_trial(bench, api, environ, tmp_path):
    bench.complete(
        CULTIVATOR, checked("welds"), repairs=[2], production="prototype", rules={"confidence": 0.95}
    )
    changes = [events.correct("1-weeding", readings={"weeds_after": [9, 9, 9]}), amend(maker="X"), CLOSE]
    whole = bench.record(*changes)
    assert trialbook(environ, "verify").exit_code == 0

    file = tmp_path / "i1.jsonl"
    file.write_bytes(api.get("/v1/inspections/i1/export").content)
    other = {**environ, "TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path / 'other.db'}"}
    assert json.loads(trialbook(other, "verify", str(file), "--head", whole["head"]).stdout) == whole
    assert trialbook(other, "import", str(file)).exit_code == 0
    with serving(other) as elsewhere:
        restored = ok(elsewhere.get("/v1/inspections/i1"))
    assert [each["code"] for each in restored["warnings"]] == ["linked_trial_absent"]
    assert {**restored, "warnings": []} == whole

    file.write_bytes(file.read_bytes().replace(b"[9.0,9.0,9.0]", b"[1.0,1.0,1.0]"))
    assert trialbook(other, "verify", str(file)).exit_code == 1
