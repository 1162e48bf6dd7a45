"""CPU time and peak memory of importing made-up sheets of 10,000 and 100,000 rows.

Each file goes into a new SQLite database, then in again, and is then undone. The run fails unless ten times the rows
take at most twelve times as long, in under 500 MB. Start-up is left out: that is the time of a file of ten rows.

A machine's speed may drift by more than that margin. So the long run shares one core with short runs that follow
each other until it ends, and each run is a fork of this process, with nothing left to load. Needs Linux.

Run from the project's root: python -m benchmarks.imports [shifts|faults|stops]...
"""

import argparse
import json
import os
import shutil
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory, mkdtemp
from typing import NamedTuple

import psutil

from benchmarks.sheets import MACHINES, SUFFIXES, records_in, saved
from benchmarks.usage import Usage
from trialbook.cli.main import main as command
from trialbook.cli.terminal import local_service
from trialbook.core.roles import COMMAND_LINE
from trialbook.sheets.history import past_imports
from trialbook.sheets.undoing import Asking, Undo, undo_import

FEW, SMALL, LARGE = 10, 10_000, 100_000
MOST_RATIO, MOST_MEGABYTES = 12, 500


def importing(sheet):
    arguments = ["import", str(sheet), "--trial", "t", "--standard", "custom", "--enrol", "--json"]
    command(arguments, standalone_mode=False)


def undoing(_):
    with local_service() as service:
        [past] = past_imports(service.logbook, "t")
        result = undo_import(
            service.logbook, "t", past.id, Undo(reason="A test"), COMMAND_LINE, "en", Asking()
        )
    print(result.model_dump_json())


class Step(NamedTuple):
    name: str
    work: object
    counted: str  # the key of its answer that counts the file's records
    enrolments: bool  # whether they are among those


STEPS = (
    Step("first", importing, "added", True),
    Step("again", importing, "duplicates", False),
    Step("undo", undoing, "voided", True),
)


class Run:
    """A step in a process of its own, on a copy of the folder that the step before left."""

    def __init__(self, step, kind, count, sheet, before):
        self.folder = Path(shutil.copytree(before, mkdtemp(dir=sheet.parent), dirs_exist_ok=True))
        self._counted, self._records = (
            step.counted,
            records_in(kind, count) + step.enrolments * min(count, MACHINES),
        )
        self._pid = os.fork()
        if not self._pid:
            os.environ["TRIALBOOK_DATABASE_URL"] = f"sqlite:///{self.folder}/trialbook.db"
            try:
                with (
                    (self.folder / "answer").open("w") as answer,
                    redirect_stdout(answer),
                    redirect_stderr(StringIO()),
                    Usage(os.getpid()) as usage,
                ):
                    step.work(sheet)
                    used = usage.cpu_seconds() - usage.own_seconds, usage.peak_megabytes()
                (self.folder / "used").write_text(json.dumps(used))
            except BaseException:
                traceback.print_exc()
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            os._exit(0)

    def has_ended(self):
        return os.waitid(os.P_PID, self._pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None

    def finish(self):
        """Both figures include child processes. The peak also has the libraries that a fork has not touched."""
        os.waitpid(self._pid, 0)
        assert json.loads((self.folder / "answer").read_text())[self._counted] == self._records
        self.seconds, megabytes = json.loads((self.folder / "used").read_text())
        self.megabytes = megabytes + psutil.Process().memory_info().shared / 1e6
        return self


def measure(kind, folder):
    """For each step: the seconds of a short run and of the long one, and the peak of that."""
    sheets = {count: saved(folder, kind, count) for count in (FEW, SMALL, LARGE)}
    left = dict.fromkeys(sheets, mkdtemp(dir=folder))
    for step in STEPS:
        long, short = Run(step, kind, LARGE, sheets[LARGE], left[LARGE]), {FEW: [], SMALL: []}
        while not long.has_ended():
            for count, runs in short.items():
                runs.append(Run(step, kind, count, sheets[count], left[count]).finish())
        left = {LARGE: long.finish().folder, **{count: runs[-1].folder for count, runs in short.items()}}
        start_up, small = (fmean(run.seconds for run in runs) for runs in short.values())
        yield step.name, small - start_up, long.seconds - start_up, long.megabytes


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.imports")
    parser.add_argument("sheets", nargs="*", metavar="|".join(SUFFIXES))
    kinds, missed = parser.parse_args().sheets or SUFFIXES, 0
    if not set(kinds) <= set(SUFFIXES):
        parser.error(f"the sheets are {', '.join(SUFFIXES)}")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| file | step | 10,000 rows (s) | 100,000 rows (s) | ratio | peak (MB) | |")
    print("|---" * 7 + "|", flush=True)
    for kind in kinds:
        with TemporaryDirectory() as folder:
            for step, small, large, megabytes in measure(kind, Path(folder)):
                is_met = large <= MOST_RATIO * small and megabytes < MOST_MEGABYTES
                missed += not is_met
                figures = f"{small:.2f} | {large:.1f} | {large / small:.1f} | {megabytes:.0f}"
                print(
                    f"| {kind}{SUFFIXES[kind]} | {step} | {figures} | {'met' if is_met else 'MISSED'} |",
                    flush=True,
                )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
