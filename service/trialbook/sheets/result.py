"""The answer to an import or its dry run."""

from typing import Any

from pydantic import BaseModel, Field

from trialbook.sheets.findings import SkipReason
from trialbook.trial.views.metrics import Metrics


class ColumnRead(BaseModel):
    column: str = Field(description="Its letter.")
    heading: str
    field: str | None = Field(description="Null for a column that was ignored.")
    unit: str | None = Field(description="The unit of numbers that have none beside them.")
    example: str | None = Field(description="Its first cell that is not blank.")
    read_as: str | float | bool | None = Field(
        description="What that cell was read as, in the unit of events."
    )


class TableRead(BaseModel):
    sheet: str | None = Field(description="Null in a text file.")
    heading_row: int | None
    rows: int
    columns: list[ColumnRead]


class RowEdit(BaseModel):
    """A row that seems to be an earlier record, changed."""

    sheet: str | None
    row: int
    record: str = Field(description="The earlier record's id.")
    before: dict[str, Any]
    changes: dict[str, Any]
    summary: str = Field(description="The changes in words.")
    message: str
    correction: dict[str, Any] = Field(description="The event that would correct the record, ready to post.")


class SkippedRow(BaseModel):
    sheet: str | None
    row: int | None
    reason: SkipReason


class RowGroup(BaseModel):
    """The rows of a sheet that went the same way."""

    sheet: str | None
    outcome: str = Field(
        description="added, corrected, edited, voided, duplicate, part, heading, sheet_left_out, or a reason to skip."
    )
    types: list[str] = Field(description="Of the records that each of these rows added.")
    count: int
    rows: str = Field(description="Such as 3-7, 9. Cut after ten runs.")
    message: str


class TotalChecked(BaseModel):
    """A cell of a total row, beside the rows that it covers. Amounts are in the units of events."""

    sheet: str | None
    row: int
    column: str
    field: str
    stated: float
    read: float
    left_out: float = Field(description="What the total takes from rows that an option leaves out.")
    agrees: bool
    message: str


class ImportWarning(BaseModel):
    code: str
    message: str
    sheet: str | None
    row: int | None = Field(description="The first row that it concerns.")
    column: str | None
    count: int = Field(description="How often it arose in this sheet.")


class RefusalCause(BaseModel):
    """One thing that is wrong, in however many rows."""

    code: str
    message: str = Field(description="Of the first place where it arose.")
    count: int
    remedies: list[list[str]] = Field(
        description="The ways to settle it. Each lists options to add, as NAME=VALUE. "
        "A value that ends in … is to be filled in. The first is such a one wherever a wrong choice would spoil a total."
    )
    safe: bool = Field(
        False, description="Whether the first remedy guesses nothing, and loses no row or cell."
    )


class ImportResult(BaseModel):
    """Counts are of records, and one row can give several. Lists are cut at 1,000 entries."""

    id: str | None = Field(
        default=None, description="The import's id, for an undo. Null if nothing was stored."
    )
    trial: str
    dry_run: bool
    version: int = Field(description="The trial's version now; a dry run leaves it as it was.")
    added: int
    added_by_type: dict[str, int]
    duplicates: int = Field(description="Records that the trial already had.")
    voided: int = Field(0, description="Of those, how many are voided, and so do not count.")
    edited: int = Field(description="Records whose rows have changed since they were imported.")
    corrected: int = Field(
        description="Of those, how many were corrected: all with edits=correct, else those that a newly named "
        "column only completes."
    )
    voided_missing: int = Field(0, description="Earlier records that were voided by missing_rows=void.")
    skipped_rows: int
    encoding: str | None = Field(description="Null for a workbook.")
    separator: str | None
    tables: list[TableRead]
    edits: list[RowEdit]
    skipped: list[SkippedRow]
    rows: list[RowGroup] = Field(default=[], description="Each row that is not empty is in exactly one.")
    totals: list[TotalChecked] = Field(default=[], description="Those that differ come first.")
    warnings: list[ImportWarning]
    trial_warnings: list[str] = Field(
        default=[],
        description="Those of `metrics`, with records named by number, or by row if they are not stored.",
    )
    metrics: Metrics = Field(description="The figures that result.")
