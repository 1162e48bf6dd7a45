"""What dashboards and phones ask for, spread over 200 trials of 260 events, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.histories import SEASON_DAYS, SEASON_START, season
from benchmarks.measuring import Bare, run_wrk, settled, side_by_side, timed
from benchmarks.peers import start_baseline
from benchmarks.release import start_release
from tests.support.events import shift
from tests.support.postgres import Postgres

TRIALS = [f"t{number}" for number in range(200)]
EVENTS = 260
CHANGED = 60  # trials in which the first read after a change is timed


def _milliseconds(days):
    """Grafana's range moves with the clock, so no two of its requests are alike."""
    return f"{int(SEASON_START.timestamp() + days * 86_400) // 100 + 1}NOW"


POLL = "/v1/trials/{}/metrics"
DAILY = f"/v1/trials/{{}}/series?step=day&from={_milliseconds(0)}&to={_milliseconds(SEASON_DAYS)}"
DASHBOARD = "/trials/{}"


class Work(NamedTuple):
    name: str
    path: str
    must: float
    aim: float
    connections: int = 32
    is_held: bool = False  # whether the client sends the ETag
    trials: list = TRIALS


PAGES = Work("dashboard page, 8 connections", DASHBOARD, 0.1, 0.3, connections=8)
MIX = (
    Work("plain poll", POLL, 0.6, 0.9),
    Work("poll with `?_=`", f"{POLL}?_=NOW", 0.5, 0.9),
    Work("poll with a window", f"{POLL}?from=2025-06-02&to=2025-06-09", 0.5, 0.9),
    Work("outlook", "/v1/trials/{}/outlook", 0.5, 0.9),
    Work("Grafana's daily series", DAILY, 0.2, 0.5),
    Work("weekly series", "/v1/trials/{}/series", 0.2, 0.5),
    Work("304 of the daily series", DAILY.replace("NOW", "00001"), 0.5, 0.9, is_held=True),
    Work("304 of the dashboard", DASHBOARD, 0.5, 0.9, is_held=True),
    Work("304 of the report", "/v1/trials/{}/report", 0.5, 0.9, is_held=True, trials=TRIALS[:20]),
    Work("304 of the list", "/v1/trials?limit=200", 0.5, 0.9, is_held=True, trials=[None]),
    Work("304 of an earlier version", f"{POLL}?version=200", 0.5, 0.9, is_held=True, trials=TRIALS[:20]),
    PAGES,
    Work("scrape of all 200, 8 connections", "/metrics", 0.02, 0.1, connections=8, trials=[None]),
)


def filled(server, trials=TRIALS):
    send, events = Bare(settled(server)), season(EVENTS - 1)
    for trial in trials:
        send("/v1/trials", {"id": trial, "standard": "t-cama-118-2025"})
        send(f"/v1/trials/{trial}/events", events)
    return server


def prepared(server, token, work, folder, seconds):
    """Asks for everything once, as an earlier poll would have. Gives the load that asks again."""
    send, lines = Bare(server, token), []
    for trial in work.trials:
        path = work.path.format(trial)
        etag = send.response(path.replace("NOW", "00001")).headers["etag"]
        assert send.response(path.replace("NOW", "00002"), etag=etag).status == 304, path
        lines.append(f"{path} {etag if work.is_held else ''}")
    return load(server, token, lines, work.connections, folder, seconds)


def load(server, token, lines, connections, folder, seconds):
    file = folder / f"requests-{len(list(folder.glob('requests-*')))}"
    file.write_text("\n".join(lines))
    script = Path(__file__).with_suffix(".lua")
    return partial(run_wrk, [server.url], script, [token, file], seconds, connections)


def reads(servers, targets, rounds, seconds):
    empty = start_baseline(servers, "empty")
    with Postgres(durable=True) as postgres, ExitStack() as stopping:
        started = {
            "SQLite": filled(servers.start()),
            "PostgreSQL": filled(servers.start(TRIALBOOK_DATABASE_URL=postgres.new_database())),
        }
        stopping.callback(started["PostgreSQL"].stop)
        tokens = {database: server.api.token("engineer") for database, server in started.items()}
        brief, found = max(1, seconds // 2), {}
        for work in MIX:
            baseline = load(empty, "-", [POLL.format("t1")], work.connections, servers.folder, brief)
            loads = {
                database: prepared(server, tokens[database], work, servers.folder, brief)
                for database, server in started.items()
            }
            found[work.name] = side_by_side(baseline, loads, rounds)
    for database in started:
        for work in MIX:
            must, aim = work.must, work.aim
            if database == "PostgreSQL":
                must, aim = (0.4, 0.6) if work.path == POLL else (None, None)
            targets.rate(f"{work.name}, {database} / empty route", found[work.name][database], must, aim)
    after_a_change(started["SQLite"], servers, targets)
    crowded(started["SQLite"], servers, targets, rounds)


def after_a_change(server, servers, targets):
    """Beside the same requests to release 0.1."""
    old = filled(start_release(servers), TRIALS[:CHANGED])
    senders = [Bare(server), Bare(old)]
    works = (("poll", POLL, None), ("daily series", DAILY, 3), ("dashboard", DASHBOARD, 3))
    for day, (name, path, must) in enumerate((*works, ("scrape", "/metrics", None)), 1):
        compared = senders if must else senders[:1]
        samples = [[first_read(send, trial, path, day) for send in compared] for trial in TRIALS[:CHANGED]]
        ours, *theirs = (1000 * median(each) for each in zip(*samples, strict=True))
        targets.at_most(f"first {name} after a change", ours, None, "ms")
        for each in theirs:
            work = f"first {name} after a change, times cheaper than in the release"
            targets.at_least(work, each / ours, must, note=f"the release takes {each:.1f} ms")
    old.stop()


def first_read(send, trial, path, day):
    """By a reader who has seen the answer before."""
    send(path := path.format(trial).replace("NOW", "00001"))
    send(f"/v1/trials/{trial}/events", shift(2, 1.6, on=f"2025-09-{day:02}"))
    return timed(send, path)


def crowded(server, servers, targets, rounds):
    token = server.api.token("viewer")
    one, eight = (prepared(server, token, PAGES._replace(connections=n), servers.folder, 1) for n in (1, 8))
    targets.rate("kept dashboards, eight clients / one", side_by_side(one, {8: eight}, rounds)[8], 1)

    one, eight = (partial(computed_pages_a_second, server, clients) for clients in (1, 8))
    found = side_by_side(one, {8: eight}, 10 * rounds + 1)[8]
    note = f"{found.ours:.0f} and {found.theirs:.0f} pages/s"
    targets.at_least("computed dashboards, eight clients / one", found.ratio, 0.95, aim=1, note=note)


def computed_pages_a_second(server, clients):
    """Each is asked for with a token that has not seen it."""

    def ask(send, trials):
        for trial in trials:
            send(DASHBOARD.format(trial))

    token = server.api.token("viewer")
    senders = [Bare(server, token) for _ in range(clients)]
    for send in senders:  # so that connecting is not timed
        send("/healthz")
    with ThreadPoolExecutor(clients) as pool:
        shares = [TRIALS[first:32:clients] for first in range(clients)]
        return 32 / timed(lambda: list(pool.map(ask, senders, shares)))
