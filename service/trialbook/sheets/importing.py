"""Importing a file into a trial, whole or not at all."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, islice
from typing import NamedTuple

import orjson

from trialbook.core.errors import (
    Closed,
    Conflict,
    Outage,
    Problem,
    UnknownFault,
    UnknownMachine,
    VersionConflict,
)
from trialbook.core.roles import Caller
from trialbook.language import Language, Text
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.sheets.cells.words import words_of
from trialbook.sheets.describing import describe, describe_tables
from trialbook.sheets.drafts import Drafts, locate
from trialbook.sheets.events.assumptions import warn_of_assumptions
from trialbook.sheets.events.column_checks import check_columns
from trialbook.sheets.events.enrolling import name_machines_by_sheet, settle_machines
from trialbook.sheets.events.proposals import Proposer
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.repeated_faults import compare_faults
from trialbook.sheets.events.roster import Roster
from trialbook.sheets.events.servicing import point_out_servicing
from trialbook.sheets.events.shared_stops import watching_for_shared_stops
from trialbook.sheets.events.totals import check_totals
from trialbook.sheets.events.values import Values, date_orders, doubt_cost, read_defaults, read_entries
from trialbook.sheets.findings import Findings, offer
from trialbook.sheets.limits import HEADING_SEARCH_ROWS, MAX_LISTED
from trialbook.sheets.matching.earlier import Past
from trialbook.sheets.matching.planning import Plan, Planner
from trialbook.sheets.memory import give_back
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import ImportResult, TableRead, TotalChecked
from trialbook.sheets.row_outcomes import RowOutcomes
from trialbook.sheets.saved_choices import remember
from trialbook.sheets.tables.contents import Contents, find_tables, read_grids
from trialbook.sheets.tables.table import Table
from trialbook.trial.model.imports import import_of
from trialbook.trial.model.rules import CUSTOM, Terms
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics, metrics
from trialbook.trial.views.names import worded_warning

_ATTEMPTS = 10
_MOST_POSTED_MEANWHILE = 1000
_ROWS_KEPT = 2 * HEADING_SEARCH_ROWS
_GENERAL = Text("The file gives no severity, so every fault was taken as general.")
_OVERTAKEN = Text(
    "Another import or a correction changed the trial meanwhile, and nothing was stored. Send the file again."
)


class Upload(NamedTuple):
    trial: str
    content: bytes
    options: ImportOptions
    caller: Caller
    language: Language


def import_file(
    logbook: Logbook, upload: Upload, reach: Callable[[float], object] = lambda _: None
) -> ImportResult:
    """`reach` is told what share of the work is done."""
    logbook.head(Trial, upload.trial)
    findings = Findings()
    contents = find_tables(*read_grids(upload.content, upload.options), upload.options, findings)
    result = import_tables(logbook, upload, contents, findings, reach)
    if result.id:
        with suppress(Outage):  # The records are stored, and that is what the answer must say.
            remember(logbook.database, contents, upload.options, upload.trial, result.id)
    return result


def import_tables(
    logbook: Logbook,
    upload: Upload,
    contents: Contents,
    findings: Findings,
    reach: Callable[[float], object] = lambda _: None,
    look: Callable[[Trial, Callable[[Text], Text]], object] | None = None,
) -> ImportResult:
    """In a dry run, `look` is shown the trial as it would be, and how to name its new records by their rows."""
    options = upload.options
    contents.check(findings)
    reach(0.15)
    outcomes = RowOutcomes(contents)
    plan, tables, totals, version = _plan(logbook, upload, contents, findings, outcomes, reach)
    reach(0.45)
    drafts = Drafts(plan, findings)
    if options.unclear == "refuse":
        findings.wait_for_answers()
    reach(0.55)
    thousands = count(1)
    remarks: list[Text] = []

    def step(size: int) -> None:
        give_back()
        reach(0.55 + 0.35 * min(1, next(thousands) * size / len(drafts)))

    def figures_of(trial: Trial) -> Metrics:
        figures, by_rows = metrics(trial), drafts.naming_rows(trial)
        remarks.extend(by_rows(worded_warning(trial, warning)) for warning in figures.warnings)
        if look:
            look(trial, by_rows)
        return figures

    envelope = {"import_id": drafts.digest(version)} | (
        {"import_file": options.file_name} if options.file_name else {}
    )
    batch = Batch(drafts, upload.caller, version, step, envelope=envelope, itemised=False, ids=drafts.ids)
    figures, id = None, None
    if options.dry_run or findings.errors:
        figures = _dry_run(logbook, upload.trial, batch, drafts, findings, figures_of)
    elif drafts:
        try:
            receipt = _record(logbook, upload.trial, batch)
        except Problem as problem:
            if problem.index is not None:
                _dry_run(logbook, upload.trial, batch, drafts, findings)
                findings.raise_errors()
            raise
        if receipt.stored_any:
            id = envelope["import_id"]
        else:  # The same file, sent twice at once.
            plan = Plan(duplicates=plan.duplicates + plan.added.total())
    findings.raise_errors()
    present = _present_figures(logbook, upload.trial)
    reach(1)
    result = describe(
        contents, tables, plan, findings, options, upload.language, present.version, figures or present
    )
    if figures is None and present.warnings:
        with logbook.reading(Trial, upload.trial) as trial:
            remarks += (worded_warning(trial, warning) for warning in present.warnings)
    result.id, result.totals = id, totals[:MAX_LISTED]
    result.rows = [
        *islice(outcomes.groups(findings.skipped, upload.language, any_new=bool(plan.added)), MAX_LISTED)
    ]
    result.trial_warnings = [each.say(upload.language) for each in remarks]
    return result


def _present_figures(logbook: Logbook, id: str) -> Metrics:
    """From the projection, since a file that adds nothing has not needed the trial's state."""
    if stored := logbook.stored_figures(Trial, id):
        return Metrics.model_validate_json(stored)
    with logbook.reading(Trial, id) as trial:
        return metrics(trial)


