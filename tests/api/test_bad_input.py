"""Bad input gets a problem document that names the event, the field and the remedy, and stores nothing."""

import json

import pytest

from tests.support.client import ADMIN_TOKEN, ok, refused, serving
from tests.support.events import amend, correct, enrol, event, fault, repair, shift

EVENTS = "/v1/trials/t1/events"


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bad-input")
    settings = {"TRIALBOOK_DATABASE_URL": f"sqlite:///{folder}/t.db", "TRIALBOOK_ADMIN_TOKEN": ADMIN_TOKEN}
    with serving(settings) as client:
        client.open(timezone="Europe/Berlin")
        client.record(enrol(), fault(id="f"), shift(8, 6, id="s"))
        yield client


@pytest.mark.parametrize(
    ("bad", "code", "field"),
    [
        *[
            (shift(n), "invalid_field", "hours")
            for n in (-1, float("nan"), float("inf"), 1e9, 10**400, "8", True, [8])
        ],
        (shift(5, 5.1), "invalid_field", "work_hours"),
        (shift(5, 5, shift_hours=4), "invalid_field", "work_hours"),
        (shift(5, machine="Z"), "unknown_machine", "machine"),
        (shift(5, hour=5), "unknown_field", "hour"),
        (shift(5, sequence=9), "unknown_field", "sequence"),
        (shift(5, note="a\0b"), "invalid_field", "note"),
        (shift(5, note="\ud800"), "invalid_field", "note"),
        (shift(5, note="字" * 4001), "invalid_field", "note"),
        *[(shift(5, id=id), "invalid_field", "id") for id in ("", "a/b", " a", "..", "a\nb", "x" * 129, 7)],
        *[
            (shift(5, on=on), "invalid_time", "occurred_at")
            for on in ("1 June", "2026-02-30", "20260601", "0001-01-01T00:00+14:00")
        ],
        (shift(5, on="1900-01-01T00:00+14:00"), "invalid_time", "occurred_at"),
        (shift(5, on="2150-01-01"), "time_in_future", "occurred_at"),
        (shift(5, on="2026-03-29T02:30"), "nonexistent_time", "occurred_at"),
        (shift(5, on="2026-10-25T02:30"), "ambiguous_time", "occurred_at"),
        (fault("bad"), "invalid_field", "severity"),
        (fault(related=False), "invalid_field", "unrelated_reason"),
        (fault(unrelated_reason="external"), "invalid_field", "unrelated_reason"),
        (fault(at_hours=1, meter_reading=1), "invalid_field", "meter_reading"),
        (repair("nope", hours=1), "unknown_fault", "fault"),
        (repair("s", hours=1), "unknown_fault", "fault"),
        (repair("f"), "invalid_field", "hours"),
        (repair("f", hours=1, ended_at="2026-06-01T10:00"), "invalid_field", "hours"),
        (repair("f", started_at="2026-06-01T10:00"), "invalid_field", "ended_at"),
        (repair("f", started_at="2026-06-01", ended_at="2026-06-02T10:00"), "invalid_field", "started_at"),
        (
            repair("f", started_at="2026-06-01T10:00", ended_at="2026-06-01T09:00"),
            "ends_before_start",
            "ended_at",
        ),
        (
            repair("f", started_at="2016-06-01T10:00", ended_at="2026-06-01T11:00"),
            "invalid_field",
            "ended_at",
        ),
        (enrol("B", ex_works_cost=0), "invalid_field", "ex_works_cost"),
        (correct("nope", hours=1), "unknown_record", "target"),
        (correct("s"), "invalid_field", "changes"),
        (correct("s", hours=-1), "invalid_field", "changes.hours"),
        (correct("s", hours=5), "invalid_field", "work_hours"),
        (correct("s", severity="minor"), "unknown_field", "changes.severity"),
        (correct("s", type="meter_read"), "unknown_field", "changes.type"),
        (correct("s", occurred_at=None), "missing_field", "changes.occurred_at"),
        (correct("f", severity=None), "missing_field", "severity"),
        ({**correct("s", hours=9), "reason": " "}, "invalid_field", "reason"),
        (amend(standard="custom"), "unknown_field", "changes.standard"),
        (amend(rules={"confidence": None}), "invalid_field", "changes.rules.confidence"),
        (amend(), "invalid_field", "changes"),
        (event("trial_opened"), "unknown_event_type", "type"),
        ({"type": ["hours_logged"]}, "unknown_event_type", "type"),
        (5, "invalid_event", None),
    ],
)
def test_a_bad_event_is_named_and_its_list_is_not_stored(api, bad, code, field):
    problem = refused(api.post(EVENTS, content=json.dumps([shift(1), bad])), 422, code)
    assert (problem["index"], problem["field"]) == (1, field)
    assert api.metrics()["version"] == 4


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        (b"", 422, "invalid_json"),
        (b'{"type": "hours_logged",', 422, "invalid_json"),
        ('{"note": "链条"}'.encode("gb18030") + b"\xff", 422, "invalid_json"),
        (b'{"type": "hours_logged", "machine": "A", "hours": 1, "hours": 2}', 422, "invalid_json"),
        (b'{"type": "hours_logged", "machine": "A", "hours": 1e999}', 422, "invalid_field"),
        (b'{"type": "hours_logged", "machine": "A", "hours": 1, "\\ud800": 1}', 422, "invalid_field"),
        (b"9" * 5000, 422, "invalid_json"),
        (b"[]", 422, "no_events"),
        (b"[" * 9 + b"]" * 9, 422, "too_deep"),
        (b"[" * 100_000, 422, "too_deep"),
        (json.dumps([{}] * 10_001).encode(), 413, "too_many_events"),
        (b" " * (10 * 2**20 + 1), 413, "body_too_large"),
        (iter([b" " * 2**20] * 11), 413, "body_too_large"),
    ],
    ids=lambda value: "body" if isinstance(value, bytes) else None,
)
def test_a_broken_or_oversized_body_is_refused(api, body, status, code):
    refused(api.post(EVENTS, content=body), status, code)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ('{"id": "t2", "standard": "nope"}', "standard"),
        ('{"id": "t2", "standard": "custom", "timezone": "../../etc/passwd"}', "timezone"),
        ('{"id": "t2", "standard": "custom", "rules": {"min_mtbf_hours": NaN}}', "rules.min_mtbf_hours"),
        ('{"id": "t2", "standard": "custom", "rules": {"confidence": 90}}', "rules.confidence"),
        ('{"id": "t2", "standard": "custom", "name": "\\ud800"}', "name"),
        ('{"id": "t2", "standard": "custom", "currency": "yuan"}', "currency"),
        ('{"id": "a/b", "standard": "custom"}', "id"),
        ("null", None),
        ("", None),
    ],
)
def test_a_bad_opening_names_its_field(api, body, field):
    assert ok(api.post("/v1/trials", content=body), 422)["field"] == field
    assert len(api.items("/v1/trials")) == 1


