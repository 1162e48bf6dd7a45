"""`make bench`: everything side by side in one run, on loopback. docs/performance.md gives the method."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.growth import growth
from benchmarks.measuring import SETTINGS, Targets
from benchmarks.peers import replay, throughput
from benchmarks.reads import reads
from benchmarks.writes import writes
from tests.support.postgres import postgres_programs
from tests.support.servers import Servers

PARTS = {part.__name__: part for part in (reads, writes, throughput, replay, growth)}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--seconds", type=int, default=2, help="of each wrk run; the many short ones take half"
    )
    options = parser.parse_args()
    if not (shutil.which("wrk") and postgres_programs()):
        sys.exit("The benchmark needs wrk and PostgreSQL. On Debian: apt-get install wrk postgresql")
    sys.stdout.reconfigure(line_buffering=True)
    targets = Targets()
    for name, part in PARTS.items():
        if options.only in (None, name):
            print(f"Measuring {name}…", file=sys.stderr)
            with tempfile.TemporaryDirectory() as folder, Servers(SETTINGS, Path(folder)) as servers:
                part(servers, targets, options.rounds, options.seconds)
    sys.exit(0 if targets.show() else 1)


if __name__ == "__main__":
    main()
