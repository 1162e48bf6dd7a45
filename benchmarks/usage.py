"""The CPU time and peak memory of a process together with all its descendants. It needs Linux."""

import re
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

INTERVAL_SECONDS = 0.05
_GONE = (FileNotFoundError, ProcessLookupError, psutil.NoSuchProcess)


def family(pid):
    """The process and its descendants. psutil would read every process of the machine to find them."""
    children = []
    with suppress(*_GONE):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(*_GONE):
                children += (thread / "children").read_text().split()
    return {pid}.union(*(family(int(child)) for child in children))


def _total(measure, pids):
    total = 0
    for pid in pids:
        with suppress(*_GONE):
            total += measure(pid)
    return total


def _peak_bytes(pid):
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return 1024 * int(found[1]) if found else 0  # one that has just ended has none


def _cpu_seconds(pid):
    """With that of the children that have ended."""
    return sum(psutil.Process(pid).cpu_times()[:4])


class Usage:
    """Counts from the start of its `with`. The peak is the largest sum of the peaks of processes that lived together.

    So no short peak falls between two samples, and the figure errs upward: a shared page counts in each process.
    """

    def __init__(self, pid):
        self._pid, self._peak = pid, 0
        self._done, self._thread = threading.Event(), threading.Thread(target=self._watch, daemon=True)
        self.own_seconds = 0  # the CPU time of watching, for a process that watches itself

    def __enter__(self):
        Path(f"/proc/{self._pid}/task/{self._pid}/children").stat()  # without it, no child would be counted
        for pid in family(self._pid):
            with suppress(*_GONE):
                Path(f"/proc/{pid}/clear_refs").write_text("5")  # sets its peak to its present size
        self._seen = self._counted = family(self._pid)
        self._seconds_before = _total(_cpu_seconds, self._seen)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._done.set()
        self._thread.join()

    def _watch(self):
        while not self._done.wait(INTERVAL_SECONDS):
            living = family(self._pid)
            # A child counts from its second sample: until it has started its program, it shows its parent's memory.
            self._seen, self._counted = living, living & self._seen
            self._peak = max(self._peak, _total(_peak_bytes, self._counted))
            self.own_seconds = time.thread_time()

    def peak_megabytes(self):
        return max(self._peak, _total(_peak_bytes, self._counted)) / 1e6

    def cpu_seconds(self):
        return _total(_cpu_seconds, family(self._pid)) - self._seconds_before
