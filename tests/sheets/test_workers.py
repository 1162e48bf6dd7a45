import asyncio
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import httpx
import psutil
import pytest

from tests.sheets.files import imported, send
from tests.support.client import ADMIN_TOKEN, ok, refused
from tests.support.events import enrol, shift
from tests.support.jobs import call, die, fill_memory, import_until_killed, never_end, refuse
from tests.support.servers import wait_for
from trialbook.core.errors import Problem, Refusal
from trialbook.core.workers import CAPS, MAX_HELD_BYTES, Callback, Pool, Task

pytestmark = pytest.mark.drill


@pytest.mark.parametrize(
    ("job", "arguments", "caps", "code"),
    [
        (die, (), {}, "worker_stopped"),
        (fill_memory, (), {"memory": 150_000_000}, "out_of_memory"),
        (time.sleep, (30,), {"seconds": 3}, "out_of_time"),
    ],
)
def test_a_job_that_ends_its_worker_gets_the_cause_and_the_next_is_done(job, arguments, caps, code):
    pool = Pool(1, idle_seconds=0, caps=CAPS._replace(**caps))
    failing = pool.submit(Task("a", job, arguments))
    following = pool.submit(Task("a", abs, (-2,)))
    assert (failing.exception(20).code, following.result(20)) == (code, 2)


def test_a_worker_that_dies_amid_an_import_stores_nothing(trial, monkeypatch):
    sheet = "Machine,Date,Engine hours\nA,2025-06-01,7.5\n"
    with monkeypatch.context() as patch:
        patch.setattr("trialbook.api.imports._import", import_until_killed)
        refused(send(trial, sheet), 503, "worker_stopped")
    assert trial.metrics()["operating_hours"] == 0
    imported(trial, sheet)
    assert trial.metrics()["operating_hours"] == 7.5


def test_an_import_and_its_undo_go_in_beside_a_steady_flow_of_posts(trial):
    sheet = "Machine,Date,Engine hours\n" + "".join(f"A,2025-06-01,{n / 1000}\n" for n in range(1, 1001))
    trial.record(enrol())
    done = threading.Event()

    def post():
        posted = 0
        while not done.is_set():
            trial.record(shift(1))
            posted += 1
        return posted

    with ThreadPoolExecutor() as pool:
        posting = pool.submit(post)
        try:
            id = imported(trial, sheet)["id"]
            undone = ok(trial.post(f"/v1/trials/t1/imports/{id}/undo", json={"reason": "A test"}), 201)
        finally:
            done.set()
    assert undone["voided"] == 1000
    assert trial.metrics()["logged_hours"] == posting.result()


def test_a_worker_ends_when_its_server_is_killed(servers):
    server = servers.start()
    server.api.open()
    assert server.api.get("/v1/trials/t1/report").status_code == 200
    workers = psutil.Process(server.process.pid).children()
    server.process.kill()
    assert workers
    wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))


def test_a_job_that_nobody_awaits_any_more_gives_up_its_turn():
    pool = Pool(1, idle_seconds=0)

    async def abandon():
        with suppress(TimeoutError):
            await asyncio.wait_for(pool.run("a", time.sleep, 600), 0.1)
        return await asyncio.wait_for(pool.run("a", abs, -2), 60)

    assert asyncio.run(abandon()) == 2


def test_a_preview_whose_client_has_gone_gives_up_its_turn(trial, monkeypatch, tmp_path):
    sheet, started = "Machine,Date,Engine hours\nA,2025-06-01,7.5\n", tmp_path / "started"
    monkeypatch.setattr("trialbook.web.pages.importing._preview", partial(never_end, started))

    async def app(scope, _, send):
        messages = [{"type": "http.request", "body": sheet.encode()}]

        async def receive():
            if messages:
                return messages.pop()
            await asyncio.to_thread(wait_for, started.exists)
            return {"type": "http.disconnect"}

        await trial.app(scope, receive, send)

    client = httpx.AsyncClient(
        transport=httpx.ASGITransport(app), headers={"Authorization": f"Bearer {ADMIN_TOKEN}"}
    )
    asyncio.run(asyncio.wait_for(client.post("http://127.0.0.1/trials/t1/import-preview"), 60))
    assert started.exists()
    assert imported(trial, sheet)["added"] == 2


def test_a_problem_comes_back_whole():
    problem = Pool(1, idle_seconds=0).submit(Task("a", refuse, ())).exception(20)
    assert (type(problem), problem.index) == (Refusal, 3)
    assert "照片" in problem.message.say("zh")


def test_tokens_take_turns_and_each_has_its_own_allowance():
    pool, order = Pool(1, idle_seconds=1), []

    def submit(name, size=0):
        return pool.submit(Task(name[0], call, (Callback(lambda: order.append(name)),), size))

    futures = [submit("a1"), submit("a2"), submit("a3", MAX_HELD_BYTES), submit("b1", MAX_HELD_BYTES)]
    with pytest.raises(Problem) as refusal:
        submit("a4", 1)
    for each in futures:
        each.result(20)
    assert (refusal.value.code, order) == ("too_many_imports", ["a1", "b1", "a2", "a3"])


def test_an_idle_worker_ends():
    pid = Pool(1, idle_seconds=0.05).submit(Task("a", os.getpid, ())).result(20)
    deadline = time.monotonic() + 10
    while psutil.pid_exists(pid) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not psutil.pid_exists(pid)
