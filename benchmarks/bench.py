"""The sizes of a run, and the servers that one part of it starts."""

import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.histories import fill, season
from benchmarks.measuring import SETTINGS, settled
from benchmarks.usage import Usage
from tests.support.postgres import Postgres
from tests.support.servers import Servers, wait_for


class Sizes(NamedTuple):
    trials: int
    events: int  # of each
    rounds: int  # of each comparison
    seconds: int  # of a run of appends; a run of reads takes 1
    long_work_seconds: int  # of each measurement beside imports and reports
    long_work_rows: int  # of an imported sheet, and events of a reported trial
    large_trial: int
    samples: int  # of single requests


FULL = Sizes(200, 260, 3, 2, 12, 10_000, 100_000, 300)
TINY = Sizes(4, 30, 1, 1, 1, 50, 300, 5)


class Bench(ExitStack):
    """All that it starts ends with it."""

    def __init__(self, sizes):
        super().__init__()
        self.sizes, self._usages = sizes, []
        self.trials = [f"t{number}" for number in range(sizes.trials)]
        self._servers = self.enter_context(Servers(SETTINGS, Path(self.enter_context(TemporaryDirectory()))))

    def new_trialbook(self, database="SQLite", **settings):
        """On an empty database of its own."""
        url = f"sqlite:///{len(self._usages)}.db"
        if database == "PostgreSQL":
            url = self.enter_context(Postgres(durable=True)).new_database()
        server = self._servers.start(TRIALBOOK_DATABASE_URL=url, **settings)
        self.callback(server.kill)  # before its database goes
        self._usages.append(self.enter_context(Usage(server.process.pid)))
        return settled(server)

    def trialbook(self, database="SQLite", **settings):
        """With the trials of this run."""
        server, events = self.new_trialbook(database, **settings), season(self.sizes.events - 1)
        for trial in self.trials:
            fill(server, trial, events)
        return server

    def baseline(self, name):
        """One of baselines.py."""
        server = self._servers.launch(
            "--factory",
            f"benchmarks.baselines:{name}",
            "--no-access-log",
            command=(sys.executable, "-m", "uvicorn"),
            PYTHONPATH=str(Path(__file__).parents[1]),
            TRIALS=" ".join(self.trials),
            EVENTS=str(self.sizes.events),
        )
        wait_for(lambda: "Uvicorn running" in server.output or server.process.poll() is not None)
        assert server.process.poll() is None, server.output
        return server

    def peak_megabytes(self):
        """Of the Trialbook server that took most, with its child processes."""
        return max(usage.peak_megabytes() for usage in self._usages)
