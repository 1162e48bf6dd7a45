"""Answers are cached, and never served stale, in another language, to another token or past a dependency."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from fastapi import Depends, Header, Request

from tests.evidence.test_verify import run, tamper
from tests.support.client import ADMIN_TOKEN, HARVESTER, bearer, ok, refused, serving
from tests.support.events import close, correct, enrol, fault, repair, shift
from tests.support.routes import GETS
from tests.support.servers import wait_for
from trialbook import server
from trialbook.api import analysis
from trialbook.api.access import COOKIE, csrf_token
from trialbook.api.caching import cached
from trialbook.api.document import documented_app
from trialbook.core.errors import Forbidden
from trialbook.language import Text
from trialbook.store.stamps import LOG

KEPT = [each.path for each in GETS if hasattr(each.endpoint, "stamps")]
# These check the stored log or bytes each time, hold no trial's data, or show what changes by itself.
NOT_KEPT = (
    r"/(events|export|phones|field-facts|terms|particulars|import|deliveries)$|/photos/|^/trials/.*/summaries$"
    r"|^/(v1/)?(status|tokens|subscriptions$|subscriptions/\{id\}$)|^/(field|static|new-|sign|session|check|recompute|planner)"
    r"|^/(healthz|readyz|v1/signing-key|v1/import-template)"
)
VALUES = {"trial": "t1", "inspection": "i1", "week": "2026-W23", "standard": HARVESTER}
QUERIES = {
    "/compare": "?before=t1&after=t2",
    "/v1/compare": "?before=t1&after=t2",
    "/v1/plan": "?trial=t1",
    "/v1/trials/{trial}/life": "?component=belt",
}
ADDRESSES = [path.format(**VALUES) + QUERIES.get(path, "") for path in KEPT if "{id}" not in path]


@pytest.fixture
def filled(api, clock):
    clock.set("2026-06-10T12:00+08:00")
    for trial in ("t1", "t2"):
        api.open(id=trial)
        faults = [fault(id=f"f{at}", at_hours=at, component="belt", on="2026-06-02") for at in (2, 5, 9)]
        api.record(enrol(), shift(10, 8, id="s", on="2026-06-02"), *faults, trial=trial)
    ok(
        api.post(
            "/v1/inspections",
            json={"id": "i1", "standard": "t-cama-75-2022", "kind": "factory", "samples": ["1"]},
        ),
        201,
    )


def test_every_read_is_kept_or_known_not_to_be():
    assert [each.path for each in GETS if each.path not in KEPT and not re.search(NOT_KEPT, each.path)] == []


@pytest.mark.both_databases
@pytest.mark.drill
def test_after_any_change_on_another_replica_every_read_is_as_a_server_that_keeps_nothing_gives_it(
    api, filled, environ, clock
):
    contact = {"phone": "p", "held": {"refused": 2}}
    stated = {"type": "particulars_stated", "particulars": {"client": "A client"}}
    with serving({**environ, "TRIALBOOK_CACHE_ANSWERS_MB": "0"}, clock) as other:
        changes = (
            lambda: ok(other.post("/v1/trials/t1/summaries", json={"week": "2026-W23"}), 201),
            lambda: ok(other.post("/trials/t1/field-contact", json=contact)),
            lambda: ok(other.put("/v1/station", json={"name": "A station"})),
            lambda: other.record(correct("f5", component="chain"), repair("f2", hours=1), shift(4, 3)),
            lambda: other.record(close(), trial="t2"),
            lambda: ok(other.post("/v1/inspections/i1/events", json=stated), 201),
        )
        held = {address: api.get(address) for address in ADDRESSES}
        for change in changes:
            change()
            for address, before in held.items():
                answer = api.get(address, headers={"If-None-Match": before.headers.get("etag", "")})
                held[address] = before if answer.status_code == 304 else answer
                assert (held[address].status_code, held[address].text) == (200, other.get(address).text), (
                    address
                )


def test_no_read_is_served_in_another_language_or_to_another_token(api, filled, environ, clock):
    ok(api.post("/v1/trials/t1/summaries", json={"week": "2026-W23"}), 201)
    limited = api.token("viewer", ["t1"])
    viewpoints = (
        {"Accept-Language": "zh", "Accept": "text/csv"},
        {"Cookie": f"{COOKIE}={ADMIN_TOKEN}; trialbook_language=zh"},
        bearer(limited),
    )
    with serving({**environ, "TRIALBOOK_CACHE_ANSWERS_MB": "0"}, clock) as other:
        for address in ADDRESSES:
            first = api.get(address)
            for headers in viewpoints:
                headers = {**headers, "X-Request-ID": "same"}
                answer = api.get(address, headers={**headers, "If-None-Match": first.headers["etag"]})
                got = first if answer.status_code == 304 else answer
                assert got.text == other.get(address, headers=headers).text, (address, headers)
    assert csrf_token(ADMIN_TOKEN) in api.get("/", headers=viewpoints[1]).text
    tag = api.get("/v1/trials/t1", headers=bearer(limited)).headers["etag"]
    ok(api.delete(f"/v1/tokens/{api.items('/v1/tokens')[0]['id']}"), 204)
    refused(api.get("/v1/trials/t1", headers={**bearer(limited), "If-None-Match": tag}), 401, "invalid_token")


def test_a_304_needs_no_log_even_after_a_restart_and_an_earlier_version_outlasts_appends(
    api, filled, environ, clock, monkeypatch
):
    earlier = [f"/v1/trials/t1/{name}?version=4" for name in ("metrics", "series", "report")]
    tags = {address: api.get(address).headers["etag"] for address in earlier}
    api.record(shift(1))
    tags |= {
        address: api.get(address).headers["etag"] for address in ("/trials/t1?", "/v1/trials/t1/analysis?")
    }
    with serving(environ, clock) as restarted:
        monkeypatch.delattr("trialbook.store.log.texts")
        for address, tag in tags.items():
            ok(restarted.get(f"{address}&_=17", headers={"If-None-Match": f"W/{tag}"}), 304)


def test_a_version_that_comes_twice_after_a_restore_is_another_answer(api, filled):
    paths = ("/v1/trials/t1/metrics", "/v1/trials/t1/metrics?version=7")
    head = api.metrics()["head"]
    api.record(shift(1))
    tags = [api.get(path).headers["etag"] for path in paths]
    tamper(api, "DELETE FROM events WHERE sequence = 7")
    run(api, f"UPDATE streams SET version = 6, head = '{head}' WHERE stream = 'trial/t1'")
    api.record(shift(2))
    for path, tag in zip(paths, tags, strict=True):
        assert ok(api.get(path, headers={"If-None-Match": tag}))["operating_hours"] == 12


def test_once_damage_is_found_pages_say_so_and_kept_answers_meet_the_log_again(api, filled):
    tag, _ = api.get("/").headers["etag"], api.get("/v1/trials/t1/report")
    tamper(api, "UPDATE events SET body = replace(body, 'general', 'minor')")
    api.service.caretaker.problems.report("damage_found", Text("none"))
    assert "found damaged data" in api.get("/", headers={"If-None-Match": tag}).text
    refused(api.get("/v1/trials/t1/report"), 503, "broken_chain")


def test_other_code_gives_other_tags(api, filled, environ, clock, monkeypatch):
    tag = api.get("/trials/t1").headers["etag"]
    monkeypatch.setattr("trialbook.api.response_cache._hash_of_package", lambda: "the next release")
    with serving(environ, clock) as upgraded:
        assert upgraded.get("/trials/t1", headers={"If-None-Match": tag}).status_code == 200


def test_a_live_page_holds_its_own_tag(api, filled):
    page = api.get("/trials/t1")
    assert f"data-etag='{page.headers['etag']}'" in page.text


@pytest.mark.parametrize("zone", ["Asia/Shanghai", "Asia/Kathmandu"])
def test_grafanas_moving_range_is_one_question_while_it_touches_the_same_days(api, zone):
    api.open(timezone=zone)
    midnight = 1780243200_000 + {"Asia/Shanghai": 0, "Asia/Kathmandu": 135 * 60_000}[zone]  # 1 June 2026

    def asked(start, end):
        return api.get(
            "/v1/trials/t1/series", params={"step": "day", "from": midnight + start, "to": midnight + end}
        )

    assert asked(1, 5000).headers["etag"] == asked(2000, 7000).headers["etag"]
    for start, end, days in ((-1, 0, ["05-31"]), (-1, 1, ["05-31", "06-01"]), (0, 1, ["06-01"]), (5, 5, [])):
        assert [row["period"][5:] for row in ok(asked(start, end))["items"]] == days
    refused(asked(6, 5), 422, "invalid_window")


@pytest.fixture
def computed(filled, monkeypatch):
    """The confidence of each analysis that is really computed."""
    levels, analyse = [], analysis.analyse

    def counted(copy, **options):
        levels.append(options["confidence"])
        return analyse(copy, **options)

    monkeypatch.setattr(analysis, "analyse", counted)
    return levels


def test_readers_who_ask_at_once_share_one_computation(api, computed):
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda n: api.get(f"/v1/trials/t1/analysis?confidence=0.9&_={n}").text, range(8))
        assert len(set(answers)) == 1
    assert computed == [0.9]


def test_past_the_capacity_the_answer_unused_for_longest_is_dropped(computed, environ, clock):
    with serving({**environ, "TRIALBOOK_CACHE_ANSWERS_MB": "1"}, clock) as small:
        small.headers["Accept-Encoding"] = "identity"
        for first_day in range(1, 9):  # 200 kB each
            ok(small.get("/v1/trials/t1/analysis?confidence=0.9"))
            if first_day in (1, 8):
                ok(small.get("/v1/trials/t1/analysis?confidence=0.8"))
            ok(small.get(f"/v1/trials/t1/series?step=day&from=2026-01-0{first_day}&to=2026-08-01"))
    assert computed == [0.9, 0.8, 0.8]


def test_an_answer_is_not_kept_under_a_stamp_that_moved_while_it_was_computed(api, filled, monkeypatch):
    head, started, may_go_on, reading = (
        api.metrics()["head"],
        threading.Event(),
        threading.Event(),
        analysis.trial_as_of,
    )

    def late(*arguments):
        started.set()
        assert may_go_on.wait(10)
        return reading(*arguments)

    monkeypatch.setattr(analysis, "trial_as_of", late)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(api.get, "/v1/trials/t1/outlook")
        wait_for(started.is_set)
        api.record(shift(1))
        may_go_on.set()
        assert ok(answer.result())["version"] == 7
    tamper(api, "DELETE FROM events WHERE sequence = 7")
    run(api, f"UPDATE streams SET version = 6, head = '{head}' WHERE stream = 'trial/t1'")
    held = {"If-None-Match": answer.result().headers["etag"]}
    assert ok(api.get("/v1/trials/t1/outlook", headers=held))["version"] == 6


async def _plain_gate(request: Request):
    _gate(request.headers.get("x-gate", ""))


def _gate(x_gate: str = Header("")):
    if x_gate == "shut":
        raise Forbidden("role_too_low", Text("none"))


@pytest.mark.parametrize("gate", [_plain_gate, _gate])
def test_a_dependency_added_to_any_route_runs_also_for_a_kept_answer_and_a_304(
    api, filled, environ, clock, monkeypatch, gate
):
    ok(api.post("/v1/trials/t1/summaries", json={"week": "2026-W23"}), 201)
    monkeypatch.setattr(server, "documented_app", partial(documented_app, dependencies=[Depends(gate)]))
    with serving(environ, clock) as client:
        for address in (
            each for each in ADDRESSES if each.startswith(("/v1/trials", "/metrics")) or each == "/"
        ):
            tag = client.get(address).headers["etag"]
            ok(client.get(address, headers={"If-None-Match": tag}), 304)
            for held in (tag, ""):
                assert (
                    client.get(address, headers={"X-Gate": "shut", "If-None-Match": held}).status_code == 403
                )
        refused(
            client.post("/v1/trials/t1/events", json=shift(1), headers={"X-Gate": "shut"}),
            403,
            "role_too_low",
        )
        client.record(shift(1))


def test_a_kept_handler_cannot_read_the_request_behind_the_keys_back():
    def handler(request: Request): ...

    with pytest.raises(TypeError):
        cached(LOG)(handler)


def test_the_page_of_all_trials_counts_open_questions_without_a_replay(api, environ, clock, monkeypatch):
    api.open()
    api.record(enrol(), shift(10, 8), shift(130, 8, on="2026-06-03"))
    assert (count := api.metrics()["open_questions"])
    with serving(environ, clock) as restarted:
        monkeypatch.delattr("trialbook.store.log.texts")
        assert f"{count} open question" in restarted.get("/").text
