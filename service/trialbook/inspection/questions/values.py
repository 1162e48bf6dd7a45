"""Readings and declared values that are implausible, outside the test's conditions, or at odds with each other."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import mean
from typing import Any, NamedTuple

from trialbook.core.errors import Problem
from trialbook.core.questions import record_number
from trialbook.inspection.findings import Finding
from trialbook.inspection.formulas import FORMULAS
from trialbook.inspection.questions.decisive import (
    Decisive,
    on_declared,
    on_event,
    on_everything,
    on_field_work,
)
from trialbook.inspection.ranges import Bounds, EntryUnit, Labelled, Quantity, span
from trialbook.inspection.readings import take
from trialbook.inspection.scheme import CrossCheck, Item, Reading
from trialbook.inspection.state import InspectionState, Record
from trialbook.inspection.terms import sample_name
from trialbook.language import Text, joined, listed, verbatim
from trialbook.language.rounding import shown
from trialbook.topics.questions import Doubt

_MOST_NAMED = 5
_FEWEST_AVERAGED = 2
_ADVICE = {
    "implausible_value": Text("Check the value and its unit."),
    "average_as_reading": Text("If it is the average, take it out. If it was measured, say so."),
    "outside_test_conditions": Text("Correct it, test again, or say why the test stands."),
}


class Slip(NamedTuple):
    """One value that is out of its range."""

    code: str
    text: Text


def about_values(inspection: InspectionState) -> Iterator[Doubt]:
    yield from _declared(inspection)
    for record in inspection.counted_records():
        yield from _recorded(inspection, record)
    yield from _shared(inspection)
    for check in inspection.scheme.cross_checks:
        for sample in inspection.terms.machines:
            yield from _cross_checked(inspection, check, sample)


def slips_in(item: Item, found: Finding) -> list[Slip]:
    """A figure is not called implausible as well where its readings are."""
    slips = [
        slip
        for each in item.readings
        if each.name in found.readings
        for slip in _slips(each, _entries(found.readings[each.name]), each.entered_in)
    ]
    explained = any(slip.code == "implausible_value" for slip in slips)
    computed = {figure.name: figure for figure in item.figures if figure.formula != "measured"}
    for each in found.figures:
        if each.name in computed and each.value is not None and not explained:
            slips += _slips(computed[each.name], [each.value])
    return slips + [slip for each in item.readings for slip in _averages(each, found.readings.get(each.name))]


def _averages(reading: Reading, sent: Any) -> Iterator[Slip]:
    """A spreadsheet's last cell is often the average. As a reading, it would narrow the spread."""
    lists = {"list": [sent], "table": sent}.get(reading.shape) if sent else None
    unit = reading.entered_in
    for entries in lists or ():
        values = [Decimal(f"{unit.measured(each) if unit else each:.10g}") for each in entries]
        if len(values) > max(reading.count, _FEWEST_AVERAGED) and _ends_in_average(values, reading.count):
            text = Text("The last entry of “{label}”, {value}, is the average of the others.")
            yield Slip(
                "average_as_reading",
                text.fill(label=reading.label.text, value=_written(reading, entries[-1:], unit)),
            )


def _ends_in_average(values: Sequence[Decimal], count: int) -> bool:
    """In a long list that may be chance, unless it is the one entry too many or has more decimals than the rest."""
    *others, last = values
    places = [max(0, -int(each.as_tuple().exponent)) for each in values]
    is_mean = abs(last - mean(others)) <= Decimal("0.5").scaleb(-max(places))
    return is_mean and len(set(others)) > 1 and (len(others) == count or places[-1] > max(places[:-1]))


def unmet(
    quantity: Labelled, bounds: Bounds, values: Sequence[float], entered: EntryUnit | None = None
) -> Text:
    return Text("“{label}” is {values}, but clause {clause} asks for {range}.").fill(
        label=quantity.label.text,
        values=_written(quantity, values, entered),
        clause=bounds.clause,
        range=bounds.worded(quantity.unit),
    )


def sentences(parts: Iterable[Text]) -> Text:
    return joined(parts, verbatim(" "))


def advised(code: str, parts: Iterable[Text]) -> Text:
    return sentences([*parts, _ADVICE[code]])


def _entries(sent: Any) -> list[float]:
    return [entry for each in sent for entry in _entries(each)] if isinstance(sent, list) else [sent]


def _slips(quantity: Quantity, values: Sequence[float], entered: EntryUnit | None = None) -> Iterator[Slip]:
    bounds = quantity.test_condition
    if bounds and (outside := [value for value in values if not bounds.admit(value)]):
        yield Slip("outside_test_conditions", unmet(quantity, bounds, outside, entered))
    elif quantity.plausible:
        least, most = quantity.plausible
        if outside := [value for value in values if not least <= value <= most]:
            text = Text(
                "“{label}” is {values}, but {range} is plausible. That range is Trialbook’s, not the standard’s."
            )
            reach = (
                span(entered.measured(least), entered.measured(most), entered.unit)
                if entered
                else span(least, most, quantity.unit)
            )
            written = _written(quantity, outside, entered)
            yield Slip("implausible_value", text.fill(label=quantity.label.text, values=written, range=reach))


