"""CPU time and peak memory of importing made-up sheets of 10,000 and 100,000 rows.

Each file goes into a new SQLite database, then in again, and is then undone. The run fails unless ten times the rows
take at most twelve times as long, in under 500 MB. Start-up is left out: that is the time of a file of ten rows.
Needs Linux or macOS.

Run from the project's root: python -m benchmarks.imports [--server] [shifts|faults|stops]...
Each step is a command of its own. With --server, one server does them all, after the page's preview.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import psutil

from benchmarks.measuring import SETTINGS, settled
from tests.support.client import RemoteClient
from tests.support.servers import Server, Servers
from trialbook.sheets.writing import Sheet, Value, new_book, write_csv

FEW, SMALL, LARGE = 10, 10_000, 100_000
# The short runs stand on both sides of the long one, so that a slow minute hits all alike.
RUNS = (FEW, SMALL, FEW, SMALL, LARGE, SMALL, FEW)
MOST_RATIO, MOST_MEGABYTES = 12, 500
MACHINES = 50
SUFFIXES = {"shifts": ".csv", "faults": ".xlsx", "stops": ".csv"}
IMPORT = "from trialbook.cli.main import main; main()"
UNDO = """
import sys
from trialbook.cli.terminal import local_service
from trialbook.core.roles import COMMAND_LINE
from trialbook.sheets.undoing import Undo, undo_import
with local_service() as service:
    print(undo_import(service.logbook, "t", sys.argv[1], Undo(reason="A test"), COMMAND_LINE, "en").model_dump_json())
