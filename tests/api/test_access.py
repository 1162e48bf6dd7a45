"""Tokens, roles and trial limits, on every route."""

import re

import pytest
from sqlalchemy import text

from tests.inspection.bench import Bench
from tests.inspection.machines import checked
from tests.support.client import ADMIN_TOKEN, bearer, ok, refused, serving
from tests.support.commands import trialbook
from tests.support.events import (
    amend,
    answer,
    close,
    correct,
    enrol,
    event,
    fault,
    objection,
    reading,
    rename,
    reopen,
    repair,
    replacement,
    ruling,
    shift,
    void,
    withdraw,
)
from tests.support.issuing import INSPECTION, TRIAL, issue, post, sign, state
from tests.support.photos import attach, take_off
from tests.support.routes import ROUTES
from trialbook.api.access import COOKIE, csrf_token
from trialbook.api.guard import GuardedRoute
from trialbook.api.rates import RateLimiter
from trialbook.inspection.events import EVENT_MODELS as INSPECTION_MODELS
from trialbook.trial.model.events import EVENT_MODELS

ROLES = ["viewer", "witness", "operator", "engineer", "admin"]
# These hold no data. A route that is neither here nor guarded fails the walk below.
OPEN = {
    "/healthz",
    "/readyz",
    "/openapi.json",
    "/docs",
    "/docs/assets",
    "/sign-in",
    "/check",
    "/static/{digest}/{name:path}",
    "/field/",
    "/field/{trial}",
    "/field-files",
    "/field-worker.js",
    "/field.webmanifest",
}

OPERATORS_EVENTS = {
    *(
        "hours_logged",
        "meter_read",
        "meter_replaced",
        "fault_reported",
        "repair_logged",
        "maintenance_logged",
    ),
    *("record_corrected", "record_voided", "photo_attached", "photo_removed"),
}
# One of each type. They are well formed, but need not fit the log.
EVENTS = [
    *(enrol("B"), shift(1), reading(1), replacement(1, 0), fault(), repair("x", hours=1), withdraw("B")),
    *(correct("x", hours=1), void("x"), rename("B", "C"), ruling("x"), answer("x"), objection("x")),
    *(attach("x", "0" * 64), take_off("x", "0" * 64), state(site="x"), sign("prepared"), issue("1")),
    *(amend(name="x"), close(), reopen(), checked("appearance")),
    event("maintenance_logged", machine="A", hours=1),
    event("action_recorded", component="x", action="x"),
    event("action_withdrawn", target="x", reason="x"),
    event("components_listed", components=["x"]),
    event("component_merged", component="x", into="y"),
    event("component_separated", component="x"),
    event("signature_withdrawn", step="prepared"),
    event("report_withdrawn", number="1", reason="x"),
    event("trial_linked", trial="t1"),
    event("trial_unlinked", reason="x"),
    event("inspection_amended", changes={"name": "x"}, reason="x"),
    event("inspection_closed"),
    event("inspection_reopened"),
]


def is_guarded(route):
    return isinstance(route, GuardedRoute) and route.needs.role is not None


GUARDED = [(method, route.path) for route in ROUTES if is_guarded(route) for method in route.methods]


def least_role(method, path):
    """The role table of docs/api.md, stated apart from the routes. The body that `call` sends is no objection."""
    if re.search("status|tokens|subscriptions|sign-in-code", path) or (method, path) == (
        "PUT",
        "/v1/station",
    ):
        return "admin"
    if (method, path) == ("POST", "/v1/trials/{trial}/events") or path.endswith("/effect"):
        return "witness"
    if (method, path) == ("POST", "/v1/trials/{trial}/photos") or "/field-" in path:
        return "operator"
    is_engineers_form = re.search("^/new-|/import$|/phones$|/record$|/particulars$", path)
    return (
        "viewer"
        if path in ("/session", "/recompute") or (method == "GET" and not is_engineers_form)
        else "engineer"
    )


def call(api, method, path, headers, trial="secret-trial"):
    address = re.sub(r"\{.*?\}", "x", path.replace("{trial}", trial))
    api.cookies.clear()  # a call to /session leaves one
    return api.request(method, address, headers=headers, content=b"{}" if method == "POST" else None)


def test_every_route_is_guarded_or_known_to_be_open():
    assert {route.path for route in ROUTES if not is_guarded(route)} == OPEN


def test_every_route_checks_the_token_and_the_role(api):
    api.open(id="secret-trial")
    tokens = {role: api.token(role) for role in ROLES}
    del api.headers["Authorization"]
    wrong = []
    for method, path in GUARDED:
        for headers in ({}, bearer("guess")):
            if call(api, method, path, headers).status_code != 401:
                wrong.append((method, path, headers))
        for role, token in tokens.items():
            status = call(api, method, path, bearer(token)).status_code
            if (status == 403) != (ROLES.index(role) < ROLES.index(least_role(method, path))) or status in (
                401,
                500,
            ):
                wrong.append((method, path, role, status))
    assert wrong == []