def _plan(
    logbook: Logbook,
    upload: Upload,
    contents: Contents,
    findings: Findings,
    outcomes: RowOutcomes,
    reach: Callable[[float], object],
) -> tuple[Plan, list[TableRead], list[TotalChecked], int]:
    options = upload.options
    with logbook.reading(Trial, upload.trial) as trial:
        roster = Roster(trial, mends_names=options.mend_names)
        past = Past(trial, roster.present_name, with_voided=options.voided == "report")
    tables, terms = contents.tables, past.terms
    own_defaults = [read_defaults(options, options.defaults_in(table.grid.name)[None]) for table in tables]
    if not all("machine" in defaults for defaults in own_defaults):
        name_machines_by_sheet(tables, roster)
    lists_faults = any("severity" in names for names in (*own_defaults, *(table.fields for table in tables)))
    purposes = []
    for table, defaults, orders in zip(tables, own_defaults, date_orders(tables, options), strict=True):
        doubt_cost(table, options)
        entries = read_entries(table, orders, options, findings)
        check_columns(table, entries, findings, lists_faults=lists_faults)
        given = defaults | _assumed_severity(table, defaults, terms, findings)
        left_out = read_entries(replace(table, rows=table.left_out), orders, options, Findings())
        purposes.append(Purpose(table, entries, left_out, given, roster, findings))
        point_out_servicing(purposes[-1], options, findings)
    reach(0.25)
    warn_of_assumptions(tables, terms, options, findings)
    described, totals = describe_tables(tables), check_totals(purposes, options, findings, upload.language)
    for table in tables:  # The cells are read, and what follows needs their memory.
        del (
            table.rows[_ROWS_KEPT:],
            table.left_out[:],
            table.grid.rows[(table.heading_row or 0) + _ROWS_KEPT :],
        )
    usable = [purpose for purpose in purposes if purpose.is_usable]
    unknown = settle_machines(usable, roster)
    compare_faults(purposes, past, options, findings)
    reach(0.3)
    proposals = chain.from_iterable(
        watching_for_shared_stops(
            Proposer(it, roster, terms.zone, findings).propose(), it.table, terms.zone, findings
        )
        for it in usable
    )
    return (
        Planner(past, roster, usable, options, findings, outcomes).plan(proposals, unknown, tables[0]),
        described,
        totals,
        past.version,
    )


def _assumed_severity(table: Table, defaults: Values, terms: Terms, findings: Findings) -> Values:
    """Reliability data sets class no faults. Where a standard judges by severity, it is asked for."""
    if not table.has_ends or "severity" in (*table.fields, *defaults) or terms.standard.id != CUSTOM:
        return {}
    remedies = offer(f"default={table.scope}severity", words_of("severity"))
    findings.warn(table.place(table.heading_row), "severity_assumed", _GENERAL, remedies)
    return {"severity": "general"}


def _record(logbook: Logbook, trial: str, batch: Batch) -> Receipt:
    logbook.reserve(Trial, trial)
    for _ in range(_ATTEMPTS):
        with suppress(VersionConflict):
            return logbook.record(Trial, trial, batch)
        later = logbook.links(Trial, trial, batch.expected_version or 0, _MOST_POSTED_MEANWHILE)
        # What operators post meanwhile has no bearing on which rows are new.
        events = (orjson.loads(link.text) for link in later)
        if any(
            import_of(event) or "undoes" in event or event["type"] == "record_corrected" for event in events
        ):
            break
        batch = batch._replace(expected_version=later[-1].sequence)
    raise Conflict("import_overtaken", _OVERTAKEN)


def _dry_run(
    logbook: Logbook,
    trial: str,
    batch: Batch,
    drafts: Drafts,
    findings: Findings,
    figures_of: Callable[[Trial], Metrics] = metrics,
) -> Metrics | None:
    outcome = logbook.dry_run(Trial, trial, batch._replace(expected_version=None), figures_of)
    if not isinstance(outcome, list):
        return outcome[1]
    with logbook.reading(Trial, trial) as state:
        reword = drafts.naming_records(dict(state.records))
    for problem in outcome:
        if isinstance(problem, Closed):
            problem.index = None
            raise problem
        proposal = drafts.source(problem.index or 0)
        # Where an enrolment or a fault was refused, so is all that rests on it, which is no news.
        follows = isinstance(problem, UnknownMachine) or (
            isinstance(problem, UnknownFault) and proposal.fault
        )
        if not (follows and findings.errors):
            locate(problem, proposal, findings, reword)
    return None
