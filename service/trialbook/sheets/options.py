"""The options of an import, alike as query parameters and on the command line."""

import codecs
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, ConfigDict, Field

from trialbook.core.inputs import Input, Line, Paragraph, invalid, parse
from trialbook.language import Text
from trialbook.sheets.cells.moments import DateOrder
from trialbook.sheets.cells.quantities import DecimalMark
from trialbook.sheets.limits import MAX_ROW_RANGES

Edits = Literal["report", "correct", "add"]
RowKind = Literal["fault", "maintenance", "end", "skip"]
_ROW_RANGE = re.compile(r"(?:(.+)!)?(\d{1,7})(?:-(\d{1,7}))?", re.ASCII)
_DEFAULT = re.compile(r"(?:(.+)!)?(?:(\d{1,7}):)?(.+)", re.ASCII | re.DOTALL)
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def _pair(text: str) -> str:
    if not text.partition("=")[0].strip() or "=" not in text:
        raise invalid(Text("must be written as NAME=VALUE."))
    return text


def _triple(text: str) -> str:
    if text.count("=") < 2 or not text.partition("=")[0].strip():
        raise invalid(Text("must be written as HEADING=VALUE=MEANING."))
    return text


def _row_kind(text: str) -> str:
    if triples([_triple(text)])[0][2] not in get_args(RowKind):
        raise invalid(Text("must end in one of: {kinds}.").fill(kinds=", ".join(get_args(RowKind))))
    return text


def _hours(text: str) -> str:
    if not re.fullmatch(r"(?=.*[1-9])\d{1,6}(?:\.\d{1,9})?", pairs([_pair(text)])[0][1], re.ASCII):
        raise invalid(Text("must end in a number of hours, as in Months=160."))
    return text


def _row_range(text: str) -> str:
    if not _ROW_RANGE.fullmatch(text):
        raise invalid(Text("must be like 7, 7-9 or Faults!7-9."))
    return text


def _encoding(name: str) -> str:
    try:
        known = codecs.lookup(name).name
        if known not in _NOT_FOR_FILES:
            "".encode(known)
            # Files called GBK or GB 2312 often hold characters of the standard that includes them.
            return "gb18030" if known in ("gbk", "gb2312") else name.lower()
    except (LookupError, ValueError):
        pass
    raise invalid(Text("is not a known encoding. Try utf-8, gb18030 or windows-1252."))


Pairs = Annotated[list[Annotated[Paragraph, AfterValidator(_pair)]], Field(max_length=300)]


MACHINE_PER_ROW = ("machine_per_row=true",)


