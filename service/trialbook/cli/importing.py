"""Importing a spreadsheet from the command line, to the local database or to a server."""

from collections.abc import Callable, Sequence
from contextlib import closing
from os import environ
from tempfile import TemporaryDirectory

import click

from trialbook.cli.preview import as_flags, refusal_lines
from trialbook.cli.remote import Remote, trial_path
from trialbook.cli.terminal import language, local_service, progress, say
from trialbook.core.errors import NotFound, Problem
from trialbook.core.roles import COMMAND_LINE
from trialbook.language import Text
from trialbook.logbook.trials import open_trial
from trialbook.service import Service, open_service
from trialbook.settings import Settings
from trialbook.sheets.describing import describe_causes
from trialbook.sheets.findings import ImportRefused
from trialbook.sheets.importing import Upload, import_file
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import ImportResult
from trialbook.trial.model.events import NewTrial
from trialbook.trial.stream import Trial

_MOST_TRIES = 6
_QUICK_BYTES = 2**20


def import_or_advise(
    run: Callable[[ImportOptions], ImportResult], options: ImportOptions, command: Sequence[str], size: int
) -> ImportResult:
    """A refusal ends with `command`, corrected, if no cause needs a person. One may hide another, so it is tried."""
    try:
        return run(options)
    except ImportRefused as refused:
        causes = latest = describe_causes(refused, language())
    corrected = options
    for _ in range(_MOST_TRIES):
        more = [option for cause in latest if cause.safe for option in cause.remedies[0]]
        try:
            before, corrected = corrected, corrected.adding(more)
            if corrected == before or size > _QUICK_BYTES:
                break
            run(corrected.adding(["dry_run=true", "unclear=refuse"]))
            latest = []
        except ImportRefused as refused:
            latest = describe_causes(refused, language())
            causes = [*(cause for cause in causes if cause.safe and cause not in latest), *latest]
        except Problem:
            break
    is_settled = corrected != options and (
        not latest or (size > _QUICK_BYTES and all(it.safe for it in latest))
    )
    flags = as_flags(option for option in corrected.written() if not option.startswith("file_name="))
    lines = refusal_lines(causes, [*command, *flags] if is_settled else None)
    raise click.ClickException("\n".join(map(say, lines)))


def require_stored(result: ImportResult) -> None:
    """A script must not take it for success that a file's rows are neither stored nor there already."""
    has_rows = any(table.rows for table in result.tables) or any(
        it.reason == "option" for it in result.skipped
    )
    if has_rows and not (result.id or result.dry_run) and (result.edited or not result.duplicates):
        raise click.ClickException(say(Text("Nothing was imported.")))


def import_locally(trial: str, content: bytes, options: ImportOptions, new: NewTrial | None) -> ImportResult:
    """`new` is opened if there is no such trial yet."""
    upload = Upload(trial, content, options, COMMAND_LINE, language())
    with local_service(create=new is not None) as service:
        if new is None or service.logbook.links(Trial, trial, 0, 1, must_exist=False):
            return _import(service, upload, None)
        return _dry_run_in_new_trial(upload, new) if options.dry_run else _import(service, upload, new)


def import_remotely(
    remote: Remote, trial: str, content: bytes, options: ImportOptions, new: NewTrial | None
) -> ImportResult:
    try:
        remote.request("GET", trial_path(trial))  # A wrong token or id is told before a long upload.
    except NotFound:
        if new is None:
            raise
        if options.dry_run:
            return _dry_run_in_new_trial(Upload(trial, content, options, COMMAND_LINE, language()), new)
        remote.request("POST", "/v1/trials", json=new.model_dump(exclude_unset=True))
    params = options.model_dump(exclude_defaults=True)
    return ImportResult.model_validate_json(remote.upload(f"{trial_path(trial)}/imports", content, params))


def _dry_run_in_new_trial(upload: Upload, new: NewTrial) -> ImportResult:
    """A dry run stores nothing, not even the opening, so the trial is opened in a database to throw away."""
    with TemporaryDirectory() as folder:
        settings = Settings.read({**environ, "TRIALBOOK_DATABASE_URL": f"sqlite:///{folder}/trialbook.db"})
        with closing(open_service(settings)) as service:
            return _import(service, upload, new)


def _import(service: Service, upload: Upload, new: NewTrial | None) -> ImportResult:
    if new is not None:
        open_trial(service.logbook, service.standards, service.settings.timezone, new, COMMAND_LINE)
    with progress("import", 100, "%") as step:
        done = 0

        def reach(share: float) -> None:
            nonlocal done
            step(max(0, int(100 * share) - done))
            done = max(done, int(100 * share))

        return import_file(service.logbook, upload, reach)
