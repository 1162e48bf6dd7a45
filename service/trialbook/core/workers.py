"""Long or untrusted work runs in worker processes, so that it can neither delay nor crash the server.

A job is a module's function and its arguments. The workers are plain subprocesses, since `multiprocessing`
would run the main module of the program again in each.
"""

import asyncio
import copy
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import psutil

from trialbook.core.errors import Outage, Problem, TooFrequent, TooLarge
from trialbook.core.worker import Caps, Remote
from trialbook.language import Text

T = TypeVar("T")

logger = logging.getLogger(__name__)

_MEGABYTE = 2**20
MAX_HELD_BYTES = 128 * _MEGABYTE
"""Of one token's unfinished uploads. All tokens together may hold twice as much."""
_LARGE_BYTES = 250 * _MEGABYTE  # A worker that has grown past this ends after its job.
_GLANCE_SECONDS = 0.02

_BUSY = Text(
    "The server is busy with other imports, and nothing was stored. Send the file again in a minute."
)
_MEMORY = Text("This needs more memory than the server allows. If you sent a file, split it.")
_TIME = Text("This took longer than the server allows. If you sent a file, split it.")
_DIED = Text(
    "The work stopped unexpectedly. Try again. A file is stored whole or not at all, and never twice."
)
CAPS = Caps(
    memory=1500 * _MEGABYTE,
    seconds=600,
    out_of_memory=TooLarge("out_of_memory", _MEMORY),
    out_of_time=TooLarge("out_of_time", _TIME),
    died=Outage("worker_stopped", _DIED, wait_seconds=5),
)


class Callback(NamedTuple):
    """An argument of a job that stays in this process. The job calls it, and gets its result."""

    function: Callable[..., object]


@dataclass(eq=False)
class Task:
    """`owner` is whose turn it takes, and `size` the bytes of its upload. `stop` ends it early.

    What a callback puts on `held` is let go when the job ends, however it ends.
    """

    owner: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    size: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    held: ExitStack = field(default_factory=ExitStack)
    future: Future[Any] = field(default_factory=Future)


class Pool:
    """Up to `size` workers. An owner has one at a time, and then goes to the back of the queue."""

    def __init__(self, size: int, idle_seconds: float = 60, caps: Caps = CAPS) -> None:
        self._size, self._idle_seconds, self._caps = size, idle_seconds, caps
        self._lock = threading.Lock()
        self._waiting: list[Task] = []
        self._running: list[Task] = []
        self._idle: list[tuple[_Worker, threading.Timer]] = []

    async def run(self, owner: str, function: Callable[..., T], *arguments: object, size: int = 0) -> T:
        result: T = await self.result_of(Task(owner, function, arguments, size))
        return result

    async def result_of(self, task: Task) -> Any:
        """If the caller is cancelled, so is the job."""
        try:
            return await asyncio.wrap_future(self.submit(task))
        finally:
            task.stop.set()

    def submit(self, task: Task) -> Future[Any]:
        with self._lock:
            held = [*self._running, *self._waiting, task]
            own = sum(each.size for each in held if each.owner == task.owner)
            if own > MAX_HELD_BYTES or sum(each.size for each in held) > 2 * MAX_HELD_BYTES:
                raise TooFrequent("too_many_imports", _BUSY, wait_seconds=60)
            self._waiting.append(task)
            self._start_next()
        return task.future

    def _start_next(self) -> None:
        busy = {each.owner for each in self._running}
        task = next((each for each in self._waiting if each.owner not in busy), None)
        if task and len(self._running) < self._size:
            self._waiting.remove(task)
            self._running.append(task)
            threading.Thread(target=self._attend, args=(task,), name="worker", daemon=True).start()

    def _attend(self, task: Task) -> None:
        is_wanted = task.future.set_running_or_notify_cancel()
        result, failure = None, None
        try:
            result = self._do(task) if is_wanted else None
        except Exception as error:
            failure = error
        with self._lock:
            self._running.remove(task)
            self._waiting.sort(key=lambda each: each.owner == task.owner)
            for _ in range(self._size):
                self._start_next()
        task.arguments = ()  # A failure's traceback would keep the upload.
        if failure:
            task.future.set_exception(failure)
        elif is_wanted:
            task.future.set_result(result)

    def _do(self, task: Task) -> object:
        worker = self._take()
        try:
            with task.held:
                return worker.do(task, self._caps)
        finally:
            if not 0 < worker.memory() < _LARGE_BYTES:
                worker.end()
            else:
                timer = threading.Timer(self._idle_seconds, self._retire, [worker])
                timer.daemon = True
                with self._lock:
                    self._idle.append((worker, timer))
                timer.start()

    def _take(self) -> "_Worker":
        with self._lock:
            while self._idle:
                worker, timer = self._idle.pop()
                timer.cancel()
                if worker.memory():
                    return worker
                worker.end()
        return _Worker()

    def _retire(self, worker: "_Worker") -> None:
        with self._lock:
            if idle := next((each for each in self._idle if each[0] is worker), None):
                self._idle.remove(idle)
        if idle:
            worker.end()


