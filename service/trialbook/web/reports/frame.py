"""What every report has: its cover, its signatures, and how to verify it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from importlib.metadata import version
from itertools import zip_longest

from trialbook.core.receipts import in_groups
from trialbook.language import Text, joined, listed, pgettext, verbatim
from trialbook.language.formats import UNDEFINED, zone_name
from trialbook.topics.context import context_changes
from trialbook.topics.issuing import STEPS
from trialbook.trial.views.names import HEAD_HASH
from trialbook.web.reports.document import (
    Block,
    Cell,
    Code,
    Column,
    Content,
    Fact,
    Paragraph,
    QrCode,
    Report,
    Row,
    Section,
    Strong,
    Table,
    facts,
)
from trialbook.web.reports.source import AnySource
from trialbook.web.wording.issuing_words import (
    NOT_ISSUED,
    SIGNED_BY,
    STEP_NAMES,
    change_in_words,
)
from trialbook.web.wording.sentences import labelled, together

_NOTES = (
    Text("The results hold only for the samples that were tested, as they were received."),
    Text(
        "This report is valid only with its three signatures and the seal of the testing body, and unaltered."
    ),
    Text("It may be copied only in full, unless the testing body agrees in writing."),
)
_COPY = Text(
    "This copy was written from the log. The file that was issued is in the testing body’s zip export."
)


def assembled(
    source: AnySource,
    title: Text,
    subject: Text | str,
    cover: Sequence[Fact],
    body: Sequence[Section],
    annexes: Sequence[Section],
) -> Report:
    state, issue, station = source.state, source.issue, source.station
    number = labelled(Text("Report no."), issue.number if issue else NOT_ISSUED)
    lines: list[Content] = [Strong(station.name), station.address, station.contact] if station else []
    if issue:
        lines.append(labelled(Text("Date of issue"), source.day(issue.event["recorded_at"])))
    return Report(
        title=title,
        subject=subject,
        number=number,
        cover=[(label, value or UNDEFINED) for label, value in cover],
        station=[line for line in lines if line],
        notes=[
            *_standing(source),
            *([_COPY] if issue and issue.has_files and not source.unstored else []),
            *_NOTES,
        ],
        header=number,
        footer=together(Text("Version"), f" {state.version} · {state.head[:16]}"),
        mark=None if issue else NOT_ISSUED if state.closed else Text("DRAFT"),
        dated=datetime.fromisoformat(state.recorded_at),
        body=[*body, _verifying(source)],
        annexes=annexes,
    )


def _standing(source: AnySource) -> Iterator[Text]:
    if source.issue is None:
        yield Text("This report is not issued. It has no number, and may still change.")
    elif replaced := source.issue.event.get("replaces"):
        reason = source.issue.event.get("reason")
        yield together(
            Text("This report replaces report {number}, which is no longer valid.").fill(number=replaced),
            reason and together(" ", Text("Reason: "), reason),
        )


def signatures(source: AnySource) -> Iterator[Block]:
    """Who signed each step in the log, with room to sign the paper too."""
    signed = {each["step"]: each for each in source.signatures}
    rows: list[Row] = []
    for step in STEPS:
        event = signed.get(step)
        who, day = (event["recorded_by"], source.day(event["recorded_at"])) if event else (None, None)
        seal = [] if rows else [Cell(None, rows=len(STEPS))]
        rows.append(Row([Cell(SIGNED_BY[step], is_label=True), who, day, None, *seal], "signing"))
    columns = [
        Column(Text("Step"), 14),
        Column(pgettext("of a person", "Name"), 20),
        Column(Text("Date"), 14),
        Column(Text("Signature"), 24),
        Column(Text("Testing body (seal)"), 28),
    ]
    yield Table(columns, rows, whole=True)
    for sentence in (*_doubled(source), *_changed_after(source), *_standing(source)):
        yield Paragraph(sentence, "note")


def rule_of_judgement(sentences: Iterable[Text]) -> Paragraph:
    simple = Text("Results are compared with the limits as they are, with no allowance for uncertainty.")
    rule = joined([*sentences, simple], verbatim(" "))
    return Paragraph([Strong(Text("Rule of judgement: ")), rule], "note")


def _doubled(source: AnySource) -> Iterator[Text]:
    """A person is known by name, since one may hold several tokens."""
    steps = defaultdict(list)
    for event in source.signatures:
        steps[event["recorded_by"]].append(STEP_NAMES[event["step"]])
    for name, taken in steps.items():
        if len(taken) > 1:
            yield Text("One person, {name}, took more than one step: {steps}.").fill(
                name=name, steps=listed(taken)
            )


def _changed_after(source: AnySource) -> Iterator[Text]:
    """A signature that was sent without `seen` outlasts some changes. Each is told with the last step before it."""
    if source.is_of_release_0_2:
        return
    steps = [*source.signatures, *([source.issue.event] if source.issue else [])]
    for signature, following in zip_longest(source.signatures, steps[1:]):
        until = following["sequence"] if following else source.state.version
        changes = source.state.issuing.changes_after(signature)
        named = [change_in_words(source.state, each) for each in changes if each["sequence"] <= until]
        named += context_changes(signature.get("context"), (following or {}).get("context"))
        if named:
            yield Text("Changed after {name} signed for {step}: {changes}.").fill(
                name=signature["recorded_by"],
                step=STEP_NAMES[signature["step"]],
                changes=joined(named, Text("; ")),
            )


def _verifying(source: AnySource) -> Section:
    state = source.state
    receipt = source.service.signer.sign(state)
    recorded = Text(", recorded {at} ({zone})").fill(
        at=source.time(state.recorded_at), zone=zone_name(source.timezone)
    )
    known_by: list[Fact] = [
        (Text("Log version"), [str(state.version), recorded]),
        (HEAD_HASH, Code(in_groups(state.head))),
        (Text("Key fingerprint"), Code(in_groups(receipt.fingerprint))),
        (Text("Made by"), f"Trialbook {version('trialbook')}"),
    ]
    steps = [
        Text(
            "Each record’s SHA-256 hash covers the one before it, so changing or removing any record changes the "
            "head. A number with # is a record’s place in that log."
        ),
        Text(
            "The QR code holds the testing body’s receipt: its digital signature on this head and on the main "
            "figures. The receipt shows which records the report was made from, and does not replace the seal."
        ),
        Text(
            "To check the report, ask the testing body for the log with hashes and for the check page. The page "
            "works with no network. Drop the log on it, paste the text of the QR code, and compare the key "
            "fingerprint with the one above."
        ),
        Text(
            "To compute the results anew, name the file log.jsonl, and run this command. It needs no server."
        ),
    ]
    blocks: list[Block] = [
        facts([], known_by, whole=True),
        QrCode(receipt.model_dump_json(), steps),
        Paragraph(f"trialbook verify log.jsonl --head {state.head}", "command"),
    ]
    return Section(Text("Verifying this report"), blocks)
