"""A weekly summary in words."""

from collections.abc import Iterator
from datetime import date, timedelta

from trialbook.analysis.outlook import Outlook
from trialbook.core.inputs import quoted
from trialbook.language import (
    Text,
    joined,
)
from trialbook.language.formats import week_name
from trialbook.language.rounding import shown
from trialbook.notify import wording
from trialbook.notify.messages import Notice
from trialbook.notify.weekly.attention import CorrectionBrief, LateRecord
from trialbook.notify.weekly.recurrences import Recurrence
from trialbook.notify.weekly.summary import LeftOutFault, Summary
from trialbook.notify.wording import SEMICOLON, labelled, quantity, some_of
from trialbook.topics.awaiting import Tally
from trialbook.trial.views.listings import EXCLUSION_NAMES
from trialbook.trial.views.names import EVENT_NAMES, VERDICT_NAMES, record_number

_MOST_NAMED = 5
_MOST_MACHINES = 20
_CORRECTIONS = {
    "record_corrected": Text("{target} corrected ({reason})"),
    "record_voided": Text("{target} voided ({reason})"),
    "fault_ruled": Text("{target} reclassified by a ruling"),
    "machine_renamed": Text("{target} renamed"),
    "trial_amended": Text("terms amended ({reason})"),
}


def summary_notice(summary: Summary) -> Notice:
    title = Text("Weekly summary {week}: {trial}")
    return Notice(
        type="summary.weekly",
        trial=summary.trial,
        title=title.fill(
            week=week_name(summary.week), trial=wording.trial_title(summary.trial, summary.name)
        ),
        lines=[*_figures(summary), *_attention(summary)],
        footer=wording.position_line(summary),
        data=summary,
    )


def _figures(summary: Summary) -> Iterator[Text]:
    monday = date.fromisoformat(summary.week)
    days = Text("Week of {monday} to {sunday}")
    yield wording.figures_line(
        days.fill(monday=monday, sunday=monday + timedelta(6)), summary.week_figures, []
    )
    if count := summary.left_out_fault_count:
        label = Text("Faults of the week: {counted} counted, and {count} left out")
        named = some_of([_left_out(each) for each in summary.left_out_faults], count, _MOST_NAMED)
        yield labelled(label.fill(counted=summary.week_figures.faults, count=count), named, SEMICOLON)
    yield wording.figures_line(Text("Cumulative"), summary.cumulative, summary.criteria)
    change = Text("Change on the week before")
    # Last week's message may then have had other figures than those which this one is compared with.
    if summary.previous_version and (summary.late_record_count or summary.correction_count):
        change = Text("Change on the week before, as since completed or corrected")
    yield labelled(change, _changes(summary))
    questions = Tally(summary.open_questions or 0, summary.decisive_questions or 0)
    if summary.verdict:
        verdict = VERDICT_NAMES[summary.verdict]
        if questions.open:
            verdict = Text("{verdict}, with {questions}").fill(verdict=verdict, questions=questions.text)
        now = Text("Verdict and outlook, from all records so far")
        yield labelled(now, [verdict, *_outlook_phrases(summary.outlook)], SEMICOLON)
    elif questions.open:
        yield questions.text
    for criterion in summary.criteria:
        if criterion.name not in ("mtbf_hours", "mtbf_lower_hours", "availability_pct"):  # given above
            yield wording.criterion_line(criterion)


def _left_out(fault: LeftOutFault) -> Text:
    return wording.fault_phrase(fault, EXCLUSION_NAMES[fault.excluded_because])


def _signed(value: float) -> str:
    text = shown(value)
    return text if text.startswith("-") else f"+{text}"


def _changes(summary: Summary) -> Iterator[Text]:
    week, running = summary.week_change, summary.cumulative_change
    for phrase, value in (
        (Text("{by} h run"), week.operating_hours),
        (Text("faults {by}"), week.faults),
        (Text("cumulative MTBF {by} h"), running.mtbf_hours),
        (Text("cumulative availability {by} points"), running.availability_pct),
    ):
        if value is not None:
            yield phrase.fill(by=_signed(value))


def _outlook_phrases(outlook: Outlook) -> Iterator[Text]:
    if outlook.verdict in ("pass", "fail"):
        return
    if not outlook.can_still_pass:
        yield Text("it can no longer pass")
        return
    parts = [Text("it can still pass")]
    if outlook.hours_left:
        parts.append(Text("{n} to go").fill(n=quantity("operating_hours", outlook.hours_left)))
    if outlook.faults_allowed is not None:
        parts.append(Text("further faults allowed {n}").fill(n=outlook.faults_allowed))
    if outlook.repair_hours_allowed is not None:
        hours = quantity("repair_hours", outlook.repair_hours_allowed)
        parts.append(Text("further repairs allowed {n}").fill(n=hours))
    if (chance := outlook.pass_probability) is not None:
        # Against its nearer end, so that a mere likelihood is never shown as 0 or 100.
        percent = shown(100 * chance, 0, limit=100 * round(chance))
        parts.append(Text("chance of meeting the MTBF {n} %").fill(n=percent))
    yield joined(parts)


def _attention(summary: Summary) -> Iterator[Text]:
    late = [_late(record) for record in summary.late_records]
    lists: tuple[tuple[Text, int, list[Text] | list[str], int], ...] = (
        (
            Text("Faults that came back after a fix"),
            summary.recurrence_count,
            [_recurrence(each) for each in summary.recurrences],
            _MOST_NAMED,
        ),
        (
            Text("Late records for past weeks"),
            summary.late_record_count,
            late,
            _MOST_NAMED,
        ),
        (
            Text("Corrections"),
            summary.correction_count,
            [_correction(each) for each in summary.corrections],
            _MOST_NAMED,
        ),
        (
            Text("Machines that reported nothing"),
            summary.silent_machine_count,
            summary.silent_machines,
            _MOST_MACHINES,
        ),
        (
            Text("Open repairs"),
            summary.cumulative.open_repairs,
            [wording.fault_phrase(fault) for fault in summary.open_repairs],
            _MOST_NAMED,
        ),
    )
    for label, count, items, most in lists:
        if count:
            counted = Text("{label} ({count})").fill(label=label, count=count)
            yield labelled(counted, some_of(items, count, most), SEMICOLON)


def _recurrence(fault: Recurrence) -> Text:
    after = Text("after action {number}").fill(number=record_number(fault.action_sequence))
    return joined([wording.fault_phrase(fault), after])


def _late(record: LateRecord) -> Text:
    phrase = Text("{kind} {number} of machine {machine} in {week}")
    kind, number = EVENT_NAMES[record.type], record_number(record.sequence)
    return phrase.fill(kind=kind, number=number, machine=record.machine, week=week_name(record.week))


def _correction(correction: CorrectionBrief) -> Text:
    target = correction.target_sequence and record_number(correction.target_sequence)
    return _CORRECTIONS[correction.type].fill(target=target, reason=quoted(correction.reason))
