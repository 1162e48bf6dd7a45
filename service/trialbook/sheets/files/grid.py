"""A sheet as rows of cells, the same whatever format it was saved in."""

from bisect import bisect_left
from dataclasses import dataclass, field

from trialbook.sheets.cells.text import Cell


@dataclass
class Grid:
    name: str | None
    """The sheet's name; a text file has none."""
    rows: list[list[Cell]]
    separator: str | None = None
    hidden: bool = False
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, first row and last row of each cell merged downwards, from 0, in order."""

    def merged_over(self, row: int, column: int) -> Cell:
        """What a cell above shows here, being merged over this one."""
        at = bisect_left(self.merged, (column, row))
        if not at:
            return ""
        left, top, bottom = self.merged[at - 1]
        return self.rows[top][column] if left == column and bottom >= row else ""
