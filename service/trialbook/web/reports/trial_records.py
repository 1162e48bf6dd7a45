"""A trial's original records in its report, and every change that was made to them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from trialbook.core.hash_chain import Event
from trialbook.core.questions import record_number
from trialbook.language import Text, listed, ngettext, pgettext
from trialbook.language.formats import Number
from trialbook.trial.model.fields import SHIFT_AMOUNTS
from trialbook.trial.model.records import Enrolment, fields
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.trial.views.overview import TrialDetail
from trialbook.trial.views.undone import undone_imports
from trialbook.web.outline import numbers_named_in
from trialbook.web.reports.document import (
    NOTHING,
    Block,
    Column,
    Content,
    Heading,
    Paragraph,
    Section,
    Small,
    Table,
    amounts,
)
from trialbook.web.reports.particulars import period
from trialbook.web.reports.source import Source
from trialbook.web.wording import labels, words
from trialbook.web.wording.sentences import changes_of

LATE_DAYS = 7
MAX_ROWS = 2000

# Each table's heading, its types of record, and the fields that it shows where some record states them.
_TABLES = (
    (
        Text("Shifts"),
        ("hours_logged",),
        SHIFT_AMOUNTS,
    ),
    (Text("Meter readings"), ("meter_read", "meter_replaced"), ("reading", "old_reading", "new_reading")),
    (Text("Planned maintenance"), ("maintenance_logged",), ("hours",)),
)


class LateEntries(NamedTuple):
    """What one person entered on one day."""

    day: str
    name: str
    records: list[Event]


def entered_by(event: Event) -> Content:
    sender, maker = event["recorded_by"], event.get("made_by")
    return sender if maker in (None, sender) else [maker, Small(Text("sent by {name}").fill(name=sender))]


def corrections_annex(source: Source[Trial], trial: TrialDetail) -> Section:
    state = source.state
    pairs = [(made, revision) for made, *later in listings.shown_revisions(state) for revision in later]
    pairs.sort(key=lambda pair: (pair[1].sequence, pair[0].sequence))
    numbers = numbers_named_in(
        state, (values for _, each in pairs for values in (each.changes, each.previous) if values)
    )
    rows: list[list[Content]] = [
        [
            record_number(each.sequence),
            [record_number(made.sequence), " ", words.EVENTS[made.type]],
            changes_of(each, made.type, trial, numbers)
            if each.changes
            else pgettext("what an event did", "Voided"),
            each.reason,
            source.signed(entered_by(dict(each)), each.recorded_at),
        ]
        for made, each in pairs
    ]
    columns = [
        Column(Text("No."), 8),
        Column(pgettext("that was changed", "Record"), 16),
        Column(Text("Change"), 34),
        Column(Text("Reason"), 25),
        Column(Text("By"), 17),
    ]
    block = Table(columns, rows) if rows else Paragraph(Text("No record was corrected or voided."))
    return Section(pgettext("heading in a report", "Corrections"), [block, *_undone(source)])


def _undone(source: Source[Trial]) -> Iterator[Block]:
    sentence = Text(
        "The import {file} of {imported} (records: {records}, of which faults: {faults}) was undone by {name} "
        "at {time} ({number}). Reason: {reason}"
    )
    for each in undone_imports(source.state):
        file, void = each.first.get("import_file"), each.void
        said = sentence.fill(
            file=Text("“{text}”").fill(text=file) if file else record_number(each.first["sequence"]),
            imported=source.time(each.first["recorded_at"]),
            records=Number(each.records),
            faults=Number(each.faults),
            name=void["recorded_by"],
            time=source.time(void["recorded_at"]),
            number=record_number(void["sequence"]),
            reason=void["reason"],
        )
        yield Paragraph(said, "note")


def late_entries(source: Source[Trial]) -> list[LateEntries]:
    found = defaultdict(list)
    for record in source.state.records.values():
        event = fields(record)
        entered = source.day(event.get("first_recorded_at", event["recorded_at"]))
        delay = date.fromisoformat(entered) - date.fromisoformat(source.day(event["occurred_at"]))
        if delay.days > LATE_DAYS and not isinstance(record, Enrolment):
            found[entered, event["recorded_by"]].append(event)
    return [LateEntries(*key, found[key]) for key in sorted(found)]


def late_sentence(late: Sequence[LateEntries]) -> Iterator[Block]:
    if count := sum(len(each.records) for each in late):
        sentence = ngettext(
            "{n} record was entered more than {days} days after its date. The annex of original records names it.",
            "{n} records were entered more than {days} days after their dates. The annex of original records names them.",
            count,
        )
        yield Paragraph(sentence.fill(n=Number(count), days=LATE_DAYS))


def records_annex(source: Source[Trial], late: Sequence[LateEntries]) -> Section:
    """As they stand after any corrections."""
    records = [fields(each) for each in sorted(source.state.records.values(), key=lambda each: each[:2])]
    blocks: list[Block] = []
    for heading, types, names in _TABLES:
        if own := sorted(
            (each for each in records if each["type"] in types), key=lambda each: each["machine"]
        ):
            blocks += Heading(heading), _records(source, own[:MAX_ROWS], names)
        if len(own) > MAX_ROWS:
            more = Text("These are the first {shown} of {count}. All are in the Excel export.")
            blocks.append(Paragraph(more.fill(shown=Number(MAX_ROWS), count=Number(len(own))), "note"))
    if late:
        heading = Text("Records entered more than {days} days after their date").fill(days=LATE_DAYS)
        blocks += Heading(heading), _late(source, late)
    return Section(Text("Original records"), blocks or [NOTHING])


def _records(source: Source[Trial], records: Sequence[Event], names: Sequence[str]) -> Table:
    stated = [name for name in names if any(name in each for each in records)]
    has_notes = any(each.get("note") for each in records)
    columns = [
        Column(Text("No."), 8),
        Column(Text("Machine"), 11),
        Column(Text("Date"), 14),
        *(amounts(labels.name_in(records[0]["type"], name), labels.FIELDS[name].unit, 11) for name in stated),
        Column(Text("Entered by"), 18),
        *([Column(Text("Note"), 20)] if has_notes else []),
    ]
    rows = [
        [
            record_number(each["sequence"]),
            each["machine"],
            source.day(each["occurred_at"]),
            *(Number(each.get(name)) for name in stated),
            entered_by(each),
            *([each.get("note")] if has_notes else []),
        ]
        for each in records
    ]
    return Table(columns, rows)


def _late(source: Source[Trial], late: Sequence[LateEntries]) -> Table:
    rows: list[list[Content]] = []
    for day, name, records in late:
        days = sorted(source.day(each["occurred_at"]) for each in records)
        rows.append(
            [
                day,
                name,
                period(days[0], days[-1]),
                listed(_runs(sorted(each["sequence"] for each in records))),
            ]
        )
    headings = (Text("Entered on"), Text("Entered by"), Text("Dated"), Text("Records"))
    return Table([Column(*each) for each in zip(headings, (14, 18, 28, 40), strict=True)], rows)


def _runs(sequences: Sequence[int]) -> Iterator[str]:
    """Such as #3–#22."""
    for _, run in groupby(enumerate(sequences), lambda each: each[1] - each[0]):
        first, *rest = (record_number(sequence) for _, sequence in run)
        yield f"{first}–{rest[-1]}" if rest else first
