"""Long work gives way to quick requests.

All threads share one interpreter. A poll or an append lets go of it at each system call, and beside a thread
that computes it must then wait to get it back. So long work pauses while a young request is under way.
All of it pauses in the same part of each period, and goes on in the rest, so none is ever stopped altogether.
"""

import math
from asyncio import _get_running_loop
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from time import perf_counter, sleep
from typing import TypeVar

T = TypeVar("T")

_LONG_SECONDS = 0.06  # work that has run for this long gives way
_YOUNG_SECONDS = 0.15  # to a request that came later, and is not yet this old
_PERIOD_SECONDS = 0.02
_PAUSED_SHARE = 0.7
_NAP_SECONDS = 0.001
_NEVER = -math.inf

# Work that never said when it began, such as a job or an import, is long from its start.
_began = ContextVar("began", default=_NEVER)


class Requests:
    """Those under way. Only the event loop changes this, and other threads read only `latest`."""

    def __init__(self) -> None:
        self._times: dict[object, float] = {}
        self.latest = _NEVER  # when the youngest began

    def begin(self, request: object) -> float:
        self.latest = self._times[request] = begin_work()
        return self.latest

    def end(self, request: object) -> None:
        del self._times[request]
        self.latest = next(reversed(self._times.values()), _NEVER)


requests = Requests()


def begin_work() -> float:
    """What this thread or task does next may be quick, so for a while it need not give way. Gives the time."""
    _began.set(now := perf_counter())
    return now


def give_way() -> None:
    """Call it often from what may take long, but not inside a transaction. It does nothing on the event loop."""
    while requests.latest > (began := _began.get()):
        now = perf_counter()
        if now - began < _LONG_SECONDS or now - requests.latest > _YOUNG_SECONDS:
            return
        if now / _PERIOD_SECONDS % 1 >= _PAUSED_SHARE or _get_running_loop():
            return
        sleep(_NAP_SECONDS)


def paced(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        yield item
        if requests.latest != _NEVER:
            give_way()