@pytest.mark.parametrize(
    ("query", "status", "field"),
    [
        ("confidence=nan", 422, "confidence"),
        ("confidence=1", 422, "confidence"),
        ("version=" + "9" * 30, 422, "version"),
        ("from=yesterday", 422, "from"),
        ("from=2026-06-02&to=2026-06-01", 422, "to"),
        ("version=1&known_at=2026-06-01", 422, "known_at"),
        ("machine_id=A&_=1", 422, "machine_id"),
        ("machine=Z", 404, "machine"),
        ("machine=%00", 422, "machine"),
    ],
)
def test_a_bad_query_names_its_parameter(api, query, status, field):
    assert ok(api.get(f"/v1/trials/t1/metrics?{query}"), status)["field"] == field


@pytest.mark.parametrize(
    "time",
    [
        "2026-06-01T08:00:00+08:00",
        "2026-06-01T00:00:00.000Z",
        "2026-06-01T08:00:00.1234567+08:00",
        "1780272000000",
    ],
)
def test_a_time_in_a_query_is_read_as_people_and_grafana_send_it(api, time):
    assert ok(api.get(f"/v1/trials/t1/metrics?from={time}"))["operating_hours"] == 8


def test_unknown_routes_and_methods_get_problem_documents(api):
    refused(api.get("/v1/nothing"), 404, "no_such_route")
    refused(api.get("/v1/trials/%00/metrics"), 404, "trial_not_found")
    refused(answer := api.put(EVENTS), 405, "method_not_allowed")
    assert answer.headers["allow"] == "GET, POST"


def test_problems_are_in_the_readers_language(api):
    answer = api.post(
        EVENTS, json=shift(1, machine="Z"), headers={"Accept-Language": "zh-CN,zh;q=0.9,en;q=0.8"}
    )
    assert "没有样机“Z”" in refused(answer, 422, "unknown_machine")["detail"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_read_however_a_shell_saved_or_labelled_it(api, encoding):
    body = json.dumps({"id": "t1", "standard": "t-cama-118-2025", "timezone": "Europe/Berlin"}).encode(
        encoding
    )
    ok(api.post("/v1/trials", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"}))


def test_a_bug_is_answered_as_a_problem_and_passed_on_for_the_log(api, monkeypatch):
    monkeypatch.setattr(api.service.logbook, "links", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        api.get("/v1/trials/t1/events")
    monkeypatch.setattr(api._transport, "raise_server_exceptions", False)
    answer = api.get("/v1/trials/t1/events")
    refused(answer, 500, "internal_error")
    assert answer.json()["request_id"] == answer.headers["x-request-id"]
