"""A report as a file: the one that was kept at its issue, or else one written from a replay of the log."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple, get_args

from sqlalchemy import Connection

from trialbook.core.errors import NotFound
from trialbook.core.hash_chain import Link
from trialbook.inspection.stream import Inspection
from trialbook.language import LANGUAGES, Language
from trialbook.logbook.append import Batch, PendingEvents, Receipt
from trialbook.logbook.fold import advance
from trialbook.logbook.issued_files import file_name, stored_files, with_receipt
from trialbook.logbook.issuing import prepare_steps
from trialbook.service import Service
from trialbook.store import report_files
from trialbook.topics.issuing import Issue, no_such_report
from trialbook.trial.stream import Trial
from trialbook.web.reports.document import Report
from trialbook.web.reports.html import as_html
from trialbook.web.reports.inspection import inspection_report
from trialbook.web.reports.source import Source
from trialbook.web.reports.trial import trial_report

Format = Literal["html", "docx"]


class Which(NamedTuple):
    """By default, the report in force: the last one issued, unless another is on its way."""

    version: int | None = None
    number: str | None = None
    unissued: bool = False


class ReportFile(NamedTuple):
    name: str
    content: bytes


def report_file(
    service: Service,
    kind: type[Trial | Inspection],
    id: str,
    which: Which,
    language: Language,
    format: Format,
) -> ReportFile:
    state = service.logbook.past(kind, id, version=which.version)
    issue = _issue(state, which)
    name = f"{issue.number if issue else id}.{format}".replace("/", "-")
    if issue:
        with service.database.reading() as connection:
            kept = stored_files(connection, issue).get(file_name(issue.version, f"{language}.{format}"))
        if kept:
            return ReportFile(name, kept)
        if issue.version != state.version:
            state = service.logbook.past(kind, id, version=issue.version)
    return ReportFile(name, _written(_report(service, state, language, issue), language, format))


def record_issue(service: Service, kind: type[Trial | Inspection], id: str, batch: Batch) -> Receipt:
    """Append a batch that issues a report. Its events and the report's files are stored together, or not at all."""
    service.logbook.reserve(kind, id)  # or each append meanwhile would have the files written again
    prepare_steps(service.logbook, kind, id, batch.drafts)
    return service.logbook.record(kind, id, batch._replace(alongside=partial(_write_issued, service, kind)))


def _write_issued(
    service: Service, kind: type[Trial | Inspection], pending: PendingEvents
) -> Callable[[Connection], None]:
    state = service.logbook.past(kind, pending.state.id, version=pending.base.version)
    files: dict[str, bytes] = {}
    for link in pending.links:
        advance(state, [link.text])
        for issue in (each for each in state.issuing.issues if each.version == state.version):
            written = {}
            for language in LANGUAGES:
                report = _report(service, state, language, issue, pending.links)
                for format in get_args(Format):
                    written[file_name(issue.version, f"{language}.{format}")] = _written(
                        report, language, format
                    )
            files |= with_receipt(service.signer, state, written)
    return lambda connection: report_files.put(connection, pending.stream, files)


def _report(
    service: Service,
    state: Trial | Inspection,
    language: Language,
    issue: Issue | None,
    unstored: Sequence[Link] = (),
) -> Report:
    if isinstance(state, Trial):
        return trial_report(Source(service, state, language, issue, unstored))
    return inspection_report(Source(service, state, language, issue, unstored))


def _written(report: Report, language: Language, format: Format) -> bytes:
    if format == "html":
        return as_html(report, language).encode()
    from trialbook.web.reports.word import as_docx

    return as_docx(report, language)


def _issue(state: Trial | Inspection, which: Which) -> Issue | None:
    if which.number is None:
        return None if which.unissued else state.issuing.current(state)
    if issue := state.issuing.named(which.number):
        return issue
    raise NotFound("report_not_found", no_such_report(state, which.number), field="number")
