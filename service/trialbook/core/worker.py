"""A worker process: it does the jobs that `core/workers.py` sends it, one at a time.

Both sides write pickles to a pipe. The worker's are pairs of a kind and a value.
"""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, NamedTuple

import psutil

from trialbook.core.errors import Problem

_pipes: dict[str, IO[bytes]] = {}


class Caps(NamedTuple):
    """What a job may use, and what the user is told if it uses more or its worker dies."""

    memory: int
    seconds: float
    out_of_memory: Problem
    out_of_time: Problem
    died: Problem


class Remote(NamedTuple):
    """Stands for the `Callback` at this place among a job's arguments."""

    place: int

    def __call__(self, *arguments: object) -> Any:
        _send("call", (self.place, arguments))
        answer = pickle.load(_pipes["in"])
        if isinstance(answer, Exception):
            raise answer
        return answer


def is_worker() -> bool:
    return bool(_pipes)


@contextmanager
def capped(caps: Caps) -> Iterator[None]:
    """Within a job: other caps for one part of it."""
    _send("caps", caps)
    with ExitStack() as afterwards:
        afterwards.callback(_send, "caps", None)
        if sys.platform == "linux":  # which can refuse one huge allocation at once, before it is filled
            process = psutil.Process()
            before = process.rlimit(psutil.RLIMIT_AS)
            with suppress(ValueError, psutil.Error):  # if the system's own limit is lower
                process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + caps.memory, before[1]))
            afterwards.callback(process.rlimit, psutil.RLIMIT_AS, before)
        yield


def serve(parent: int) -> None:
    _pipes.update({"in": os.fdopen(os.dup(0), "rb"), "out": os.fdopen(os.dup(1), "wb")})
    os.dup2(2, 1)  # What a library prints must not get into the pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # After Ctrl+C the server still answers what it has begun.
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Polls come first. Not by much, since a worker may hold the write lock that appends wait for.
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))  # Windows has classes
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        while True:
            _do(*pickle.load(_pipes["in"]))


def _do(function: Any, arguments: list[Any]) -> None:
    try:
        _send("result", function(*arguments))
    except (Problem, MemoryError) as error:
        _send("error", error)
    except Exception:
        _send("error", RuntimeError(f"A job failed in its worker:\n{traceback.format_exc()}"))


def _send(kind: str, value: object) -> None:
    _pipes["out"].write(pickle.dumps((kind, value)))
    _pipes["out"].flush()


def _end_with(parent: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
