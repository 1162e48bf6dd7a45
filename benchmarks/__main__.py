"""`make bench`: the speed targets, measured in one run on loopback. docs/performance.md gives the method."""

import argparse
import shutil
import sys
import time

from benchmarks.bench import FULL, TINY, Bench
from benchmarks.growth import growth
from benchmarks.long_work import long_work
from benchmarks.measuring import Targets
from benchmarks.reads import reads
from benchmarks.weak_signal import weak_signal
from benchmarks.writes import writes
from tests.support.postgres import postgres_programs
from tests.web.chromium import chromium_program

PARTS = {
    "reads": reads,
    "writes": writes,
    "long-work": long_work,
    "growth": growth,
    "weak-signal": weak_signal,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument(
        "--tiny", action="store_true", help="only try the benchmark: its figures mean nothing"
    )
    options = parser.parse_args()
    if not (shutil.which("wrk") and postgres_programs() and chromium_program()):
        sys.exit("The benchmark needs more programs. On Debian: apt-get install wrk postgresql chromium")
    targets, peaks, start = Targets(), {}, time.monotonic()
    for name in [options.only] if options.only else PARTS:
        print(f"Measuring {name}…", file=sys.stderr)
        with Bench(TINY if options.tiny else FULL) as bench:
            PARTS[name](bench, targets)
            peaks[name] = bench.peak_megabytes()
    note = ", ".join(f"{name} {peak:.0f} MB" for name, peak in peaks.items())
    targets.at_most("peak memory of all processes", max(peaks.values()), 600, "MB", note=note)
    is_met = targets.show()
    print(f"\nThe run took {time.monotonic() - start:.0f} s.", file=sys.stderr)
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
