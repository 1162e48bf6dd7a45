"""xlsx and xls workbooks as grids.

They are read in a worker process: calamine lays a sheet out in full, and ends the process it runs in
when a stray cell in a far corner, or a damaged file, asks for more memory than there is.
"""

from trialbook.core.errors import Problem, Refusal
from trialbook.core.worker import Caps, capped, is_worker
from trialbook.core.workers import Pool, Task
from trialbook.language import Text
from trialbook.sheets import limits
from trialbook.sheets.files.grid import Grid

_SECONDS_ALLOWED = 120
_UNREADABLE = Text(
    "The file is damaged, or is not an xlsx or xls workbook. Open it in Excel or WPS and save it as xlsx."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes) -> list[Grid]:
    if not is_worker():  # as in a command
        once = Pool(1, idle_seconds=0)  # the import that follows needs the memory
        grids: list[Grid] = once.submit(Task("", read_workbook, (content,))).result()
        return grids
    from trialbook.sheets.files.workbook_reader import grids_of

    unreadable = Refusal("unreadable_file", _UNREADABLE)
    starved = limits.exceeded("too_many_cells") if content.startswith(b"PK") else unreadable
    with capped(Caps(limits.MAX_READER_BYTES, _SECONDS_ALLOWED, starved, unreadable, unreadable)):
        try:
            return grids_of(content)
        except Problem:
            raise
        except BaseException as error:  # A panic of calamine is no `Exception`.
            raise unreadable from error
