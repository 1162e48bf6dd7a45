"""The answer to an import, as lines for a terminal."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from trialbook.language import Text, verbatim
from trialbook.language.rounding import shown
from trialbook.sheets.findings import TO_FILL_IN, Place
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import ColumnRead, ImportResult, RefusalCause, TableRead
from trialbook.trial.views.metrics import Metrics
from trialbook.trial.views.names import FIGURE_NAMES, VERDICT_NAMES

_MOST_ROWS = 20
_HEADLINES = (
    "operating_hours",
    "faults",
    "repair_hours",
    "mtbf_hours",
    "mtbf_lower_hours",
    "availability_pct",
)
_CHOOSE = Text("Only you can tell which way is right. Add one for each cause, and try it with --dry-run.")
_COLUMNS = Text(
    "Name a column as HEADING=FIELD. The usual fields are machine, date, hours, reading, at_hours, description, "
    "severity, repair_hours, parts_cost and count; ignore leaves the column unread."
)
_DONE = Text("Added {added}, already there {duplicates}, edited {edited}, corrected {corrected}.")
_DRY_RUN = Text("Dry run, nothing was stored. {done}")


def lines(result: ImportResult) -> Iterator[Text]:
    for table in result.tables:
        yield from _table(table, in_full=result.dry_run)
    for sheet, groups in groupby(result.rows, lambda each: each.sheet):
        yield Place(sheet).before(Text("Where the rows went:"))
        yield from (Text("  {message}: {count} (rows {rows})").fill(**dict(each)) for each in groups)
    yield from (verbatim(each.message) for each in result.totals[:_MOST_ROWS] if each.agrees)
    for warning in result.warnings:
        times = f" (×{warning.count})" if warning.count > 1 else ""
        yield Text("Warning: {said}").fill(said=warning.message + times)
    for edit in result.edits:
        yield verbatim(edit.message)
    done = _DONE.fill(**dict(result))
    yield _DRY_RUN.fill(done=done) if result.dry_run else done
    if result.voided_missing:
        yield Text("Voided, because their rows are missing: {n}").fill(n=result.voided_missing)
    if result.id:
        yield Text("The import's id is {id}. It can be undone on the trial's import page.").fill(id=result.id)
    yield from _figures(result.metrics, result.trial_warnings)


def refusal_lines(causes: Sequence[RefusalCause], command: Sequence[str] | None) -> Iterator[Text]:
    """Each cause once, with its ways; and last of all the corrected command, if no person need choose."""
    yield Text("Nothing was imported.")
    for cause in causes:
        yield verbatim(f"- {cause.message}" + (f" (×{cause.count})" if cause.count > 1 else ""))
        for number, remedy in enumerate(_ways(cause)):
            flags = _quoted(as_flags(remedy[:_MOST_ROWS])) + f" {TO_FILL_IN}" * (len(remedy) > _MOST_ROWS)
            yield (Text("    or {flags}") if number else Text("    add {flags}")).fill(flags=flags)
    if command:
        yield Text(
            "This command takes the first way for each cause. It guesses no amount, and loses no row or cell:"
        )
        yield verbatim(_quoted(command))
    elif any(cause.remedies for cause in causes):
        yield _CHOOSE
        if any(
            it[0].startswith("column=") and it[0].endswith(TO_FILL_IN)
            for each in causes
            for it in each.remedies
        ):
            yield _COLUMNS


def _ways(cause: RefusalCause) -> list[list[str]]:
    """Each can be copied whole, or lacks only its last word."""
    ways = [it for it in cause.remedies if it not in ([f"skip_rows={TO_FILL_IN}"], [f"column={TO_FILL_IN}"])]
    if cause.code == "no_headings":  # Each names another column, so all are needed.
        return [[option for way in ways for option in way]] if ways else []
    if cause.code == "column_ignored":
        ways += (
            [it[0].removesuffix(TO_FILL_IN) + "ignore"] for it in cause.remedies if it[0].endswith(TO_FILL_IN)
        )
    return ways


def as_flags(options: Iterable[str]) -> list[str]:
    flags = []
    for name, _, value in (option.partition("=") for option in options):
        flag = "--" + name.replace("_", "-")
        flags += [flag] if ImportOptions.model_fields[name].annotation is bool else [flag, value]
    return flags


def _quoted(words: Sequence[str]) -> str:
    if sys.platform == "win32":  # Its shell acts on these characters unless they are in quotation marks.
        quoted = (subprocess.list2cmdline([word]) for word in words)
        return " ".join(
            f'"{word}"' if word[0] != '"' and set(word) & set("&|<>^();,") else word for word in quoted
        )
    return shlex.join(words)


def _table(table: TableRead, *, in_full: bool) -> Iterator[Text]:
    ignored = ", ".join(column.heading or column.column for column in table.columns if column.field is None)
    words = Text("Rows read: {rows}.").fill(rows=table.rows)
    if ignored and not in_full:
        words = Text("{words} Ignored columns: {ignored}").fill(words=words, ignored=ignored)
    yield Place(table.sheet).before(words)
    if in_full:
        yield from map(_column, table.columns)


def _column(column: ColumnRead) -> Text:
    lead = f"  {column.column}  {' '.join(column.heading.split())} → "
    if column.field is None:
        return Text("{column}ignored").fill(column=lead)
    line = lead + column.field + (f" [{column.unit}]" if column.unit else "")
    if column.example is not None and column.read_as is not None:
        value = shown(column.read_as, 6) if isinstance(column.read_as, float) else column.read_as
        line += f": {column.example}" + (f" = {value}" if value != column.example else "")
    return verbatim(line)


def _figures(figures: Metrics, warnings: Sequence[str]) -> Iterator[Text]:
    limits = {str(criterion.name): criterion.limit for criterion in figures.criteria}
    line = Text("  {label}: {value}")
    for key in dict.fromkeys((*_HEADLINES, *limits)):
        value = getattr(figures, key)
        yield line.fill(
            label=FIGURE_NAMES[key].heading,
            value="—" if value is None else shown(value, 3, limit=limits.get(key)),
        )
    yield line.fill(label=Text("Verdict"), value=VERDICT_NAMES[figures.verdict])
    # A server of an earlier release words none.
    for warning in warnings or (each.text for each in figures.warnings):
        yield line.fill(label=Text("Warning"), value=warning)
