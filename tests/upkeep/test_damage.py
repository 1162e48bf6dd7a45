"""What is served is checked, and the daily check finds the rest."""

import threading
from hashlib import sha256

import pytest

from tests.evidence.test_verify import run, tamper
from tests.notify.receivers import subscribe
from tests.support.client import bearer, ok, refused
from tests.support.events import enrol, fault, shift
from trialbook.core.times import DAY
from trialbook.store import projections


@pytest.fixture
def failed(api):
    api.open()
    api.record(enrol(), shift(200, 160), *[fault(at_hours=100)] * 6)
    return api.metrics()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET body = replace(body, 'general', 'minor')",
        "UPDATE events SET hash = 'x' WHERE sequence = 4",
        "DELETE FROM events WHERE sequence = 4",
        "DELETE FROM events WHERE sequence > 3",
    ],
)
def test_a_changed_or_missing_event_is_not_listed_or_exported(api, failed, statement):
    tamper(api, statement)
    for path in ("events", "events?after=3&limit=1", "export?format=jsonl"):
        refused(api.get(f"/v1/trials/t1/{path}"), 503, "broken_chain")
    assert len(ok(api.get("/v1/trials/t1/events?limit=1"))["items"]) == 1


def test_nor_is_one_whose_own_hash_was_made_to_fit(api, failed):
    lines = api.get("/v1/trials/t1/export").text.splitlines()
    forged = "{" + lines[3][75:].replace("general", "minor")
    hash = sha256((lines[2][9:73] + forged).encode()).hexdigest()
    tamper(
        api, f"UPDATE events SET body = replace(body, 'general', 'minor'), hash = '{hash}' WHERE sequence = 4"
    )
    refused(api.get("/v1/trials/t1/events?after=3&limit=1"), 503, "broken_chain")


@pytest.mark.both_databases
def test_an_edited_projection_is_not_served(api, failed):
    edit = "replace({}, '\"fail\"', '\"pass\"')".format
    run(api, f"UPDATE projections SET figures = {edit('figures')}, card = {edit('card')}")
    assert (api.metrics(), failed["verdict"], api.items("/v1/trials")[0]["verdict"]) == (
        failed,
        "fail",
        "fail",
    )


@pytest.mark.both_databases
def test_the_daily_check_mends_a_projection_that_was_forged_with_its_seal(api, failed, clock, listen):
    [job] = [each for each in api.service.jobs() if each.name == "daily check"]
    subscribe(api, hook := listen())
    job.work(threading.Event())
    with api.service.database.writing() as connection:
        true = projections.with_head(connection, "trial/t1")[2]
        projections.put(
            connection, "trial/t1", true._replace(figures=true.figures.replace('"fail"', '"pass"'))
        )
    job.work(threading.Event())
    newcomer = bearer(api.token("viewer"))  # for whom no true answer is kept
    assert ok(api.get("/v1/trials/t1/metrics", headers=newcomer))["verdict"] == "pass"
    clock.offset += DAY
    job.work(threading.Event())
    assert ok(api.get("/v1/trials/t1/metrics", headers=newcomer)) == api.metrics() == failed
    assert "trial/t1: the stored figures differed" in hook.wait_for(1)[0].json["data"]["detail"]
    assert ok(api.post("/v1/status/check"))["problems"] == []
