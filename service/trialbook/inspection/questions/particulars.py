"""Stated conditions, sampling and instruments that the standard does not allow. What is blank raises nothing."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from trialbook.core.serials import plain_name
from trialbook.inspection.questions.decisive import (
    Affected,
    Decisive,
    on_everything,
    on_field_work,
    on_measurements,
)
from trialbook.inspection.questions.values import advised, sentences, unmet
from trialbook.inspection.ranges import (
    FieldCondition,
    InstrumentClass,
    Labelled,
    SamplingRule,
    span,
    with_unit,
)
from trialbook.inspection.state import InspectionState
from trialbook.language import Text, listed
from trialbook.topics.particulars import Instrument, Sampling, StatedCondition, first_day
from trialbook.topics.questions import Doubt

RowT = TypeVar("RowT", bound=Labelled)

_OTHER_UNIT = Text(
    "“{label}” is not given as a number in {unit}, so it cannot be checked against clause {clause}."
)


def about_particulars(inspection: InspectionState) -> Iterator[Doubt]:
    stated, scheme = inspection.particulars.stated, inspection.scheme
    if inspection.inspection_kind == "type":
        for at, condition in enumerate(stated.conditions or (), 1):
            row = row_for(scheme.conditions, condition)
            if row and (slip := condition_slip(row, condition)):
                code = "outside_test_conditions"
                text = advised(code, [slip])
                yield _doubt(inspection, code, ["conditions"], text, on_field_work, str(at))
        if scheme.sampling and (slips := list(_sampling_slips(inspection, scheme.sampling))):
            text = sentences(
                [*slips, Text("Correct it, draw new samples, or say why these stand for the lot.")]
            )
            yield _doubt(inspection, "sampling_not_met", ["sampling", "machines"], text, on_everything)
    for at, instrument in enumerate(stated.instruments or (), 1):
        if slips := instrument_slips(inspection, instrument):
            text = sentences([*slips, Text("Correct it, measure again, or say why the readings stand.")])
            yield _doubt(inspection, "instrument_unfit", ["instruments"], text, on_measurements, str(at))


def _doubt(
    inspection: InspectionState, code: str, fields: Sequence[str], text: Text, bears: Affected, key: str = ""
) -> Doubt:
    events = inspection.particulars.changed_by
    ids = list(dict.fromkeys(events[name]["id"] for name in fields if name in events))
    return inspection.doubt(code, ids, text, decisive=Decisive(inspection, bears), key=key)


def row_for(rows: Sequence[RowT], stated: StatedCondition | Instrument) -> RowT | None:
    """The standard's row, by its key or else by its name."""
    name = plain_name(stated.name)
    by_key = (row for row in rows if row.name == stated.key)
    by_name = (row for row in rows if name in map(plain_name, (row.name, row.label.en, row.label.zh)))
    return next(by_key, None) or next(by_name, None)


def _differs(unit: str | None, wanted: str) -> bool:
    return bool(unit) and plain_name(unit or "") != plain_name(wanted)


def condition_slip(row: FieldCondition, stated: StatedCondition) -> Text | None:
    if row.requirement is None:
        return None
    if stated.value is None or _differs(stated.unit, row.unit):
        return _OTHER_UNIT.fill(label=row.label.text, unit=row.unit or "1", clause=row.clause)
    outside = [each for each in (stated.value, stated.up_to) if each is not None and not row.admit(each)]
    return unmet(row, row, outside) if outside else None


def _sampling_slips(inspection: InspectionState, rule: SamplingRule) -> Iterator[Text]:
    stated = inspection.particulars.stated
    sampling = stated.sampling or Sampling()
    if sampling.source == "submitted":
        text = Text("The client chose the samples, but clause {clause} asks for a random draw.")
        yield text.fill(clause=rule.clause)
    if (
        sampling.lot_size
        and sampling.lot_size < (rule.least_lot or 0)
        and sampling.source not in rule.any_lot_at
    ):
        text = Text(
            "The samples were drawn from {size} machines, but clause {clause} asks for at least {least}."
        )
        yield text.fill(size=sampling.lot_size, clause=rule.clause, least=rule.least_lot)
    if rule.most_age_months:
        drawn = sampling.sampled_on or sampling.received_on or inspection.opening["occurred_at"][:10]
        if outside := [
            f"{each.machine} ({each.built_on})"
            for each in stated.machines or ()
            if each.built_on and not _within_months(each.built_on, drawn, rule.most_age_months)
        ]:
            text = Text("Not built in the {months} months up to {day}, as clause {clause} asks: {machines}.")
            yield text.fill(
                months=rule.most_age_months, day=drawn, clause=rule.clause, machines=listed(outside)
            )


def _within_months(built: str, drawn: str, most: int) -> bool:
    """Where either is only a month, the days are not compared."""
    first, last = first_day(built), first_day(drawn)
    days = last.day - first.day if len(built) == len(drawn) else 0
    return (0, 0) <= (12 * (last.year - first.year) + last.month - first.month, days) <= (most, 0)


def instrument_slips(inspection: InspectionState, stated: Instrument) -> list[Text]:
    row = row_for(inspection.scheme.instruments, stated)
    slips = list(short_of(row, stated)) if row else []
    due = stated.calibration_due
    last = max((each.fields["occurred_at"][:10] for each in inspection.live_records()), default="")
    if due and due < last[: len(due)]:
        text = Text("The calibration of “{name}” was due on {due}, before the readings of {day}.")
        slips.append(text.fill(name=stated.name, due=due, day=last))
    return slips


def short_of(row: InstrumentClass, stated: Instrument) -> Iterator[Text]:
    def short(given: object) -> Text:
        text = Text("“{name}” is stated as {given}, but {clause} of the standard asks for {requirement}.")
        return text.fill(name=stated.name, given=given, clause=row.clause, requirement=row.requirement)

    # A row with no upper end asks for an instrument that reaches its lower end.
    reach = row.low if row.high is None else row.high
    if reach is not None and (stated.low is not None or stated.high is not None):
        starts_late = stated.low is not None and stated.low > (row.low or 0)
        if _differs(stated.unit, row.unit):
            yield _OTHER_UNIT.fill(label=stated.name, unit=row.unit, clause=row.clause)
        elif starts_late or (stated.high is not None and stated.high < reach):
            yield short(span(stated.low, stated.high, row.unit))
    if stated.accuracy is not None:
        if _differs(stated.accuracy_unit or stated.unit, row.accuracy_unit):
            yield _OTHER_UNIT.fill(label=stated.name, unit=row.accuracy_unit, clause=row.clause)
        elif stated.accuracy > row.accuracy:
            yield short(
                Text("accurate to {accuracy}").fill(accuracy=with_unit(stated.accuracy, row.accuracy_unit))
            )
