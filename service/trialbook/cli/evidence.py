"""`trialbook verify`."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trialbook.cli.terminal import local_service, progress, say
from trialbook.core.errors import Damage, Problem
from trialbook.language import Text

if TYPE_CHECKING:
    from trialbook.core.receipts import Signed
    from trialbook.core.streams import State
    from trialbook.logbook.evidence import Checked

_A_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def _hashes(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> set[str]:
    hashes = {"".join(each.split()).lower() for each in given}  # a report prints them in groups
    if not all(re.fullmatch("[0-9a-f]{64}", each) for each in hashes):
        raise click.BadParameter("it must have 64 hexadecimal digits.")
    return hashes


@click.command()
@click.argument("file", required=False, type=_A_FILE)
@click.option("--trial", help="Check only this trial of the database.")
@click.option(
    "--head",
    "heads",
    multiple=True,
    callback=_hashes,
    help="A head hash from an earlier report, which must be on the chain.",
)
@click.option(
    "--receipt",
    "receipts",
    multiple=True,
    type=_A_FILE,
    help="A signed receipt, whose signature must hold and whose head must be on the chain.",
)
@click.option(
    "--key",
    "keys",
    multiple=True,
    callback=_hashes,
    help="The fingerprint of the station's key. Every receipt must be signed with it.",
)
def verify(
    file: Path | None, trial: str | None, heads: set[str], receipts: Sequence[Path], keys: set[str]
) -> None:
    """Check every chain and photo in the database, and that the stored figures equal a replay.

    With FILE, a log exported as JSON Lines or zip, check that instead and print its figures. That needs no
    database. The exit status is 1 if anything is wrong.
    """
    kept, problems = _read_receipts(receipts)
    if not problems:
        problems = (
            _check_file(file, trial, heads, kept, keys) if file else _check_database(trial, heads, kept, keys)
        )
    for problem in problems:
        click.echo(f"FAILED {say(problem.message)}", err=True)
    if problems:
        raise SystemExit(1)


def _read_receipts(paths: Sequence[Path]) -> tuple[list["Signed"], list[Problem]]:
    from trialbook.core.receipts import MAX_RECEIPT_BYTES, read_receipt

    kept, problems = [], []
    for path in paths:
        try:
            with path.open("rb") as file:
                kept.append(read_receipt(file.read(MAX_RECEIPT_BYTES + 1), str(path)))
        except Problem as problem:
            problems.append(problem)
    return kept, problems


def _check_file(
    path: Path, trial: str | None, heads: set[str], kept: Sequence["Signed"], keys: set[str]
) -> list[Problem]:
    from trialbook.logbook.audit import audit_export
    from trialbook.logbook.evidence import check_chain
    from trialbook.logbook.transfer import Export

    try:
        with path.open("rb") as file, progress("verify", None) as step:
            checked, receipts, cautions, problems = audit_export(file, kept, heads, step)
    except Problem as problem:
        return problem.errors or [problem]
    state = checked.state
    if trial not in (None, state.id):
        raise state.not_found(trial or "")
    _tell_of_receipts(receipts, cautions)
    if problems := problems + _heads_not_found(heads - checked.heads.keys()) + _other_keys(receipts, keys):
        return problems
    click.echo(_lines(checked), err=True)
    version = max((checked.heads[each] for each in heads), default=state.version)
    if version < state.version:  # the figures to compare are those of the report that gave the hash
        click.echo(
            f"The figures below are of version {version}. Without --head they are the latest.", err=True
        )
        with path.open("rb") as file:
            stream, links = Export(file).read()
            state = check_chain(stream, islice(links, version), (), lambda _: None).state
    click.echo("\n".join(_terms(state)), err=True)
    click.echo(state.project().figures.model_dump_json(indent=2))
    return []


def _tell_of_receipts(receipts: Iterable["Signed"], cautions: Iterable[Text]) -> None:
    from trialbook.logbook.audit import signed_line

    for line in (*map(signed_line, receipts), *(Text("Note: {it}").fill(it=each) for each in cautions)):
        click.echo(say(line), err=True)


def _heads_not_found(heads: set[str]) -> list[Problem]:
    missing = Text(
        "The head {hash} is on no chain: the log was cut short or rewritten, or the hash is of another log."
    )
    return [Damage("head_not_found", missing.fill(hash=hash)) for hash in sorted(heads)]


def _other_keys(receipts: Sequence["Signed"], keys: set[str]) -> list[Problem]:
    if keys and not receipts:
        return [
            Damage("other_key", Text("There is no receipt, so nothing shows that a station signed this log."))
        ]
    message = Text("{name} was signed with another key than the one that was given.")
    others = (each for each in receipts if keys and each.fingerprint not in keys)
    return [Damage("other_key", message.fill(name=each.name)) for each in others]


def _terms(state: "State") -> list[str]:
    """What a verdict was reached under, so that a relaxed one cannot pass for a standard one."""
    from trialbook.inspection.overview import detail
    from trialbook.inspection.stream import Inspection
    from trialbook.trial.stream import Trial

    if isinstance(state, Trial):
        rules = ", ".join(f"{name} {value}" for name, value in state.terms.rules if value is not None)
        under = Text("Under {standard}: {rules}").fill(standard=state.terms.standard.cited, rules=rules)
    else:
        assert isinstance(state, Inspection)
        under = Text("Under {standard}").fill(standard=detail(state).standard_terms.cited)
    return [say(under), *_deviations(state)]


def _deviations(state: "State", kind: str | None = None) -> list[str]:
    from trialbook.logbook.kinds import deviations_of

    found = (each for each in deviations_of(state) if kind in (None, each.kind))
    return [say(Text("Deviation: {it}").fill(it=each.text)) for each in found]


def _check_database(
    trial: str | None, heads: set[str], kept: Sequence["Signed"], keys: set[str]
) -> list[Problem]:
    from trialbook.logbook.audit import figure_cautions, key_cautions
    from trialbook.logbook.evidence import all_streams, check_stored, receipt_problem
    from trialbook.logbook.transfer import stored_problems

    unfound, problems, sound = set(heads), list[Problem](), []
    sought, cautions = heads | {each.head for each in kept}, list(key_cautions(kept))
    with local_service() as service:
        streams = all_streams(service.database, trial)
        with progress("verify", sum(streams.values())) as step:
            for stream in streams:
                try:
                    checked = check_stored(service.database, stream, sought, step)
                except Problem as problem:
                    if not problem.where:
                        problem.message = Text("{stream}: {it}").fill(stream=stream, it=problem.message)
                    problems.append(problem)
                    continue
                unfound -= checked.heads.keys()
                sound.append("\n   ".join([_lines(checked), *_deviations(checked.state, "standard")]))
                problems += stored_problems(service.database, checked.state)
                for receipt in (each for each in kept if each.stream == stream):
                    problems += filter(None, [receipt_problem(receipt, checked)])
                    cautions += figure_cautions(receipt, checked)
    if not streams:
        empty = Text("The database {name} is empty: it holds no trials and no inspections.").fill(
            name=service.database.name
        )
        click.echo(say(empty))
    click.echo("\n".join([*sound, f"{len(sound)} of {len(streams)} chains hold."]))
    _tell_of_receipts(kept, cautions)
    problems += filter(None, (receipt_problem(each, None) for each in kept if each.stream not in streams))
    return (problems or _heads_not_found(unfound)) + _other_keys(kept, keys)


def _lines(checked: "Checked") -> str:
    state = checked.state
    lines = [f"ok {state.stream(state.id)}: {state.version} events, head {state.head}"]
    return "\n".join(
        lines + [f"   {hash} is its version {version}" for hash, version in checked.heads.items()]
    )
