"""Load on a server, from `wrk`."""

import json
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

CONNECTIONS = 32
POLL = "/v1/trials/{}/metrics"


class Load(NamedTuple):
    requests: int
    per_second: float
    p50_ms: float
    p99_ms: float

    def __str__(self):
        return f"{self.per_second:,.0f}/s, median {self.p50_ms:.1f} ms, p99 {self.p99_ms:.1f} ms"


class Clients:
    """They ask for `path` of each trial in turn, without a pause. `last` is the `Load` of their last run."""

    def __init__(self, server, headers, trials, path):
        self._options = [*(f"-H{name}: {value}" for name, value in headers.items()), server.url]
        self.paths = [path.format(trial) for trial in trials]

    def _work(self):
        return "read"

    @contextmanager
    def running(self, connections=CONNECTIONS):
        script = Path(__file__).with_suffix(".lua")
        command = ["wrk", "-t1", f"-c{connections}", "-d10m", "--timeout=30s", "-s", script, *self._options]
        with subprocess.Popen([*command, "--", self._work(), *self.paths], stdout=subprocess.PIPE) as wrk:
            try:
                yield
            finally:
                wrk.send_signal(signal.SIGINT)
            found = json.loads(wrk.stdout.read().splitlines()[-1])
        assert found["requests"] and not found["errors"], (self.paths[0], found)
        per_second = found["requests"] / found["microseconds"] * 1e6
        self.last = Load(found["requests"], per_second, found["p50"] / 1000, found["p99"] / 1000)

    def run(self, seconds=1, connections=CONNECTIONS):
        with self.running(connections):
            time.sleep(seconds)
        return self.last


class Writers(Clients):
    """Each run's shifts follow on from those of the run before, so that none is a duplicate."""

    def __init__(self, server, headers, trials):
        super().__init__(server, headers, trials, "/v1/trials/{}/events")
        self._turn = 0

    def _work(self):
        return str(self._turn)

    @contextmanager
    def running(self, connections=CONNECTIONS):
        with super().running(connections):
            yield
        # Each connection may have sent one more than was answered.
        self._turn += (self.last.requests + connections) // len(self.paths) + 2
