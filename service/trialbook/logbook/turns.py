"""Taking turns at one stream's state. A request that must wait for its turn does so on the loop, not in a thread."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

from trialbook.core.errors import Outage, drop_frames
from trialbook.language import Text
from trialbook.store.database import PATIENCE_SECONDS

T = TypeVar("T")

# A shared thread waits only behind a turn that began less than this long ago.
_SHORT_SECONDS = 0.02

# Inside `without_blocking`: the streams for which the request has waited already, or had a turn at.
_waited_for: ContextVar[set[str] | None] = ContextVar("waited_for", default=None)


class Busy(Outage):
    """Other work has the stream."""

    def __init__(self, turns: "Turns") -> None:
        message = Text(
            "Other work on these records is taking a long time, and nothing was stored. "
            "Wait, then send the same request again."
        )
        super().__init__("log_busy", message, wait_seconds=2)
        self.turns = turns


class Turns:
    """A lock that is given in the order of asking, and that another thread than its taker may release."""

    def __init__(self, stream: str) -> None:
        self.stream = stream
        self.requests = asyncio.Lock()  # for `without_blocking`
        self._guard = threading.Lock()
        self._since: float | None = None
        self._line: deque[Future[None]] = deque()

    @property
    def is_taken(self) -> bool:
        return self._since is not None

    @property
    def is_long(self) -> bool:
        since = self._since
        return since is not None and time.monotonic() - since > _SHORT_SECONDS

    def take(self) -> None:
        waited_for = _waited_for.get()
        if turn := self._ask():
            patience: float = PATIENCE_SECONDS
            if waited_for is not None and self.stream not in waited_for:
                patience = (self._since or time.monotonic()) + _SHORT_SECONDS - time.monotonic()
            with suppress(TimeoutError):
                turn.result(max(0, patience))
            if turn.cancel():
                raise Busy(self)
        if waited_for is not None:
            waited_for.add(self.stream)

    def take_if_free(self) -> bool:
        with self._guard:
            if is_free := self._since is None:
                self._since = time.monotonic()
            return is_free

    async def take_on_loop(self, deadline: float) -> None:
        """`deadline` is by the monotonic clock."""
        if turn := self._ask():
            try:
                await asyncio.wait([asyncio.wrap_future(turn)], timeout=deadline - time.monotonic())
            except BaseException:
                if not turn.cancel():
                    self.release()
                raise
            if turn.cancel():
                raise Busy(self)

    def _ask(self) -> Future[None] | None:
        """None if it was free, and is now the caller's. A turn that can no longer be cancelled has been given."""
        with self._guard:
            if self._since is None:
                self._since = time.monotonic()
                return None
            self._line.append(turn := Future[None]())
            return turn

    def release(self) -> None:
        with self._guard:
            while self._line:
                if (turn := self._line.popleft()).set_running_or_notify_cancel():
                    self._since = time.monotonic()
                    break
            else:
                self._since = None
                return
        turn.set_result(None)


async def without_blocking(work: Callable[[], Awaitable[T]]) -> T:
    """For work that reads states in shared threads, and may be begun again.

    Where a stream is busy, the work is dropped, and begun again once the stream is free. Those that waited
    then go one at a time, and no longer give way, so each gets through and a stream keeps at most one thread.
    """
    waited_for: set[str] = set()
    before = _waited_for.set(waited_for)
    deadline = time.monotonic() + PATIENCE_SECONDS
    try:
        try:
            return await work()
        except Busy as busy:
            drop_frames(busy)
            turns = busy.turns
        while time.monotonic() < deadline:
            async with turns.requests:
                await turns.take_on_loop(deadline)
                turns.release()
                waited_for.add(turns.stream)
                try:
                    return await work()
                except Busy as busy:
                    drop_frames(busy)
                    turns = busy.turns
        raise Busy(turns)
    finally:
        _waited_for.reset(before)


async def in_thread(work: Callable[..., T], *arguments: object) -> T:
    """`without_blocking`, for a plain function."""
    return await without_blocking(lambda: asyncio.to_thread(work, *arguments))
