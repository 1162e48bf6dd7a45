"""Looking after the process's memory around work that builds very many objects."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_NEVER = 2**30
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_back() -> None:
    """The GNU C library keeps what large lists and dictionaries have outgrown, and small objects cannot use it."""
    if _trim:
        _trim(0)


@contextmanager
def in_bulk() -> Iterator[None]:
    """Full collections wait, since each would go over all the new records and hold up a server meanwhile."""
    young, middle, full = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, full)
        give_back()