def test_a_limited_token_learns_nothing_of_other_trials_on_any_route(api):
    api.open(id="mine")
    api.open(id="secret-trial", name="secret-name")
    headers = {**bearer(api.token("engineer", ["mine"])), "X-Request-ID": "same"}
    for method, path in GUARDED:
        hidden = call(api, method, path, headers)
        if "{trial}" in path:
            absent = call(api, method, path, headers, trial="absent-trial")
            assert (hidden.status_code, hidden.text) == (404, absent.text.replace("absent", "secret")), path
        else:
            assert "secret-" not in hidden.text, path
    for id in ("secret-trial", "absent-trial"):
        refused(
            api.post("/v1/trials", json={"id": id, "standard": "custom"}, headers=headers),
            403,
            "trial_not_covered",
        )
    assert [each["id"] for each in ok(api.get("/v1/trials", headers=headers))["items"]] == ["mine"]


def test_a_limited_token_learns_nothing_of_other_inspections_on_any_route(api):
    api.open(id="mine")
    Bench(api).open(id="secret-inspection")
    headers = {**bearer(api.token("engineer", ["mine"])), "X-Request-ID": "same"}
    for method, path in GUARDED:
        hidden = call(api, method, path.replace("{inspection}", "secret-inspection"), headers)
        if "{inspection}" in path:
            absent = call(api, method, path.replace("{inspection}", "absent-inspection"), headers)
            assert (hidden.status_code, hidden.text) == (404, absent.text.replace("absent", "secret")), path
        else:
            assert "secret-inspection" not in hidden.text, path


@pytest.mark.parametrize(("base", "models"), [(TRIAL, EVENT_MODELS), (INSPECTION, INSPECTION_MODELS)])
def test_every_type_of_event_needs_its_role(api, base, models):
    api.open()
    api.record(enrol())
    Bench(api).open()
    tokens = {role: api.token(role) for role in ROLES}
    sent = {each["type"]: each for each in EVENTS if each["type"] in models}
    assert set(sent) == set(models)
    for type, each in sent.items():
        by_operator = base == TRIAL and type in OPERATORS_EVENTS
        least = "witness" if type == "objection_raised" else "operator" if by_operator else "engineer"
        if (base, type) == (INSPECTION, "record_corrected"):
            each = correct("x", note="x")
        answers = {role: post(api, base, each, token=token) for role, token in tokens.items()}
        too_low = [role for role, got in answers.items() if got.json().get("code") == "role_too_low"]
        assert too_low == ROLES[: ROLES.index(least)], type


def test_an_operator_is_refused_an_inspections_records_before_they_are_looked_at(api):
    Bench(api).open()
    operator, stored = api.token("operator"), checked("appearance")
    ok(post(api, INSPECTION, stored), 201)
    for events in ([stored], [event("item_recorded")], [5], [objection(stored["id"]), stored]):
        for base in (INSPECTION, "/v1/inspections/absent"):
            refused(post(api, base, *events, token=operator), 403, "role_too_low")


def test_every_write_with_the_cookie_needs_the_csrf_header(api):
    api.open(id="secret-trial")
    del api.headers["Authorization"]
    for method, path in GUARDED:
        if method != "GET":
            refused(call(api, method, path, {"Cookie": f"{COOKIE}={ADMIN_TOKEN}"}), 403, "csrf_failed")


def test_no_page_or_route_shows_the_signing_key_or_a_sign_in_code(api, caplog):
    caplog.set_level("DEBUG", "trialbook")
    api.open(id="secret-trial")
    made = ok(api.post("/v1/tokens", json={"name": "Driver", "role": "operator"}), 201)
    code = ok(api.post(f"/v1/tokens/{made['id']}/links"), 201)["code"]
    ok(api.post("/session", headers=bearer(code)))
    with api.service.database.reading() as connection:
        key = connection.scalar(text("SELECT private_key FROM signing_keys")).splitlines()[1]
    secrets = [key, code, api.cookies[COOKIE], made["token"]]
    shown = "".join(call(api, method, path, {}).text for method, path in GUARDED if method == "GET")
    shown += str([vars(each) for each in caplog.records])
    assert "Driver" in shown and [each for each in secrets if each in shown] == []


