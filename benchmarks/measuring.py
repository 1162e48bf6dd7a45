"""Ways to time a server, and the table that a run prints."""

import http.client
import json
import secrets
import subprocess
import time
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from tests.support.client import ADMIN_TOKEN
from tests.support.servers import wait_for

CONNECTIONS = 32
SETTINGS = {
    "TRIALBOOK_ADMIN_TOKEN": ADMIN_TOKEN,
    "TRIALBOOK_RATE_LIMIT": "0",
    "TRIALBOOK_TIMEZONE": "Asia/Shanghai",
    "TRIALBOOK_BACKUP_DIR": "off",
}


class Load(NamedTuple):
    per_second: float
    p50_ms: float
    p99_ms: float

    def __float__(self):
        return self.per_second

    def __str__(self):
        return f"{self.per_second:,.0f}/s, median {self.p50_ms:.1f} ms, p99 {self.p99_ms:.1f} ms"


def settled(server):
    """Once its first daily check is over, which would take its share of the machine. Release 0.1 has none."""
    wait_for(lambda: server.api.get("/v1/status").json().get("last_check", True), 300)
    return server


def wrk(urls, work, seconds, token=ADMIN_TOKEN, trial="t1"):
    """Of one trial. `work` is poll or append."""
    path = f"/v1/trials/{trial}/{'events' if work == 'append' else 'metrics'}"
    return run_wrk([url + path for url in urls], Path(__file__).with_name("load.lua"), [token, work], seconds)


def run_wrk(urls, script, arguments, seconds, connections=CONNECTIONS):
    """The connections are shared among the servers. A script's last argument is new each time. Any error stops the run."""
    options = ["-t1", f"-c{connections // len(urls)}", f"-d{seconds}s", "--timeout=30s", "-s", script]
    runs = [
        subprocess.Popen(
            ["wrk", *options, url, "--", *arguments, secrets.token_hex(6)], stdout=subprocess.PIPE
        )
        for url in urls
    ]
    found = [json.loads(run.communicate()[0].splitlines()[-1]) for run in runs]
    assert not any(each["errors"] for each in found), found
    per_second = sum(each["requests"] / each["microseconds"] * 1e6 for each in found)
    return Load(
        per_second, max(each["p50"] for each in found) / 1000, max(each["p99"] for each in found) / 1000
    )


class Comparison(NamedTuple):
    ratio: float
    ours: Load | float
    theirs: float  # the baseline's rate


def side_by_side(baseline, contenders, rounds):
    """Each is called for a `Load` or a rate. Gives each contender's run with the median ratio, or the next lower.

    The machine's speed changes within seconds, so a run is set against the baseline just before and just after it.
    """
    found, before = {name: [] for name in contenders}, float(baseline())
    for _ in range(rounds):
        for name, run in contenders.items():
            ours, after = run(), float(baseline())
            theirs, before = (before + after) / 2, after
            found[name].append(Comparison(float(ours) / theirs, ours, theirs))
    return {name: sorted(runs, key=attrgetter("ratio"))[(rounds - 1) // 2] for name, runs in found.items()}


def timed(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


class Bare:
    """One connection, with a client so light that the time is the server's."""

    def __init__(self, server, token=ADMIN_TOKEN):
        self._connection = http.client.HTTPConnection("127.0.0.1", server.port)
        self._headers = {"Authorization": f"Bearer {token}"}

    def __call__(self, path, body=None):
        return self.response(path, body).content

    def response(self, path, body=None, etag=None):
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {**self._headers, "If-None-Match": etag} if etag else self._headers
        self._connection.request("GET" if body is None else "POST", path, content, headers)
        response = self._connection.getresponse()
        response.content = response.read()
        assert response.status in (200, 201, 304), response.content[:500]
        return response


class Targets:
    """A row with no `must` is only reported."""

    def __init__(self):
        self._rows, self._missed = [], False

    def at_least(self, work, value, must, unit="x", aim=None, note=""):
        self._add(work, value, "≥", must, unit, aim, note, must is not None and value < must)

    def rate(self, work, compared, must=None, aim=None):
        note = f"{compared.ours}; against {compared.theirs:,.0f}/s"
        self.at_least(work, compared.ratio, must, aim=aim, note=note)

    def at_most(self, work, value, must, unit="x", aim=None, note=""):
        self._add(work, value, "≤", must, unit, aim, note, must is not None and value > must)

    def _add(self, work, value, sign, must, unit, aim, note, is_missed):
        measured = f"{value:,.0f}" if value >= 100 else f"{value:.2f}" if value >= 0.1 else f"{value:.3f}"
        limits = ("" if each is None else f"{sign} {each}" for each in (must, aim))
        self._rows.append((work, f"{measured} {unit}{' **MISSED**' if is_missed else ''}", *limits, note))
        self._missed |= is_missed

    def show(self):
        """Prints one Markdown table, and says whether every must is met."""
        print("\n| work | measured | must | aim | detail |\n|---|---|---|---|---|")
        for row in self._rows:
            print(f"| {' | '.join(row)} |")
        return not self._missed
