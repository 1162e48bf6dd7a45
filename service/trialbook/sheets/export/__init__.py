"""The workbooks and CSV that we write: a trial's export, and the blank template."""

from typing import Literal

SheetName = Literal["figures", "machines", "shifts", "faults", "repairs", "corrections"]