def _written(quantity: Labelled, values: Sequence[float], entered: EntryUnit | None = None) -> Text:
    numbers = [shown(entered.measured(each) if entered else each, 4) for each in dict.fromkeys(values)]
    named = listed(numbers[:_MOST_NAMED] + ["…"] * (len(numbers) > _MOST_NAMED))
    return joined(filter(None, [named, entered.unit if entered else quantity.unit]), verbatim(" "))


def _declared(inspection: InspectionState) -> Iterator[Doubt]:
    given = inspection.terms.particulars.declared
    for each in (each for each in inspection.scheme.declared if each.name in given):
        for code, text in _slips(each, [given[each.name]]):
            bears = on_declared(inspection, each.name) if code == "implausible_value" else on_everything
            yield inspection.doubt(
                code,
                [inspection.stated_by(f"declared.{each.name}")],
                advised(code, [Text("Declared by the maker: {slip}").fill(slip=text)]),
                decisive=Decisive(inspection, bears),
                key=each.name,
                facts=given[each.name],
            )


def _heading(inspection: InspectionState, record: Record) -> Text:
    sample, item = record.place
    return Text("{item} of sample {sample} ({record}):").fill(
        item=inspection.terms.items[item].name.text,
        sample=sample_name(sample),
        record=record_number(record.fields["sequence"]),
    )


def _recorded(inspection: InspectionState, record: Record) -> Iterator[Doubt]:
    id, items, by_code = record.fields["id"], inspection.terms.items, defaultdict(list)
    for item, found in record.findings.items():
        for code, text in slips_in(items[item], found):
            by_code[code].append(text)
    for code, texts in by_code.items():
        # An item that judges nothing describes the field in which all else was measured.
        of_field = code == "outside_test_conditions" and not items[record.place[1]].is_judged
        bears = on_field_work if of_field else on_event(inspection, id)
        text = advised(code, [_heading(inspection, record), *texts])
        yield inspection.doubt(code, [id], text, decisive=Decisive(inspection, bears))


def _shared(inspection: InspectionState) -> Iterator[Doubt]:
    first: dict[tuple[str, str], Record] = {}
    for record in inspection.counted_records():
        sample, item = record.place
        for reading in inspection.terms.items[item].readings:
            if not (reading.shared and reading.name in record.readings):
                continue
            other = first.setdefault((sample, reading.name), record)
            here, there = (_entries(each.readings[reading.name]) for each in (record, other))
            if here != there:
                text = Text(
                    "{heading} “{label}” is {here}, but {there} under “{other}” ({record}). "
                    "It is one measurement, so correct one of them."
                ).fill(
                    heading=_heading(inspection, record),
                    label=reading.label.text,
                    here=_written(reading, here, reading.entered_in),
                    there=_written(reading, there, reading.entered_in),
                    other=inspection.terms.items[other.place[1]].name.text,
                    record=record_number(other.fields["sequence"]),
                )
                ids = [record.fields["id"], other.fields["id"]]
                turns = Decisive(inspection, on_event(inspection, *ids))
                yield inspection.doubt("shared_readings_differ", ids, text, decisive=turns, key=reading.name)


def _cross_checked(inspection: InspectionState, check: CrossCheck, sample: str) -> Iterator[Doubt]:
    records = [inspection.counted_record(sample, item) for item, _ in check.of]
    found = [each for each in records if each]
    if len(found) < len(records) or (value := _computed(inspection, check, found)) is None:
        return
    if not check.test_condition.admit(value):
        code, first = "outside_test_conditions", found[0]
        text = advised(code, [_heading(inspection, first), unmet(check, check.test_condition, [value])])
        is_judged = inspection.terms.items[first.place[1]].is_judged
        turns = Decisive(inspection, on_event(inspection, first.fields["id"]) if is_judged else on_field_work)
        ids = list(dict.fromkeys(each.fields["id"] for each in found))
        yield inspection.doubt(code, ids, text, decisive=turns, key=check.name)


def _computed(inspection: InspectionState, check: CrossCheck, records: Sequence[Record]) -> float | None:
    terms, arguments = inspection.terms, []
    for (item, name), record in zip(check.of, records, strict=True):
        readings: Mapping[str, object] = take(terms.items[item], record.readings, terms.rows, partial=True)
        arguments.append(readings.get(name))
    try:
        return None if None in arguments else float(FORMULAS[check.formula](*arguments))
    except Problem:  # such as a zero that no item divides by
        return None