def test_an_operator_records_and_changes_only_their_own_records(api):
    api.open()
    api.record(enrol(id="m"))
    first, second = api.token("operator", name="crew"), api.token("operator", name="crew")
    api.record(shift(5, id="s"), fault(id="f"), correct("s", hours=6), void("f"), token=first)
    for each in (enrol("B"), withdraw(), amend(name="x"), close()):
        refused(api.try_record(each, token=first), 403, "role_too_low")
    for each in (correct("s", hours=7), void("s"), void("m")):
        refused(api.try_record(each, token=second), 403, "not_your_record")
    api.record(correct("s", hours=7), token=api.token("engineer"))
    api.record(fault(id="g"), token=first)
    api.record(repair("g", hours=1), token=second)
    refused(api.try_record(void("g"), token=first), 403, "not_your_record")
    api.record(void("s"), token=first)


@pytest.mark.both_databases
def test_a_token_is_stored_as_a_hash_and_revoked_at_once(api):
    made = ok(api.post("/v1/tokens", json={"name": "Dashboard", "role": "viewer"}), 201)
    ok(api.get("/v1/trials", headers=bearer(made["token"])))
    with api.service.database.reading() as connection:
        assert made["token"] not in str(connection.execute(text("SELECT * FROM tokens")).all())
    ok(api.delete(f"/v1/tokens/{made['id']}"), 204)
    refused(api.get("/v1/trials", headers=bearer(made["token"])), 401, "invalid_token")
    [listed] = api.items("/v1/tokens")
    assert listed["revoked_at"] and "token" not in listed
    refused(api.delete("/v1/tokens/%00"), 404, "token_not_found")


def test_an_admin_cannot_be_limited_to_trials(api):
    assert (
        ok(api.post("/v1/tokens", json={"name": "x", "role": "admin", "trials": ["t1"]}), 422)["field"]
        == "trials"
    )


def test_basic_takes_the_token_as_password_but_not_from_another_site(api):
    del api.headers["Authorization"]
    assert 'Basic realm="Trialbook"' in api.get("/v1/trials").headers["www-authenticate"]
    ok(api.get("/v1/trials", auth=("excel", ADMIN_TOKEN)))
    post = {"json": {"id": "t1", "standard": "custom"}, "auth": ("", ADMIN_TOKEN)}
    refused(api.post("/v1/trials", headers={"Origin": "https://other.example"}, **post), 403, "csrf_failed")
    ok(api.post("/v1/trials", **post), 201)


def test_a_write_with_the_cookie_needs_the_csrf_header(api):
    del api.headers["Authorization"]
    api.cookies[COOKIE] = ADMIN_TOKEN
    body = {"id": "t1", "standard": "custom"}
    refused(api.post("/v1/trials", json=body), 403, "csrf_failed")
    ok(api.post("/v1/trials", json=body, headers={"X-CSRF-Token": csrf_token(ADMIN_TOKEN)}), 201)


def test_the_command_line_replaces_a_lost_admin_token(api, environ):
    token = trialbook(environ, "token", "create", "--name", "New admin", "--role", "admin").stdout.strip()
    [listed] = ok(api.get("/v1/tokens", headers=bearer(token)))["items"]
    assert trialbook(environ, "token", "revoke", listed["id"]).exit_code == 0
    assert trialbook(environ, "token", "list").stdout.split()[:3] == [listed["id"], "admin", "revoked"]


def test_a_flood_from_one_token_gets_429_and_others_do_not(environ):
    with serving({**environ, "TRIALBOOK_RATE_LIMIT": "1"}) as api:
        other = api.token("viewer")
        answers = [api.get("/v1/trials") for _ in range(30)]
        assert [each.status_code for each in answers[:3]] == [200] * 3
        flooded = next(each for each in answers if each.status_code == 429)
        assert (flooded.json()["code"], flooded.headers["retry-after"]) == ("too_many_requests", "1")
        ok(api.get("/v1/trials", headers=bearer(other)))


def test_repeated_bad_tokens_get_429_and_lock_out_no_good_one(environ):
    with serving({**environ, "TRIALBOOK_RATE_LIMIT": "500"}) as api:
        statuses = [api.get("/v1/trials", headers=bearer(f"guess-{n}")).status_code for n in range(90)]
        assert statuses[:60] == [401] * 60 and 429 in statuses
        ok(api.get("/v1/trials"))


def test_an_allowance_refills_at_its_rate():
    now = [0.0]
    allowance = RateLimiter(rate=0.5, burst=2, clock=lambda: now[0])
    assert [allowance.wait("a") for _ in range(3)] == [0, 0, 2]
    now[0] = 2
    assert [allowance.wait("a") for _ in range(2)] == [0, 2]


def test_only_listed_origins_may_read_from_a_browser(environ):
    with serving({**environ, "TRIALBOOK_CORS_ORIGINS": "https://board.example/"}) as api:
        allowed = [
            api.get("/v1/trials", headers={"Origin": origin}).headers.get("access-control-allow-origin")
            for origin in ("https://board.example", "https://other.example")
        ]
    assert allowed == ["https://board.example", None]
