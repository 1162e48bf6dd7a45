"""xlsx and xls workbooks as grids.

They are read in a process of their own: calamine lays a sheet out in full, and ends the process it runs in
when a stray cell in a far corner, or a damaged file, asks for more memory than there is.
"""

import io
import logging
import signal
import sys
from functools import lru_cache

import orjson

from trialbook.core.errors import Problem, Refusal
from trialbook.language import Text
from trialbook.sheets import limits
from trialbook.sheets.files.grid import Grid

_SECONDS_ALLOWED = 120
_REFUSALS = {
    "unreadable_file": Text(
        "The file is damaged, or is not an xlsx or xls workbook. Open it in Excel or WPS and save it as xlsx."
    ),
    "password_protected": Text("The workbook is protected by a password. Save a copy without one."),
}


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes) -> list[Grid]:
    from trialbook.sheets.files.capped import run_capped

    # -P keeps the working directory, which may hold anyone's files, off the import path.
    command = [sys.executable, "-P", "-m", "trialbook.sheets.files.workbook_process"]
    when_starved = "too_many_cells" if content.startswith(b"PK") else "unreadable_file"
    try:
        done = run_capped(command, content, memory=limits.MAX_READER_BYTES, seconds=_SECONDS_ALLOWED)
    except MemoryError:
        raise _refusal(when_starved) from None
    except TimeoutError:
        raise _refusal("unreadable_file") from None
    if done.returncode:
        logging.getLogger(__name__).info("The workbook reader stopped: %r", done.stderr[-300:])
        starved = b"memory allocation" in done.stderr or done.returncode == -signal.SIGABRT
        raise _refusal(when_starved if starved else "unreadable_file")
    grids: list[Grid] = []
    shared = lru_cache(maxsize=4096)(lambda cell: cell)  # Equal cells then share their memory.
    for line in io.BytesIO(done.stdout):
        part = orjson.loads(line)
        if isinstance(part, str):
            raise _refusal(part)
        if isinstance(part, dict):
            part["merged"] = sorted(map(tuple, part["merged"]))
            grids.append(Grid(**part))
        else:
            grids[-1].rows += [[*map(shared, row)] for row in part]
    return grids


def _refusal(code: str) -> Problem:
    return Refusal(code, _REFUSALS[code]) if code in _REFUSALS else limits.exceeded(code)
