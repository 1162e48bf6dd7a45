"""Sorted lists: the indexes behind figures that must not cost more as a trial grows."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterator, Sequence
from typing import Any


def add_or_remove(items: list[Any], item: Any, sign: int, key: Callable[[Any], Any] | None = None) -> None:
    """Put `item` into a sorted list (sign 1), or take it out (sign -1). At the end, as is usual, it needs no search."""
    if sign < 0:
        del items[-1 if items[-1] == item else bisect_left(items, key(item) if key else item, key=key)]
    elif items and (key(item) < key(items[-1]) if key else item < items[-1]):
        insort(items, item, key=key)
    else:
        items.append(item)


def spans(count: int, instant: Callable[[int], int], edges: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Share `count` items in time order among the periods between `edges`.

    Gives (period, first item, item after the last) for each period that holds any.
    """
    positions = range(count)
    start = bisect_left(positions, edges[0], key=instant)
    while start < count and (first := instant(start)) < edges[-1]:
        period, end = bisect_right(edges, first) - 1, start + 1
        if end < count and instant(end) < edges[period + 1]:
            end = bisect_left(positions, edges[period + 1], lo=end, key=instant)
        yield period, start, end
        start = end
