"""`trialbook import` and `trialbook export`."""

from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from trialbook.cli.remote import Remote, trial_path
from trialbook.cli.terminal import language, local_service, output, output_option, progress, say
from trialbook.language import LANGUAGES, Language, Text
from trialbook.sheets.export import SheetName

_LOG_FORMATS = ("jsonl", "zip")
_SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".et")

_url = click.option("--url", help="A running server to use, instead of the local database.")
_token = click.option("--token", envvar="TRIALBOOK_TOKEN", show_envvar=True, help="A token for --url.")


@click.command("import")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--trial", help="The trial that a spreadsheet goes into.")
@click.option("--standard", help="Open the trial under this standard, if there is no such trial yet.")
@_url
@_token
@click.option("--dry-run", is_flag=True, help="Show how the file is read and the figures; store nothing.")
@click.option("--enrol", is_flag=True, help="Enrol machines that the trial does not have yet.")
@click.option(
    "--edits",
    type=click.Choice(["report", "correct", "add"]),
    default="report",
    help="What to do with a row that seems to be an earlier record, edited.",
)
@click.option(
    "--voided",
    type=click.Choice(["report", "add"]),
    default="report",
    help="What to do with a row whose record was voided.",
)
@click.option(
    "--missing-rows",
    type=click.Choice(["report", "void"]),
    default="report",
    help="What to do with an earlier record whose row is gone, left out or of another kind now.",
)
@click.option("--machine-per-row", is_flag=True, help="For life data: each row is a machine of its own.")
@click.option("--column", multiple=True, metavar="HEADING=FIELD", help="Also FIELD(UNIT), or ignore.")
@click.option("--event", multiple=True, metavar="HEADING=VALUE=KIND", help="fault, maintenance, end or skip.")
@click.option("--read-as", multiple=True, metavar="HEADING=VALUE=OTHER", help="Read one value as another.")
@click.option("--default", multiple=True, metavar="FIELD=VALUE", help="For blank cells and missing columns.")
@click.option("--skip", multiple=True, metavar="HEADING=VALUE", help="Leave out the rows with this value.")
@click.option("--skip-rows", multiple=True, metavar="ROWS", help="Leave out 7, 7-9 or SHEET!7-9.")
@click.option("--sheet", multiple=True, metavar="NAME", help="Read only these sheets.")
@click.option("--skip-sheet", multiple=True, metavar="NAME", help="Leave out these sheets.")
@click.option("--heading-row", type=int, help="The row of headings; 0 for none.")
@click.option("--encoding", help="Such as utf-8, gb18030 or windows-1252.")
@click.option("--date-order", type=click.Choice(["ymd", "dmy", "mdy"]), help="How to read 03/04/2026.")
@click.option("--year", type=int, help="The year of dates that have none.")
@click.option("--mend-names", is_flag=True, help="In machines' names, read a slash as a dash.")
@click.option(
    "--unclear",
    type=click.Choice(["report", "refuse"]),
    default="report",
    help="What to do while a column, sheet or row is unclear and could move a figure.",
)
@click.option(
    "--unreadable",
    multiple=True,
    metavar="HEADING=OTHER",
    help="Read all the column's bad cells as OTHER, or as blanks. With skip, leave their rows out.",
)
@click.option(
    "--hours-per-unit", multiple=True, metavar="HEADING=HOURS", help="The hours in a unit such as a month."
)
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1,200 and 1.200.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as the API gives it.")
def import_(
    file: Path,
    trial: str | None,
    standard: str | None,
    url: str | None,
    token: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Import a CSV, TSV, xlsx or xls file into a trial. Only what is new is added.

    Without --trial, restore a log that was exported as JSON Lines or zip, with the same hashes.
    """
    if trial is None:
        # Restoring knows none of the options, and must not store what was meant as a dry run.
        if file.suffix.lower() in _SHEET_SUFFIXES or standard or url or given["dry_run"]:
            raise click.UsageError("Give --trial. Without it, only an exported log is restored, locally.")
        _restore(file)
        return

    from trialbook.cli.importing import import_locally, import_or_advise, import_remotely, require_stored
    from trialbook.cli.preview import lines
    from trialbook.core.inputs import is_id, parse
    from trialbook.sheets.limits import MAX_FILE_BYTES, exceeded
    from trialbook.sheets.options import ImportOptions
    from trialbook.trial.model.events import NewTrial
    from trialbook.trial.stream import Trial

    options = parse(ImportOptions, given | {"file_name": "".join(filter(str.isprintable, file.name))[:100]})
    new = parse(NewTrial, {"id": trial, "standard": standard}) if standard else None
    if not is_id(trial):
        raise Trial.not_found(trial)
    with file.open("rb") as opened:
        content = opened.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise exceeded("file_too_large")
    run = partial(import_remotely, _remote(url, token)) if url else import_locally
    # The token is left out of the corrected command, which may be shown or logged.
    named = {"--trial": trial, "--standard": standard, "--url": url}
    command = [
        "trialbook",
        "import",
        str(file),
        *(word for pair in named.items() if pair[1] for word in pair),
    ]
    command += ["--json"] * as_json
    result = import_or_advise(
        lambda each: run(trial, content, each, new), options, [*map(str, command)], len(content)
    )
    click.echo(result.model_dump_json(indent=2).encode() if as_json else "\n".join(map(say, lines(result))))
    require_stored(result)


def _remote(url: str, token: str | None) -> Remote:
    if not token:
        raise click.UsageError("--url needs --token, or TRIALBOOK_TOKEN.")
    return Remote(url, token)


def _restore(path: Path) -> None:
    from trialbook.logbook.transfer import restore

    with local_service(create=True) as service, path.open("rb") as file, progress("import", None) as step:
        state, added, photos_lacking = restore(service.database, file, step)
    click.echo(
        f"Restored {state.stream(state.id)}: {added} of {state.version} events were new, head {state.head}"
    )
    if photos_lacking:
        message = Text("Photos that the log names and this database lacks: {count}. Import the zip export.")
        click.echo(say(message.fill(count=photos_lacking)), err=True)


@click.command()
@click.option("--trial", help="The trial to export.")
@click.option("--inspection", help="The inspection to export, instead of a trial.")
@click.option("--template", is_flag=True, help="Write a blank workbook to fill in and import.")
@click.option(
    "--format",
    type=click.Choice(["jsonl", "xlsx", "csv", "zip"]),
    help="[default: as the output's name ends, else jsonl]",
)
@click.option("--sheet", type=click.Choice(get_args(SheetName)), help="For CSV: one sheet, not all records.")
@click.option("--lang", type=click.Choice(LANGUAGES), help="[default: the system's]")
@_url
@_token
@output_option
def export(
    trial: str | None,
    inspection: str | None,
    template: bool,
    format: str | None,
    sheet: SheetName | None,
    lang: Language | None,
    url: str | None,
    token: str | None,
    path: Path | None,
) -> None:
    """Write a log as JSON Lines, or as a zip with its photos and a receipt; or a trial as a workbook or CSV."""
    if [trial is not None, inspection is not None, template].count(True) != 1:
        raise click.UsageError("Give --trial or --inspection, or else --template.")
    suffix = path.suffix.lower().lstrip(".") if path else ""
    format, lang = format or (suffix if suffix in ("xlsx", "csv", "zip") else "jsonl"), lang or language()
    if inspection is not None and (format not in _LOG_FORMATS or url):
        raise click.UsageError("An inspection is exported only as jsonl or zip, from the local database.")
    if sheet and format != "csv":
        raise click.UsageError("--sheet is for --format csv.")
    if template:
        from trialbook.sheets.export.template import template as blank_workbook

        content = blank_workbook(lang)
    elif url:
        params = {"format": format, "lang": lang} | ({"sheet": sheet} if sheet else {})
        content = (
            _remote(url, token).request("GET", f"{trial_path(trial or '')}/export", params=params).content
        )
    elif format in _LOG_FORMATS:
        _export_log("trial" if trial else "inspection", trial or inspection or "", format, path)
        return
    else:
        from trialbook.sheets.export.records import export_csv, export_xlsx
        from trialbook.trial.stream import Trial

        with local_service() as service:
            state = service.logbook.past(Trial, trial or "")
        content = export_xlsx(state, lang) if format == "xlsx" else export_csv(state, lang, sheet)
    with output(path) as file:
        file.write(content)


def _export_log(kind_name: str, id: str, format: str, path: Path | None) -> None:
    from trialbook.logbook import transfer
    from trialbook.logbook.kinds import KINDS

    kind = KINDS[kind_name]
    with local_service() as service:
        if format == "zip":
            pieces = transfer.export_zip(service.logbook, service.signer, kind, id)
        else:
            pieces = transfer.export(service.logbook, kind, id)
        with output(path) as file, progress("export", None, "B") as step:
            for piece in pieces:
                step(file.write(piece))
