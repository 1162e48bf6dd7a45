"""`trialbook rebuild`, `backup`, `restore`, `merge` and `migrate`."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trialbook.cli.terminal import local_service, progress, replacing, say
from trialbook.cli.upgrading import finish_upgrade
from trialbook.language import Text

if TYPE_CHECKING:
    from trialbook.logbook.book import Logbook
    from trialbook.upkeep.restoring import Restoration


@click.command()
@click.option("--trial", help="Rebuild only this trial.")
def rebuild(trial: str | None) -> None:
    """Compute the stored figures anew from the log. Safe while serving, and sends nothing."""
    from trialbook.core.errors import Problem
    from trialbook.core.inputs import together
    from trialbook.logbook import evidence

    problems = []
    with local_service() as service:
        streams = evidence.all_streams(service.database, trial)
        with progress("rebuild", sum(streams.values())) as step:
            for stream in streams:
                try:
                    evidence.rebuild(service.database, stream, step)
                except Problem as problem:
                    problems.append(problem)
    click.echo(f"Rebuilt {len(streams) - len(problems)} of {len(streams)} streams.")
    if problems:
        raise together(problems)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Copy the SQLite database to FILE, as it stands at one instant. Safe while serving."""
    from trialbook.store.sqlite import SqliteDatabase

    if file.exists():
        raise click.ClickException(
            f"{file} is there already, and a backup replaces nothing. Give a new name."
        )
    with local_service() as service:
        database = service.database
        if not isinstance(database, SqliteDatabase):
            raise click.ClickException("This command is for SQLite. Back PostgreSQL up with pg_dump.")
        with replacing(file, 0o600) as partial, progress("backup", None, "pages") as step:
            database.copy_to(partial, step)
    click.echo(f"Backed up to {file}.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Put the backup FILE in the place of the SQLite database. Stop the server first.

    The replaced file is kept. Its tokens, subscriptions and signing key carry over, and the records that
    the backup lacks are listed.
    """
    from trialbook.service import open_service
    from trialbook.settings import Settings
    from trialbook.store.connect import sqlite_path
    from trialbook.upkeep import restoring

    @contextmanager
    def opened(copy: Path) -> Iterator["Logbook"]:
        settings = {"TRIALBOOK_DATABASE_URL": f"sqlite:///{copy}", "TRIALBOOK_BACKUP_DIR": "off"}
        with closing(open_service(Settings.read({**os.environ, **settings}), create=False)) as service:
            yield service.logbook

    path = sqlite_path(Settings.read(os.environ).database_url)
    if path is None:
        raise click.ClickException("This command is for SQLite. Restore PostgreSQL with pg_restore.")
    with progress("restore", None) as step:
        done = restoring.restore(file, path, opened, step)
    click.echo(say(Text("Restored {path} from {file}.").fill(path=path, file=file)))
    for line in _aftermath(done):
        click.echo(say(line))


def _aftermath(done: "Restoration") -> Iterator[Text]:
    if done.kept:
        yield Text("The replaced database is kept in {folder}").fill(folder=done.kept)
    is_known = "tokens" in done.carried
    if is_known:
        yield Text("Revoked tokens stay revoked, and newer tokens still work.")
    else:
        yield Text(
            "The database that this backup came from could not be read. Tokens that were revoked after the backup work "
            "again, and newer ones do not. Check them on the Access page."
        )
    if done.missing is None or not is_known:
        yield Text("What was recorded after the backup is missing. If you have a later export, import it.")
    elif not done.missing:
        yield Text("No record is missing.")
    for stream, records, export in done.missing or ():
        remedy = Text("They are damaged, and must be entered again.")
        if export:
            remedy = Text('To add them: trialbook merge "{file}"').fill(file=export)
        yield Text("{stream}: records missing from the backup: {count}. {remedy}").fill(
            stream=stream, count=records, remedy=remedy
        )


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def merge(file: Path) -> None:
    """Add the records of an exported log that the database lacks, once each. Safe while serving.

    It works also where the log has gone on after a restore. The exit status is 1 if any are left out.
    """
    from trialbook.logbook import merging

    with local_service() as service, file.open("rb") as opened, progress("merge", None) as step:
        stream, added, left_out = merging.merge(service.logbook, opened, step)
    click.echo(say(Text("{stream}: records added: {count}.").fill(stream=stream, count=added)))
    for event, why in left_out:
        message = Text("Left out: record {sequence} of the file ({type}, '{id}'). {why}")
        click.echo(
            say(message.fill(sequence=event["sequence"], type=event["type"], id=event["id"], why=why)),
            err=True,
        )
    if left_out:
        raise SystemExit(1)


@click.command()
def migrate() -> None:
    """Make the database, or bring it to this release's format. `serve` does this too."""
    with local_service(create=True) as service:
        finish_upgrade(service)
        name = service.database.name
        click.echo(
            f"Made a new database: {name}" if service.is_new else f"The database is up to date: {name}"
        )
