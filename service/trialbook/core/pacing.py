"""Long work gives way to quick requests.

All threads share one interpreter. A poll or an append lets go of it at each system call, and beside a thread
that computes it must then wait to get it back. So long loops pause while a young request is under way.
They all pause in the same part of each period, and go on in the rest, so they are never stopped altogether.
"""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

_LONG_SECONDS = 0.03  # a loop that has run for this long gives way
_YOUNG_SECONDS = 0.03  # to a request that has not
_PERIOD_SECONDS = 0.02
_PAUSED_SHARE = 0.7
_NAP_SECONDS = 0.001


class Requests:
    """Those under way. Only the event loop changes this, and other threads read only `latest`."""

    def __init__(self) -> None:
        self._began: dict[object, float] = {}
        self.latest = -math.inf  # when the youngest began

    def begin(self, request: object) -> float:
        """Gives the time, by `perf_counter`."""
        self.latest = self._began[request] = time.perf_counter()
        return self.latest

    def end(self, request: object) -> None:
        del self._began[request]
        self.latest = next(reversed(self._began.values()), -math.inf)


requests = Requests()


def paced(items: Iterable[T]) -> Iterable[T]:
    """For a loop in a thread that may be long. Keep it out of a database's transaction where you can."""
    return items if type(items) is list and len(items) == 1 else _paced(items)


def _paced(items: Iterable[T]) -> Iterator[T]:
    long_from = time.perf_counter() + _LONG_SECONDS
    for item in items:
        yield item
        while requests.latest + _YOUNG_SECONDS > (now := time.perf_counter()) > long_from:
            if now / _PERIOD_SECONDS % 1 >= _PAUSED_SHARE:
                break
            time.sleep(_NAP_SECONDS)
