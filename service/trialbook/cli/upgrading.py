"""What `serve` and `migrate` say of an upgrade."""

from contextlib import suppress
from typing import TYPE_CHECKING

import click

from trialbook.cli.terminal import say
from trialbook.core.errors import Damage
from trialbook.language import Text

if TYPE_CHECKING:
    from trialbook.service import Service


def finish_upgrade(service: "Service") -> None:
    from trialbook.logbook.inspections import outdated_links
    from trialbook.logbook.kinds import KINDS
    from trialbook.trial.views.names import VERDICT_NAMES
    from trialbook.upkeep.upgrade import recompute
    from trialbook.web.wording.inspection_words import VERDICTS

    done = recompute(service.logbook)
    if done is None:
        return
    if done.streams:
        summary = Text("Trials and inspections computed again: {count}. Verdicts that moved: {moved}.")
        click.echo(say(summary.fill(count=done.streams, moved=len(done.moved))))
    names: dict[str | None, Text] = {verdict: name for verdict, (_, name) in VERDICTS.items()}
    names.update(VERDICT_NAMES.items())
    for each in done.moved:
        line = Text("The verdict of {noun} '{id}' moved from “{old}” to “{new}”.")
        old, new = (names.get(verdict, verdict) for verdict in (each.before, each.after))
        click.echo(say(line.fill(noun=KINDS[each.kind].noun, id=each.id, old=old, new=new)))
    with suppress(Damage):  # which is told of below
        for id, warning in outdated_links(service.logbook):
            click.echo(say(Text("Inspection '{id}': {warning}").fill(id=id, warning=warning.worded())))
    for damage in done.damage:
        click.echo(say(Text("Not computed again: {why}").fill(why=damage.message)), err=True)
