"""What FastAPI's docs say of an application holds for this one."""

import gzip
from importlib import import_module
from pkgutil import walk_packages

import pytest
from fastapi import APIRouter

from tests.support.client import ADMIN_TOKEN, LocalClient, bearer, ok, refused
from tests.support.events import enrol, shift
from tests.support.routes import ROUTES
from trialbook import api as api_package
from trialbook import web
from trialbook.server import create_app
from trialbook.service import open_service
from trialbook.settings import Settings


@pytest.fixture
def app(environ):
    return create_app(open_service(Settings.read(environ | {"TRIALBOOK_CORS_ORIGINS": "https://a.example"})))


def test_a_middleware_that_is_added_sees_appends_cached_answers_and_refusals(app):
    statuses = []

    @app.middleware("http")
    async def note(request, call_next):
        statuses.append((response := await call_next(request)).status_code)
        return response

    with LocalClient(app, headers=bearer(ADMIN_TOKEN)) as client:
        client.open()
        client.record(enrol())
        client.metrics(), client.metrics(), client.get("/v1/trials/absent")
    assert statuses == [201, 201, 200, 200, 404]


def test_a_failure_is_answered_with_its_request_id(app):
    app.get("/fails")(lambda: 1 / 0)
    with LocalClient(app, raise_server_exceptions=False) as client:
        answer = client.get("/fails", headers={"X-Request-ID": "r-1"})
    assert refused(answer, 500, "internal_error")["request_id"] == answer.headers["x-request-id"] == "r-1"


def test_another_site_that_is_allowed_may_use_every_method(app):
    with LocalClient(app) as client:
        for method in {method for route in ROUTES for method in getattr(route, "methods", ())} - {"HEAD"}:
            asking = {"Origin": "https://a.example", "Access-Control-Request-Method": method}
            assert client.options("/v1/station", headers=asking).status_code == 200


def test_every_router_is_included():
    modules = [each for top in (api_package, web) for each in walk_packages(top.__path__, f"{top.__name__}.")]
    values = [value for each in modules for value in vars(import_module(each.name)).values()]
    declared = [route for value in values if isinstance(value, APIRouter) for route in value.routes]
    assert declared and [route.path for route in declared if route not in ROUTES] == []


@pytest.mark.parametrize("address", ["/trials/t1", "/v1/trials/t1/metrics", "/v1/trials/t1/events"])
def test_an_answer_is_compressed_only_for_a_client_that_takes_it(api, address):
    api.open()
    api.record(enrol(), *[shift(1)] * 9)

    def sent(encoding):
        with api.stream("GET", address, headers={"Accept-Encoding": encoding}) as answer:
            return answer.headers, b"".join(answer.iter_raw())

    (packed_headers, packed), (plain_headers, plain) = sent("gzip"), sent("identity")
    assert (packed_headers["content-encoding"], plain_headers.get("content-encoding")) == ("gzip", None)
    assert packed_headers["vary"] == plain_headers["vary"] == "Accept-Encoding"
    tags = [each.get("etag", "").encode() for each in (packed_headers, plain_headers)]
    assert gzip.decompress(packed).replace(*tags) == plain
    if all(tags):
        ok(api.get(address, headers={"If-None-Match": packed_headers["etag"]}), 304)