class ImportOptions(Input):
    model_config = ConfigDict(strict=False)  # A query has only text.

    dry_run: bool = Field(False, description="Show what would happen, and store nothing.")
    enrol: bool = Field(False, description="Enrol machines that the trial does not have yet.")
    machine_per_row: bool = Field(
        False,
        description="For life data: each row is a machine of its own, or as many as its count, "
        "and one that failed ends at its fault.",
    )
    mend_names: bool = Field(
        False, description="In machines' names, read a slash as a dash and an invisible character as a space."
    )
    unclear: Literal["report", "refuse"] = Field(
        "report",
        description="What to do while a column, sheet or row is unclear and could move a figure: "
        "report it, or refuse the file until an option says what it is.",
    )
    edits: Edits = Field(
        "report",
        description="What to do with a row that seems to be an edit of an earlier record: "
        "report it, correct the record, or add it as a record of its own.",
    )
    voided: Literal["report", "add"] = Field(
        "report", description="What to do with a row whose record was voided: report it, or add it again."
    )
    missing_rows: Literal["report", "void"] = Field(
        "report",
        description="What to do with a record of an earlier import of these rows whose own row is gone, "
        "is left out, or is now of another kind: report it, or void it.",
    )
    column: Pairs = Field(
        [],
        description="HEADING=FIELD, HEADING=FIELD(UNIT) or HEADING=ignore. A column letter also does, "
        "and SHEET!HEADING for one sheet's column.",
    )
    event: list[Annotated[Paragraph, AfterValidator(_row_kind)]] = Field(
        [],
        max_length=300,
        description="HEADING=VALUE=KIND: the rows with this value are a fault, planned maintenance, "
        "the end (a machine's final age), or to skip.",
    )
    read_as: list[Annotated[Paragraph, AfterValidator(_triple)]] = Field(
        [], max_length=300, description="HEADING=VALUE=OTHER: read this value as another, or as a blank."
    )
    unreadable: Pairs = Field(
        [],
        description="HEADING=OTHER: read every cell of the column that cannot be read as OTHER, or as a blank. "
        "HEADING=skip leaves their rows out.",
    )
    hours_per_unit: list[Annotated[Paragraph, AfterValidator(_hours)]] = Field(
        [],
        max_length=300,
        description="HEADING=HOURS: the hours in one of the column's units, such as a month.",
    )
    default: Pairs = Field(
        [],
        description="FIELD=VALUE, for blank cells and missing columns. "
        "SHEET!FIELD is for one sheet, and 7:FIELD or SHEET!7:FIELD for one row.",
    )
    skip: Pairs = Field([], description="HEADING=VALUE: leave out the rows with this value.")
    skip_rows: list[Annotated[Line, AfterValidator(_row_range)]] = Field(
        [], max_length=MAX_ROW_RANGES, description="Rows to leave out: 7, 7-9 or SHEET!7-9."
    )
    sheet: list[Line] = Field([], max_length=200, description="Read only these sheets.")
    skip_sheet: list[Line] = Field([], max_length=200, description="Leave out these sheets.")
    heading_row: int | None = Field(None, ge=0, le=10_000, description="The row of headings; 0 for none.")
    encoding: Annotated[Line, AfterValidator(_encoding)] | None = Field(
        None, description="A text file's encoding, such as utf-8, gb18030 or windows-1252."
    )
    date_order: DateOrder | None = Field(None, description="How to read 03/04/2026.")
    year: int | None = Field(None, ge=1970, le=2099, description="The year of dates that have none.")
    decimal: DecimalMark | None = Field(None, description="The decimal mark, to read 1,200 or 1.200.")
    file_name: Line | None = Field(None, description="The file's name, for the list of imports.")

    def written(self) -> list[str]:
        """Those that are set, as NAME=VALUE."""
        return [
            f"{name}={'true' if each is True else each}"
            for name, value in self.model_dump(
                include=set(ImportOptions.model_fields), exclude_defaults=True
            ).items()
            for each in (value if isinstance(value, list) else [value])
        ]

    def adding(self, more: Iterable[str]) -> "ImportOptions":
        return options_from([*self.written(), *more])

    def defaults_in(self, sheet: str | None) -> dict[int | None, list[tuple[str, str]]]:
        """Names and values by their row, or under None for all rows. A sheet's own come last, and so hold."""
        found: dict[int | None, list[tuple[str, str]]] = {None: []}
        for own_sheet, row, name, value in sorted(map(scoped, self.default), key=lambda it: bool(it[0])):
            if own_sheet in (None, sheet):
                found.setdefault(row, []).append((name, value))
        return found

    def rows_to_skip(self, sheet: str | None) -> list[range]:
        ranges = filter(None, map(_ROW_RANGE.fullmatch, self.skip_rows))
        return [range(int(it[2]), int(it[3] or it[2]) + 1) for it in ranges if it[1] in (None, sheet)]


def options_from(written: Iterable[str]) -> ImportOptions:
    """From NAME=VALUE. Of two that settle the same thing, the later holds."""
    latest: dict[str, str] = {}
    for option in written:
        name, _, value = option.partition("=")
        if name in ("column", "default", "event", "read_as", "unreadable", "hours_per_unit"):
            subject = option.rpartition("=")[0]
        else:
            subject = option if ImportOptions.model_fields[name].default == [] else name
        latest.pop(subject, None)
        latest[subject] = option
    sent: dict[str, Any] = {}
    for option in latest.values():
        name, _, value = option.partition("=")
        sent[name] = [*sent.get(name, ()), value] if ImportOptions.model_fields[name].default == [] else value
    return parse(ImportOptions, sent)


def scoped(default: str) -> tuple[str | None, int | None, str, str]:
    """The sheet and row that a default is for, its name and its value."""
    [(name, value)] = pairs([default])
    sheet, row, name = next(_DEFAULT.finditer(name)).groups()
    return sheet, int(row) if row else None, name, value


def triples(written: Sequence[str]) -> list[tuple[str, str, str]]:
    return [
        (name, value.strip(), meaning.strip())
        for name, rest in pairs(written)
        for value, _, meaning in [rest.rpartition("=")]
    ]


def pairs(written: Sequence[str]) -> list[tuple[str, str]]:
    return [(name.strip(), value.strip()) for name, _, value in (each.partition("=") for each in written)]
