"""Ways to time a server, and the table that a run prints."""

import http.client
import json
import time
from operator import attrgetter
from typing import NamedTuple

from tests.support.client import ADMIN_TOKEN, RemoteClient
from tests.support.servers import wait_for

SETTINGS = {
    "TRIALBOOK_ADMIN_TOKEN": ADMIN_TOKEN,
    "TRIALBOOK_RATE_LIMIT": "0",
    "TRIALBOOK_TIMEZONE": "Asia/Shanghai",
    "TRIALBOOK_BACKUP_DIR": "off",
}


def settled(server):
    """Once its first daily check is over, which would take its share of the machine."""
    wait_for(lambda: server.api.get("/v1/status").json()["last_check"], 300)
    return server


class Comparison(NamedTuple):
    ratio: float
    ours: object  # its `Load`
    theirs: float  # the baseline's rate


def side_by_side(baseline, contenders, rounds):
    """Each is called for a `Load`. Gives each contender's run with the median ratio, or the next lower.

    The machine's speed changes within seconds, so a run is set against the baseline just before and just after it.
    """
    found, before = {name: [] for name in contenders}, baseline().per_second
    for _ in range(rounds):
        for name, run in contenders.items():
            ours, after = run(), baseline().per_second
            theirs, before = (before + after) / 2, after
            found[name].append(Comparison(ours.per_second / theirs, ours, theirs))
    return {name: sorted(runs, key=attrgetter("ratio"))[(rounds - 1) // 2] for name, runs in found.items()}


def timed(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def program(token):
    """The headers of Grafana, and of the usual HTTP libraries."""
    return {"Authorization": f"Bearer {token}", "Accept": "application/json", "Accept-Encoding": "gzip"}


def browser(server, token):
    """The headers of a Chinese browser that has signed in."""
    with RemoteClient(server.url, token) as client:
        cookies = client.post("/session").raise_for_status().cookies
    return {
        "Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items()),
        "Accept": "text/html,*/*;q=0.8",
        "Accept-Encoding": "gzip, deflate",
        "Accept-Language": "zh-CN,zh;q=0.9",
    }


class Bare:
    """One connection, with a client so light that the time is the server's."""

    def __init__(self, server, headers=None):
        self._connection = http.client.HTTPConnection("127.0.0.1", server.port)
        self._headers = headers or program(ADMIN_TOKEN)

    def __call__(self, path, body=None):
        """Gives the answer as it was sent, which may be compressed."""
        headers = self._headers
        if isinstance(body, dict | list):
            body, headers = json.dumps(body).encode(), {**headers, "Content-Type": "application/json"}
        self._connection.request("GET" if body is None else "POST", path, body, headers)
        response = self._connection.getresponse()
        content = response.read()
        assert response.status in (200, 201), (path, response.status, content[:500])
        return content


class Targets:
    def __init__(self):
        self._rows, self._missed = [], False

    def rate(self, work, compared, must, aim):
        note = f"{compared.ours}; against {compared.theirs:,.0f}/s"
        self._add(work, compared.ratio, "≥", must, "x", aim, note, compared.ratio < must)

    def at_most(self, work, value, must, unit="x", aim=None, note=""):
        self._add(work, value, "≤", must, unit, aim, note, must is not None and value > must)

    def _add(self, work, value, sign, must, unit, aim, note, is_missed):
        is_whole = value >= 100 or isinstance(value, int)
        measured = f"{value:,.0f}" if is_whole else f"{value:.2f}" if value >= 0.1 else f"{value:.3f}"
        limits = ("" if each is None else f"{sign} {each}" for each in (must, aim))
        self._rows.append((work, f"{measured} {unit}{' **MISSED**' if is_missed else ''}", *limits, note))
        self._missed |= is_missed

    def show(self):
        """Prints one Markdown table, and says whether every must is met."""
        print("\n| work | measured | must | aim | detail |\n|---|---|---|---|---|")
        for row in self._rows:
            print(f"| {' | '.join(row)} |")
        return not self._missed