class _Worker:
    def __init__(self) -> None:
        # The worker finds modules where this process does, and not in whatever folder it runs in (-P).
        start = (
            "import sys; sys.path[:] = sys.argv[1:]; "
            f"from trialbook.core.worker import serve; serve({os.getpid()})"
        )
        command = [sys.executable, "-P", "-c", start, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._caps, self._deadline = CAPS, 0.0
        self._ended_for: Problem | None = None

    def do(self, task: Task, caps: Caps) -> object:
        self._set(caps)
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(task, done), daemon=True)
        watcher.start()
        try:
            kind, value = self._converse(task, caps)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.end()
            # A library in Rust or C aborts when it is refused memory.
            is_starved = self._process.returncode == -signal.SIGABRT
            cause = self._ended_for or (self._caps.out_of_memory if is_starved else self._caps.died)
            if not task.stop.is_set():
                fields = {"code": cause.code, "exit_status": self._process.returncode, "token_id": task.owner}
                logger.warning("a worker process ended amid its job", extra={"fields": fields})
            raise copy.copy(cause) from None
        except BaseException:
            self.end()
            raise
        finally:
            done.set()
            watcher.join()
        if kind == "error":
            raise copy.copy(self._caps.out_of_memory) if isinstance(value, MemoryError) else value
        return value

    def _converse(self, task: Task, caps: Caps) -> tuple[str, Any]:
        assert self._process.stdout
        given = [Remote(at) if isinstance(each, Callback) else each for at, each in enumerate(task.arguments)]
        self._send((task.function, given))
        while True:
            kind, value = pickle.load(self._process.stdout)
            if kind == "caps":
                self._set(value or caps)
            elif kind == "call":
                try:
                    answer = task.arguments[value[0]].function(*value[1])
                except Problem as problem:
                    answer = problem
                self._send(answer)
            else:
                return kind, value

    def _send(self, value: object) -> None:
        assert self._process.stdin
        pickle.dump(value, self._process.stdin)
        self._process.stdin.flush()

    def _set(self, caps: Caps) -> None:
        self._caps, self._deadline = caps, time.monotonic() + caps.seconds

    def _watch(self, task: Task, done: threading.Event) -> None:
        """From outside, which works on every system and while a library holds the worker's interpreter."""
        while not (self._ended_for or done.wait(_GLANCE_SECONDS)):
            if self.memory() > self._caps.memory:
                self._ended_for = self._caps.out_of_memory
            elif time.monotonic() > self._deadline:
                self._ended_for = self._caps.out_of_time
            elif task.stop.is_set():
                self._ended_for = self._caps.died
        if self._ended_for:
            self._process.kill()

    def memory(self) -> int:
        """0 once it has ended. On Windows a virtual environment's python.exe starts the real one."""
        with suppress(psutil.Error):
            if self._process.poll() is None and not (self._ended_for and self._process.wait()):
                process = psutil.Process(self._process.pid)
                family = [process, *process.children()] if psutil.WINDOWS else [process]
                return sum(each.memory_info().rss for each in family)
        return 0

    def end(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass
        self._process.wait()


# Workers keep nothing between jobs, so all the services of a process share them.
LONG_WORK = Pool(2)
PHOTOS = Pool(1, caps=CAPS._replace(seconds=30))  # apart, so that a driver's photo never waits for an import
UPKEEP = Pool(1, idle_seconds=5, caps=CAPS._replace(seconds=3600))
