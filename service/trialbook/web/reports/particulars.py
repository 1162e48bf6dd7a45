"""The parts of a report that come from its particulars."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from trialbook.inspection.scheme import Scheme
from trialbook.language import Text, joined, pgettext
from trialbook.language.formats import UNDEFINED, Number
from trialbook.topics.particulars import MachineParticulars, Sampling, StatedCondition
from trialbook.web.reports.document import (
    Block,
    Column,
    Content,
    Fact,
    Heading,
    Paragraph,
    Section,
    Small,
    Table,
    facts,
)
from trialbook.web.reports.photos import pictures
from trialbook.web.reports.source import AnySource
from trialbook.web.wording.issuing_words import (
    BUILT_ON,
    INSTRUMENT,
    PARTICULARS,
    SAMPLING,
    SERIAL_NUMBER,
    SOURCES,
)
from trialbook.web.wording.sentences import with_unit

_NOT_STATED = Paragraph(Text("Not stated."))


class Sample(NamedTuple):
    """A machine, with the target of its photos."""

    name: Text | str
    model: str | None
    role: Text
    plate: MachineParticulars
    target: str


def parties(source: AnySource, manufacturer: str | None = None) -> list[Fact]:
    """With their addresses. An inspection names its own `manufacturer`."""
    stated, station = source.stated, source.station
    named = [
        (Text("Testing body"), station and station.name, station and station.address),
        (PARTICULARS["client"], stated.client, stated.client_address),
        (PARTICULARS["manufacturer"], manufacturer or stated.manufacturer, stated.manufacturer_address),
    ]
    return [
        (label, [name or UNDEFINED, Small(address) if address else None]) for label, name, address in named
    ]


def asides(source: AnySource) -> list[Fact]:
    given = ((name, getattr(source.stated, name)) for name in ("staff", "remarks"))
    return [(PARTICULARS[name], value) for name, value in given if value]


def period(first: str, last: str) -> Text | str:
    return first if first == last else Text("{first} to {last}").fill(first=first, last=last)


def sample_blocks(source: AnySource, samples: Sequence[Sample]) -> Iterator[Block]:
    if not samples:
        yield Paragraph(Text("No machine is enrolled."))
        return
    headings = (Text("Machine"), Text("Model"), SERIAL_NUMBER, BUILT_ON, pgettext("of a machine", "Role"))
    rows = [
        [value or UNDEFINED for value in (name, model, plate.serial_number, plate.built_on, role)]
        for name, model, role, plate, _ in samples
    ]
    yield Table([Column(heading, 20) for heading in headings], rows)
    yield from pictures(
        source, [(photo, each.name) for each in samples for photo in source.state.photos.of(each.target)]
    )


def sampling_blocks(source: AnySource) -> list[Block]:
    sampling = source.stated.sampling
    return [
        Heading(PARTICULARS["sampling"]),
        facts(_sampling(sampling), whole=True) if sampling else _NOT_STATED,
    ]


def _sampling(sampling: Sampling) -> Iterator[Fact]:
    for name, label in SAMPLING.items():
        value = getattr(sampling, name)
        yield label, value and (SOURCES[value] if name == "source" else str(value))


def conditions_section(source: AnySource, scheme: Scheme | None) -> Section:
    """The standard's own conditions and instruments have their names in the reader's language."""
    stated = source.stated
    known = {each.name: each for each in scheme.conditions} if scheme else {}
    conditions: list[list[Content]] = []
    for each in stated.conditions or ():
        own = known.get(each.key or "")
        required: Content = [own.requirement, Small(own.clause)] if own and own.requirement else UNDEFINED
        conditions.append([own.label.text if own else each.name, _found(each), required])
    instruments = [
        [
            each.name,
            each.serial_number or UNDEFINED,
            _range(each.low, each.high, each.unit),
            _range(each.accuracy, None, each.accuracy_unit or each.unit),
            each.calibrated_on or UNDEFINED,
            each.calibration_due or UNDEFINED,
        ]
        for each in stated.instruments or ()
    ]
    of_conditions = [
        Column(Text("Condition"), 34),
        Column(Text("As found"), 33),
        Column(Text("Requirement"), 33),
    ]
    of_instruments = [
        Column(*each) for each in zip(INSTRUMENT.values(), (20, 18, 21, 13, 14, 14), strict=True)
    ]
    blocks = [
        Heading(PARTICULARS["conditions"]),
        Table(of_conditions, conditions) if conditions else _NOT_STATED,
        Heading(PARTICULARS["instruments"]),
        Table(of_instruments, instruments) if instruments else _NOT_STATED,
    ]
    return Section(Text("Test conditions and instruments"), blocks)


def _found(condition: StatedCondition) -> Content:
    if condition.value is None:
        return condition.text
    return [
        _range(condition.value, condition.up_to, condition.unit),
        condition.text and Small(condition.text),
    ]


def _range(low: float | None, high: float | None, unit: str | None) -> Text | str:
    ends = [Number(end, 9) for end in (low, high) if end is not None]
    return with_unit(joined(ends, pgettext("in a range", " to ")), unit) if ends else UNDEFINED
