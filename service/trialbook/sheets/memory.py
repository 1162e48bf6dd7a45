"""Handing freed memory back to the system during a long import.

The GNU C library keeps what large lists and dictionaries have outgrown, and Python's small objects cannot use it.
"""

import ctypes
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_back() -> None:
    if _trim:
        _trim(0)
