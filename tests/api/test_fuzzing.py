"""Schemathesis over the OpenAPI document, against a real server: no 500, and no answer off its schema."""

import os
from urllib.parse import urlencode

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, assume, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.client import ADMIN_TOKEN, bearer
from tests.support.events import enrol, fault, repair, shift

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 10))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXISTING = {"trial": "t1", "inspection": "i1", "standard": "jb-t-14649"}


def fuzz(operation, statuses):
    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of([operation.as_strategy(mode) for mode in GenerationMode]), st.integers(0, 3))
    def check(case, made_up_path):
        if made_up_path < 3 and case.path_parameters:
            case.path_parameters |= {
                name: id for name, id in EXISTING.items() if name in case.path_parameters
            }
        if isinstance(case.body, dict) and "url" in case.body:
            case.body["url"] = "http://127.0.0.1:9/"  # no host is looked up, and the guard refuses this one
        # The HTTP parser refuses an address of more than 64 kB, before any route sees it.
        assume(len(urlencode(case.query or {}, doseq=True)) < 60_000)
        statuses.add(case.call_and_validate(headers=bearer(ADMIN_TOKEN), checks=CHECKS).status_code)

    check()


@pytest.mark.drill
@pytest.mark.both_databases
def test_generated_requests_get_only_documented_answers(servers):
    server, statuses = servers.start(), set()
    api = server.api
    api.open()
    api.record(enrol(), shift(120, 100, on="2026-06-01"), fault(id="f", at_hours=7), repair("f", hours=1))
    api.post(
        "/v1/inspections", json={"id": "i1", "standard": "t-cama-75-2022", "kind": "factory"}
    ).raise_for_status()
    for result in schemathesis.openapi.from_url(f"{server.url}/openapi.json").get_all_operations():
        fuzz(result.ok(), statuses)
    assert {200, 201, 404, 422} <= statuses
