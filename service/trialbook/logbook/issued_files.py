"""An issued report as the files that were issued (docs/reports.md).

A report prints the hash of its own issue, so the log cannot hold the files' hashes. A receipt of the issue does.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from trialbook.core.errors import Damage, Problem
from trialbook.core.receipts import Signed, read_receipt
from trialbook.core.streams import State
from trialbook.language import Text
from trialbook.logbook.issuing import issuing_of
from trialbook.logbook.photos import digest
from trialbook.logbook.signing import Signer
from trialbook.store import report_files
from trialbook.store.database import Database
from trialbook.topics.issuing import Issue

Read = Callable[[str], bytes | None]  # a file by its name

_LINE = "file "  # begins the receipt's line for a file


class IssuedFiles(NamedTuple):
    """`files` are by name, and include the receipt's own."""

    receipt: Signed
    files: dict[str, bytes]


def file_name(version: int, ending: str) -> str:
    """`ending` is such as `zh.docx`. The version names a report, since its number may be any text."""
    return f"report-{version}.{ending}"


def with_receipt(signer: Signer, state: State, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of the report that the state's last event issues, and the receipt that signs their hashes."""
    receipt = signer.sign(state, {_LINE + name: digest(content) for name, content in files.items()})
    return {**files, file_name(state.version, "receipt.json"): receipt.model_dump_json(indent=2).encode()}


def issued_files(issue: Issue, read: Read) -> IssuedFiles | None:
    """None if they are not there, as after the import of a bare log. Raises `Damage` if one was changed."""
    own = file_name(issue.version, "receipt.json")
    content = read(own) if issue.has_files else None
    if content is None:
        return None
    try:
        receipt = read_receipt(content, own)
    except Problem:
        raise _changed(issue, own) from None
    if (receipt.stream, receipt.version) != (issue.event["stream"], issue.version):
        raise _changed(issue, own)
    files = {own: content}
    for line, sha256 in receipt.figures.items():
        if line.startswith(_LINE):
            name = line.removeprefix(_LINE)
            found = read(name) if name.startswith(file_name(issue.version, "")) else None
            if found is None or digest(found) != sha256:
                raise _changed(issue, name)
            files[name] = found
    return IssuedFiles(receipt, files)


def stored_files(connection: Connection, issue: Issue) -> dict[str, bytes]:
    found = issued_files(issue, partial(report_files.get, connection, issue.event["stream"]))
    return found.files if found else {}


def all_stored_files(database: Database, issues: Iterable[Issue]) -> Iterator[tuple[str, bytes]]:
    for issue in issues:
        with database.reading() as connection:
            files = stored_files(connection, issue)
        yield from files.items()


def stored_file_problems(database: Database, state: State) -> list[Problem]:
    problems: list[Problem] = []
    with database.reading() as connection:
        for issue in issuing_of(state).issues:
            try:
                stored_files(connection, issue)
            except Damage as damage:
                problems.append(damage)
    return problems


def restore_files(connection: Connection, state: State, read: Read) -> None:
    """From an export. Files that are here and sound are never replaced."""
    for issue in issuing_of(state).issues:
        try:
            if stored_files(connection, issue):
                continue
        except Damage:
            pass
        if found := issued_files(issue, read):
            report_files.put(connection, issue.event["stream"], found.files)


def _changed(issue: Issue, name: str) -> Problem:
    message = Text(
        "{stream}: the file {name} of report {number} is missing or was changed. Use a sound zip export or backup."
    )
    stream = issue.event["stream"]
    filled = message.fill(stream=stream, name=name, number=issue.number)
    return Damage("changed_report", filled, where={"stream": stream, "sequence": issue.version})
