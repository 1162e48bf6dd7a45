"""Telling how a file was read, and what came of it."""

from trialbook.core.inputs import quoted
from trialbook.core.questions import record_number
from trialbook.language import Language, Text
from trialbook.sheets.cells.text import Cell, is_blank, text_of
from trialbook.sheets.cells.units import BASE_UNITS
from trialbook.sheets.fields import RECORD_FIELDS, headings_by_key
from trialbook.sheets.findings import TO_FILL_IN, Cause, Findings, ImportRefused, Safe
from trialbook.sheets.limits import MAX_LISTED
from trialbook.sheets.matching.planning import Edit, Plan
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import (
    ColumnRead,
    ImportResult,
    ImportWarning,
    RefusalCause,
    RowEdit,
    SkippedRow,
    TableRead,
)
from trialbook.sheets.tables.contents import Contents
from trialbook.sheets.tables.table import Column, Table
from trialbook.trial.views.metrics import Metrics

_HELD = Text(
    "This seems to be record {id}, edited ({changes}), and was left as it is. Import with the option "
    "edits=correct to correct the record, or edits=add if the row is one of its own."
)
_CORRECTED = Text("This corrects record {id} ({changes}).")


def describe(
    contents: Contents,
    tables: list[TableRead],
    plan: Plan,
    findings: Findings,
    options: ImportOptions,
    language: Language,
    version: int,
    figures: Metrics,
) -> ImportResult:
    skipped = sorted(findings.skipped, key=lambda each: (each[0].sheet or "", each[0].row or 0))
    return ImportResult(
        trial=figures.trial,
        dry_run=options.dry_run,
        version=version,
        added=plan.added.total(),
        added_by_type=dict.fromkeys(RECORD_FIELDS, 0) | plan.added,
        duplicates=plan.duplicates,
        voided=plan.voided,
        edited=plan.edited,
        corrected=plan.corrected,
        voided_missing=len(plan.voids),
        skipped_rows=len(skipped),
        encoding=contents.encoding,
        separator=contents.tables[0].grid.separator,
        tables=tables,
        edits=[_edit(edit, language) for edit in plan.edits],
        skipped=[SkippedRow(sheet=at.sheet, row=at.row, reason=why) for at, why in skipped[:MAX_LISTED]],
        warnings=[
            ImportWarning(
                code=cause.code,
                message=cause.told(*cause.examples[0]).say(language),
                sheet=cause.place.sheet,
                row=cause.place.row,
                column=cause.place.column,
                count=cause.count,
            )
            for cause in findings.warnings.values()
        ],
        metrics=figures,
    )


def describe_causes(refused: ImportRefused, language: Language) -> list[RefusalCause]:
    return [
        RefusalCause(
            code=cause.code,
            message=cause.place.before(cause.examples[0][1]).say(language),
            count=cause.count,
            remedies=_remedies(cause),
            safe=not cause.needs_choice and isinstance(cause.remedies[0], Safe),
        )
        for cause in refused.causes[:MAX_LISTED]
    ]


def _remedies(cause: Cause) -> list[list[str]]:
    """Where a person must choose, the first cannot be followed blindly."""
    remedies = [list(remedy) for remedy in cause.all_remedies()]
    if remedies and cause.needs_choice and not remedies[0][0].endswith(TO_FILL_IN):
        blank = [f"{remedies[0][0].rpartition('=')[0]}={TO_FILL_IN}"]
        return [blank, *(remedy for remedy in remedies if remedy != blank)]
    return remedies


def describe_tables(tables: list[Table]) -> list[TableRead]:
    return [_table(table) for table in tables[:MAX_LISTED]]


def _table(table: Table) -> TableRead:
    columns = [_column(table, column) for column in table.columns]
    return TableRead(
        sheet=table.grid.name,
        heading_row=table.heading_row,
        rows=len(table.rows),
        columns=[column for column in columns if column.heading or column.example],
    )


def _column(table: Table, column: Column) -> ColumnRead:
    cells = (row.cells[column.index] for row in table.rows)
    example = next((cell for cell in cells if not is_blank(cell)), None)
    return ColumnRead(
        column=column.letters,
        heading=quoted(column.heading),
        field=column.field,
        unit=(column.unit or BASE_UNITS.get(column.measure)) if column.measure else None,
        example=None if example is None else quoted(text_of(example)),
        read_as=column.first_value if column.field else None,
    )


def _shown(key: str, value: Cell) -> str:
    text = text_of(value)
    return text[:16].replace("T", " ") if key.endswith("_at") else quoted(text)


def _edit(edit: Edit, language: Language) -> RowEdit:
    proposal, blank = edit.proposal, Text("blank").say(language)
    words = _CORRECTED if edit.applied else _HELD
    names = headings_by_key(proposal.event["type"], language)
    changes = "; ".join(
        f"{names[key]}: " + " → ".join(blank if value is None else _shown(key, value) for value in pair)
        for key in edit.before
        for pair in [(edit.before[key], edit.changes[key])]
    )
    return RowEdit(
        sheet=proposal.table.grid.name,
        row=proposal.row,
        record=edit.record,
        before=edit.before,
        changes=edit.changes,
        summary=changes,
        message=proposal.place()
        .before(words.fill(id=record_number(edit.sequence), changes=changes))
        .say(language),
        correction=edit.correction(),
    )
