"""Over random histories, the service agrees with a naive calculation, and with its own replay."""

import json
from datetime import timedelta
from itertools import pairwise
from random import Random

import pytest
from pytest import approx

from tests.support.client import ok
from tests.support.commands import trialbook
from tests.support.events import close
from tests.trial.histories import RULES, START, History
from tests.trial.naive import SEVERITIES, Naive, when

pytestmark = pytest.mark.drill


def assert_agrees(answer, expected):
    answer = {**answer, **{name: answer["by_severity"][name]["faults"] for name in SEVERITIES}}
    as_floats = {name: None if value is None else float(value) for name, value in expected.items()}
    assert {name: answer[name] for name in expected} == approx(as_floats, abs=1e-7)


def assert_whole_agrees(api, history):
    naive, answer = Naive(RULES, history.accepted), api.metrics()
    assert_agrees(answer, {**naive.figures(), "work_to_first_fault_hm2_per_m": naive.work_to_first_fault()})
    assert answer["verdict"] == naive.verdict()
    return answer


@pytest.mark.parametrize("seed", range(6))
def test_figures_equal_a_naive_calculation_and_a_replay(api, environ, tmp_path, seed):
    history, seen = History(Random(seed)), {}
    api.open("custom", rules=RULES, timezone="Europe/Berlin")
    history.accepted += history.enrolments()
    api.record(*history.accepted)
    refusals = 0
    for _ in range(110):
        events = history.next_events()
        response = api.try_record(*events)
        assert response.status_code in (201, 409, 422), response.text
        if response.status_code == 201:
            history.accepted += events
            answer = assert_whole_agrees(api, history)
            seen[answer["version"]] = answer
        else:
            refusals += 1
    assert refusals and len(seen) > 30
    history.accepted.append(close())
    api.record(close())
    live = assert_whole_agrees(api, history)

    naive = Naive(RULES, history.accepted)
    for machine in naive.machines:
        assert_agrees(api.metrics(machine=machine["machine"]), naive.figures(only=machine["machine"]))
    edges = [
        START - timedelta(1),
        when("2026-03-29"),
        *(when(history.moment()) for _ in range(3)),
        START + timedelta(30),
    ]
    for start, end in pairwise(sorted(edges)):
        window = api.metrics(**{"from": start.isoformat(), "to": end.isoformat()})
        assert_agrees(window, naive.figures(start=start, end=end))

    # A past version is folded afresh, so refused batches and the order of arrival left no trace.
    for version in Random(seed).sample(sorted(seen), 8):
        assert api.metrics(version=version) == seen[version]
    for listing in ("faults", "machines"):
        assert api.items(f"/v1/trials/t1/{listing}") == api.items(
            f"/v1/trials/t1/{listing}", version=live["version"]
        )
    (tmp_path / "log").write_bytes(api.get("/v1/trials/t1/export?format=jsonl").content)
    assert json.loads(trialbook({}, "verify", tmp_path / "log").stdout) == live
    assert trialbook(environ, "rebuild").exit_code == 0
    assert ok(api.get("/v1/trials/t1/metrics")) == live
