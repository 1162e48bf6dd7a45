"""The corrective actions in a trial's report."""

from collections.abc import Iterator

from trialbook.analysis.actions import Action, followed_up
from trialbook.core.questions import record_number
from trialbook.language import Text, listed
from trialbook.trial.stream import Trial
from trialbook.trial.views.snapshot import snapshot
from trialbook.web.outline import numbers
from trialbook.web.reports.document import (
    Block,
    Bullets,
    Column,
    Content,
    Heading,
    Paragraph,
    Section,
    Strong,
    Table,
)
from trialbook.web.reports.source import Source
from trialbook.web.wording import action_sentences, labels
from trialbook.web.wording.sentences import together


def action_sections(source: Source[Trial]) -> list[Section]:
    """One, if any action was ever recorded."""
    topic = source.state.actions
    if not topic.recorded:
        return []
    blocks: list[Block] = [
        Paragraph(Text("An action changes no figure of the trial: every fault still counts."))
    ]
    for action in followed_up(snapshot(source.state)):
        blocks += _action(source, action)
    withdrawn: list[Content] = [
        [
            record_number(action["sequence"]),
            " ",
            action["component"],
            Text(": "),
            action["action"],
            " · ",
            Text("Reason: "),
            each["reason"],
        ]
        for id, each in topic.withdrawals.items()
        for action in [topic.recorded[id]]
    ]
    if withdrawn:
        blocks += Heading(Text("Withdrawn actions")), Bullets(withdrawn)
    return [Section(Text("Corrective actions"), blocks)]


def _action(source: Source[Trial], action: Action) -> Iterator[Block]:
    yield Heading(together(record_number(action.sequence), " ", action.component))
    stated: list[tuple[Text, Content]] = [
        (Text("In force from"), [source.time(action.occurred_at), " · ", action_sentences.scope(action)]),
        (labels.FIELDS["cause"].name, action.cause),
        (labels.FIELDS["action"].name, action.action),
        *(
            (label, listed(numbers(source.state, ids).values()) if ids else None)
            for label, ids in (
                (labels.FIELDS["faults"].name, action.faults),
                (Text("Recurrences"), action.recurrences),
            )
        ),
    ]
    yield Bullets([[label, Text(": "), value] for label, value in stated if value])
    columns = [Column(heading, 20, numeric=True) for heading in action_sentences.headings(action)]
    yield Table([Column(Text("Period"), 20), *columns], action_sentences.periods(action), whole=True)
    yield Paragraph(Strong(action.text))
    if action.warnings:
        yield Bullets([each.text for each in action.warnings], "note")