"""
HEADINGS = {
    "shifts": ("样机编号", "日期", "发动机工作时间(h)", "纯工作时间(h)", "作业面积(亩)"),
    "stops": ("样机编号", "日期", "故障现象", "故障类别", "开始时间", "结束时间"),
    "faults": ("样机编号", "日期", "故障部位", "故障现象", "故障类别", "故障排除时间(min)", "损坏件费用"),
}


class Step(NamedTuple):
    answer: dict[str, Any]
    seconds: float
    megabytes: float
    slowest_poll: float | None = None  # of another trial, in seconds


def rows(kind: str, count: int) -> Iterator[list[Value]]:
    rng = random.Random(count)
    for number in range(count):
        key: list[Value] = [f"GZ-{number % MACHINES}", date(2015, 1, 1) + timedelta(number // MACHINES)]
        if kind == "stops":
            yield [*key, f"第 {number} 处松动", "一般", "08:00", f"09:{rng.randrange(60):02}"]
        elif kind == "shifts":
            yield [*key, rng.randint(70, 99) / 10, rng.randint(40, 69) / 10, rng.randint(100, 400) / 10]
        else:
            words = [
                rng.choice(("割台", "输送链", "液压系统")),
                f"第 {number} 处松动",
                rng.choice(("一般", "轻微")),
            ]
            yield [*key, *words, rng.randint(5, 240), rng.randint(0, 99_999) / 100]


def save(path: Path, kind: str, count: int) -> None:
    sheet = Sheet(kind, HEADINGS[kind], rows(kind, count))
    if path.suffix == ".csv":
        path.write_bytes(write_csv(sheet))
    else:
        with path.open("wb") as file, new_book(file) as book:
            book.add(sheet)


def by_commands(path: Path, folder: Path) -> dict[str, Step]:
    def run(*command: str | Path) -> Step:
        """The peak is that of the command or of its workbook reader."""
        environ = {**os.environ, "TRIALBOOK_DATABASE_URL": f"sqlite:///{folder}/trialbook.db"}
        process = subprocess.Popen(
            [sys.executable, "-c", *command], env=environ, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        answer = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
        return Step(
            answer, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if psutil.MACOS else 1024) / 1e6
        )

    importing = (IMPORT, "import", path, "--trial", "t", "--standard", "custom", "--enrol", "--json")
    first = run(*importing)
    return {"first": first, "again": run(*importing), "undo": run(UNDO, first.answer["id"])}


def by_server(path: Path, folder: Path) -> dict[str, Step]:
    with Servers(
        {**SETTINGS, "TRIALBOOK_DATABASE_URL": f"sqlite:///{folder}/trialbook.db"}, folder
    ) as servers:
        server = settled(servers.start())
        for trial in ("t", "other"):
            server.api.open("custom", id=trial)

        def post(route: str, **sent: Any) -> Step:
            return watched(
                server, lambda: server.api.post(route, timeout=600, **sent).raise_for_status().json()
            )

        file = {"content": path.read_bytes(), "params": {"enrol": True}}
        steps = {"preview": post("/trials/t/import-preview", **file)}
        assert 'id="store"' in steps["preview"].answer["html"]
        steps |= {name: post("/v1/trials/t/imports", **file) for name in ("first", "again")}
        undo = f"/v1/trials/t/imports/{steps['first'].answer['id']}/undo"
        return steps | {"undo": post(undo, json={"reason": "A test"})}


def watched(server: Server, request: Callable[[], dict[str, Any]]) -> Step:
    """The memory is that of the server and its workbook reader together."""
    process, done, sizes, waits = psutil.Process(server.process.pid), threading.Event(), [0], [0.0]

    def weigh() -> None:
        while not done.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                # Until it has started, the reader is a copy of the server, and shares its memory.
                readers = [each for each in process.children() if each.cmdline() != process.cmdline()]
                sizes.append(sum(each.memory_info().rss for each in (process, *readers)))

    def poll() -> None:
        with closing(RemoteClient(server.url)) as api:
            while not done.wait(0.1):
                start = time.perf_counter()
                api.metrics("other")
                waits.append(time.perf_counter() - start)

    before, threads = sum(process.cpu_times()[:4]), [threading.Thread(target=each) for each in (weigh, poll)]
    for thread in threads:
        thread.start()
    try:
        answer = request()
    finally:
        done.set()
        for thread in threads:
            thread.join()
    return Step(answer, sum(process.cpu_times()[:4]) - before, max(sizes) / 1e6, max(waits))


def measure(kind: str, way: Callable[[Path, Path], dict[str, Step]]) -> dict[str, dict[int, list[Step]]]:
    """For each step, its runs at each size."""
    runs: dict[str, dict[int, list[Step]]] = defaultdict(lambda: defaultdict(list))
    for count in RUNS:
        with TemporaryDirectory() as folder:
            save(path := Path(folder, kind + SUFFIXES[kind]), kind, count)
            steps = way(path, Path(folder))
        records = count * (2 if kind == "stops" else 1)  # A fault, and its repair.
        assert (
            steps["first"].answer["added"] == steps["undo"].answer["voided"] == records + min(count, MACHINES)
        )
        assert steps["again"].answer["duplicates"] == records
        for name, step in steps.items():
            runs[name][count].append(step)
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.imports")
    parser.add_argument("sheets", nargs="*", metavar="|".join(SUFFIXES))
    parser.add_argument("--server", action="store_true")
    options, missed = parser.parse_args(), 0
    if not set(options.sheets) <= set(SUFFIXES):
        parser.error(f"the sheets are {', '.join(SUFFIXES)}")
    print("| file | step | 10,000 rows (s) | 100,000 rows (s) | ratio | peak (MB) | slowest poll (s) | |")
    print("|---" * 8 + "|")
    for kind in options.sheets or SUFFIXES:
        for name, runs in measure(kind, by_server if options.server else by_commands).items():
            start_up, small, large = (
                fmean(each.seconds for each in runs[size]) for size in (FEW, SMALL, LARGE)
            )
            small, large, [longest] = small - start_up, large - start_up, runs[LARGE]
            is_met = large <= MOST_RATIO * small and longest.megabytes < MOST_MEGABYTES
            missed += not is_met
            poll = "" if longest.slowest_poll is None else f"{longest.slowest_poll:.2f}"
            figures = f"{small:.2f} | {large:.1f} | {large / small:.1f} | {longest.megabytes:.0f} | {poll}"
            print(
                f"| {kind}{SUFFIXES[kind]} | {name} | {figures} | {'met' if is_met else 'MISSED'} |",
                flush=True,
            )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
