"""A trial's questions in words: what looks wrong, and the likely remedy."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from trialbook.core.questions import record_number
from trialbook.language import Text, joined, listed, ngettext, verbatim
from trialbook.topics.questions import Doubt
from trialbook.trial.figures.decisive import decisive_together, is_decisive
from trialbook.trial.model.records import Enrolment, Fault, Reading, Record, Repair, Shift
from trialbook.trial.model.units import MONEY_UNIT, UNIT
from trialbook.trial.questions.findings import Code, Finding
from trialbook.trial.questions.index import ONE_FOR_ALL, Asked, QuestionIndex
from trialbook.trial.state import TrialState

_MOST_NAMED = 8

_MESSAGES: dict[Code, Text] = {
    "shift_twice": Text(
        "Shift {record} of machine {machine} on {day} looks like {others}, sent again. If they are one shift, "
        "void one."
    ),
    "reading_twice": Text(
        "Reading {record} of machine {machine} on {day} is the same as {others}. If it was sent twice, void one."
    ),
    "fault_twice": Text(
        "Fault {record} of machine {machine} on {day} looks like {others}, sent again. If they are one fault, "
        "void one."
    ),
    "repair_twice": Text(
        "Repair {record} looks like the repair time in {others}, sent again, and both count. If they are one "
        "repair, void one."
    ),
    "long_day": Text(
        "Record {record} gives machine {machine} {stated} h on {day}, which is more than the time there was. "
        "Check the decimal point, the unit and the date, or answer that it is a total."
    ),
    "hours_unlikely": Text(
        "Shift {record} of machine {machine} has {stated} h, and the shifts around it about {usual} h. Check the "
        "decimal point."
    ),
    "work_unlikely": Text(
        "Shift {record} of machine {machine} has only {stated} h of work in {usual} engine hours. Check the "
        "decimal point of both."
    ),
    "area_unlikely": Text(
        "The {stated} hm² of shift {record} do not fit its hours, the width of machine {machine}, or the shifts "
        "around it. Check the decimal points, and whether the area is in mu."
    ),
    "width_unlikely": Text(
        "Machine {machine} works very little area for its width of {stated} m ({record}). Check the width, which "
        "is in metres, and the areas."
    ),
    "meter_jump": Text(
        "With reading {record}, the meter of machine {machine} gains {stated} h by {day}, far more than at other "
        "times. Check the decimal point."
    ),
    "plan_in_one_record": Text(
        "Record {record} alone does most or all of the plan of machine {machine}: {stated} {unit}. Check the decimal "
        "point and the value that it starts from, or answer that it is a total."
    ),
    "long_repair": Text(
        "Record {record} gives {stated} h for one repair. If that is minutes, correct it to {minutes} h. Leave "
        "out any waiting."
    ),
    "repair_unlikely": Text(
        "The repair time of {stated} h in record {record} looks {side} for such a fault on this machine. "
        "Check the decimal point, and whether it is in minutes."
    ),
    "cost_unlikely": Text(
        "The parts cost of {cost} in record {record} is very high beside the machine's own cost or the other "
        "repairs. Check the decimal point and the unit."
    ),
    "age_in_doubt": Text(
        "Fault {record} is at {stated} h, and machine {machine} has not logged that many. It counts. Check the "
        "age, or log the missing hours."
    ),
    "cut_in_doubt": Text(
        "Fault {record} is left out because its age of {stated} h is past the cut, but on {day} machine {machine} "
        "had not reached the cut. Check the age and the date."
    ),
    "area_in_doubt": Text(
        "The first fault of machine {machine}, {record}, is at {stated} hm², but the shifts before {day} add up to "
        "{usual} hm². Check the area and its unit, or log the missing shifts."
    ),
    "no_area_at_first_fault": Text(
        "The first fault of machine {machine}, {record}, does not state the area worked until then. Add it."
    ),
    "date_far": Text(
        "Record {record} is dated {day}, far from the other records of machine {machine}. Check the date, and the "
        "clock of the phone if it came from one."
    ),
    "age_out_of_order": Text(
        "The hours or area at fault {record} do not fit its date, {day}, beside the other records of machine "
        "{machine}. Check the date and the decimal point."
    ),
    "repair_before_fault": Text(
        "Repair {record} is dated before its fault, {others}. Check the dates of both."
    ),
    "after_withdrawal": Text(
        "Machine {machine} was withdrawn ({others}), but has later records, which count: {record}. Correct their "
        "machine or date, or void them."
    ),
    "work_hours_missing": Text(
        "No work hours are stated for {record}. They are unknown, and do not count toward a pass. Add them, or "
        "enter 0."
    ),
    "fault_undescribed": Text(
        "Neither the component nor what happened is stated for {record}. Add them, so that each fault can be "
        "classified and traced."
    ),
    "fault_unrelated": Text(
        "Fault {record} of machine {machine} is left out as unrelated, and no engineer has ruled on it. Confirm "
        "it, or rule that it is related."
    ),
    "fault_past_cut": Text(
        "Fault {record} of machine {machine} is left out as past the cut at {cut} h, {why}. "
        "Check the machine's hours at the fault and state them, or confirm it with a ruling."
    ),
    "fault_minor": Text(
        "Fault {record} of machine {machine} is left out as minor, and no engineer has ruled on it. Confirm it, or "
        "rule on another severity."
    ),
    "fault_consequence": Text(
        "Fault {record} of machine {machine} counts only as the consequence of {cause}, and no engineer has ruled "
        "on it. {repair} Rule whether it is a fault of its own."
    ),
    "fault_downgraded": Text(
        "Fault {record} of machine {machine} was changed to a lower severity, and no engineer has ruled on it. "
        "Confirm it, or rule on another severity."
    ),
    "fault_unsure": Text(
        "The operator was not sure how severe fault {record} of machine {machine} is. It counts as general. Rule "
        "on its severity."
    ),
    "fault_voided": Text(
        "Fault {record} of machine {machine} was voided, and no engineer has agreed. Answer why it was no fault, "
        "or report it again."
    ),
    "repair_shortened": Text(
        "An operator lowered the repair time of fault {record} of machine {machine} from {usual} h to {stated} h, and "
        "the limit on availability turns on it. Correct the time, or answer why the shorter one stands."
    ),
    "correction_undone": Text(
        "An engineer corrected record {record} of machine {machine}, and its author then changed the same value "
        "again. Correct it once more, or answer why the new value stands."
    ),
}


def doubts_of(trial: TrialState, index: QuestionIndex, asked: Iterable[Asked]) -> list[Doubt]:
    """The open questions are tried together once for all of these, and only if one asks for it."""
    unanswered = (each for each in index.all() if trial.answers.holding(each.id, each.basis) is None)
    together = cache(lambda: decisive_together(trial, {each.id: each.findings for each in unanswered}))
    return [_doubt(trial, each, together) for each in asked]


def _doubt(trial: TrialState, asked: Asked, together: Callable[[], set[str]]) -> Doubt:
    findings = asked.findings
    records = [each.record for each in findings] + [other for each in findings for other in each.others]
    return Doubt(
        asked.id,
        findings[0].code,
        _worded(trial, findings),
        tuple(dict.fromkeys(each.id for each in records)),
        asked.basis,
        lambda: is_decisive(trial, findings) or asked.id in together(),
    )


def _worded(trial: TrialState, findings: Sequence[Finding]) -> Text:
    first, records = findings[0], [each.record for each in findings]
    record, for_all = first.record, first.code in ONE_FOR_ALL
    text = _MESSAGES[first.code].fill(
        record=_numbers(records if for_all else [record]),
        others=_numbers([each for each in first.others if not isinstance(each, Enrolment)]),
        machine=(trial.fault(record.fault) if isinstance(record, Repair) else record).machine,
        day=record.day,
        stated=_amount(first.stated / UNIT),
        usual=_amount(first.usual / UNIT),
        side=Text("too long") if first.usual else Text("too short"),
        **(_of_fault(trial, record) if isinstance(record, Fault) else {}),
        unit="hm²" if isinstance(record, Shift) else "h",
        minutes=_amount(first.stated / UNIT / 60),
        cut=_amount(trial.terms.rules.planned_hours or 0),
        cost=_amount(first.stated / MONEY_UNIT),
    )
    if (
        isinstance(record, Reading) and first.stated >= 0.9 * record.value > 0
    ):  # a tenth would not run backwards
        guess = Text("Is {reading} meant to be {tenth}?")
        shown = record.value / UNIT
        text = joined([text, guess.fill(reading=_amount(shown), tenth=_amount(shown / 10))], verbatim(" "))
    if for_all or len(records) == 1:
        return text
    rest = ngettext(
        "{count} more record that came with it is alike: {records}.",
        "{count} more records that came with it are alike: {records}.",
        len(records) - 1,
    )
    return joined([text, rest.fill(count=len(records) - 1, records=_numbers(records[1:]))], verbatim(" "))


def _of_fault(trial: TrialState, fault: Fault) -> dict[str, Text]:
    by_date = Text("because it is dated {day} and states no hours").fill(day=fault.day)
    is_timed = fault.duration is not None or trial.repairs_of(fault.id)
    return {
        "why": by_date
        if fault.at_hours is None and fault.meter_reading is None
        else Text("after a correction"),
        "cause": _numbers([trial.record(fault.caused_by)] if fault.caused_by else []),
        "repair": Text("Its repair time counts.") if is_timed else Text("It has no repair time of its own."),
    }


def _numbers(records: Sequence[Record]) -> Text:
    names = listed(record_number(each.sequence) for each in records[:_MOST_NAMED])
    if len(records) > _MOST_NAMED:
        return Text("{names} and {rest} more").fill(names=names, rest=len(records) - _MOST_NAMED)
    return names


def _amount(value: float) -> str:
    return f"{round(value, 2):.12g}"
