"""Rate limits, counted in each process."""

import math
import time
from collections.abc import Callable

from cachetools import LRUCache

_MOST_KEYS = 10_000


class RateLimiter:
    """A token bucket for each key: `rate` a second, and up to `burst` at once."""

    def __init__(self, rate: float, burst: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._burst, self._clock = rate, burst, clock
        self._buckets: LRUCache[str, tuple[float, float]] = LRUCache(_MOST_KEYS)

    def wait(self, key: str) -> int:
        """Spend one. Gives 0, or the seconds until there is one to spend."""
        now = self._clock()
        left, then = self._buckets.get(key, (self._burst, now))
        left = min(self._burst, left + (now - then) * self._rate)
        self._buckets[key] = (left - 1 if left >= 1 else left, now)
        return 0 if left >= 1 else math.ceil((1 - left) / self._rate)
