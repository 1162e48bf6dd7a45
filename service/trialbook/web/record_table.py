"""An inspection's items laid out as on a paper record sheet: readings down, and plots and samples across."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from trialbook.inspection.findings import Finding
from trialbook.inspection.overview import InspectedItem, InspectionDetail
from trialbook.inspection.scheme import Figure, Reading
from trialbook.language import Text, joined, verbatim
from trialbook.web.wording.inspection_sentences import limit, requirement
from trialbook.web.wording.inspection_words import written

# A list that may be of any length starts with this many cells.
_OPEN_CELLS = 5


@dataclass(frozen=True)
class Line:
    """One reading on one line. It belongs to several items if they share it."""

    reading: Reading
    items: Sequence[InspectedItem]
    label: Text
    width: int
    row: int | None  # of the machine, for a reading that has a list for each

    @property
    def unit(self) -> str:
        return self.reading.entered_in.unit if self.reading.entered_in else self.reading.unit

    @property
    def grows(self) -> bool:
        return self.reading.shape in ("list", "table") and not self.reading.exact

    @property
    def figure(self) -> Figure | None:
        """The figure that this reading is, with no formula between."""
        name = self.reading.name
        return next((each for each in self.items[0].figures if is_typed(each) and each.name == name), None)

    @property
    def requirement(self) -> Text | None:
        """Its own, or the ends between which all its entries must lie."""
        ends = [
            limit(each)
            for each in self.items[0].figures
            if each.optional and each.formula in ("smallest", "longest") and each.of == [self.reading.name]
        ]
        return joined(ends) if ends else requirement(self.figure or self.reading)

    def cells(self, sample: str) -> list[str]:
        """What is recorded, in the unit in which it is entered, and blanks up to the line's width."""
        given: Any = next(filter(None, (_given(item, sample, self.reading) for item in self.items)), [])
        values = given[self.row] if given and self.row is not None else given
        texts = [written(each, self.reading.entered_in) for each in values]
        return texts + [""] * (self.width - len(texts))


@dataclass(frozen=True)
class Block:
    """The items that are measured together. `derived` are those that only use their readings."""

    title: Text
    items: Sequence[InspectedItem]
    derived: Sequence[InspectedItem]
    lines: Sequence[Line]

    @property
    def is_check(self) -> bool:
        """It can be recorded with a yes or a no alone."""
        return all(line.reading.optional for line in self.lines)

    @property
    def results(self) -> list[tuple[InspectedItem, Figure]]:
        every = (*self.items, *self.derived)
        return [(item, figure) for item in every for figure in item.figures if not is_typed(figure)]


def is_typed(figure: Figure) -> bool:
    return figure.formula == "measured" and figure.of == [figure.name]


def finding_on(item: InspectedItem, sample: str) -> Finding | None:
    return next((each for each in (*item.findings, item.retest) if each and each.sample == sample), None)


def columns(inspection: InspectionDetail) -> list[str]:
    """The samples, and the spare once it has its turn."""
    is_due = any(
        takes(inspection, item, inspection.spare or "") for item in inspection.items if not item.from_trial
    )
    return [*inspection.samples, *([inspection.spare] if inspection.spare and is_due else [])]


def takes(inspection: InspectionDetail, item: InspectedItem, sample: str) -> bool:
    """Whether the item is recorded on this machine."""
    retested = {each.readings_from or each.id for each in inspection.items if each.id in inspection.retest}
    return (
        sample in inspection.samples or item.retest is not None or (item.readings_from or item.id) in retested
    )


def blocks(inspection: InspectionDetail) -> list[Block]:
    together: dict[str, list[InspectedItem]] = {}
    for item in inspection.items:
        if not (item.from_trial or item.readings_from):
            together.setdefault(f"table {item.table.en}" if item.table else item.id, []).append(item)
    return [_block(inspection, items) for items in together.values()]


def title_of(item: InspectedItem) -> Text:
    return joined(filter(None, [item.number, item.name.text]), verbatim(" "))


def _block(inspection: InspectionDetail, items: Sequence[InspectedItem]) -> Block:
    ids = {item.id for item in items}
    return Block(
        title=items[0].table.text if items[0].table else title_of(items[0]),
        items=items,
        derived=[item for item in inspection.items if item.readings_from in ids],
        lines=list(_lines(inspection, items)),
    )


def _lines(inspection: InspectionDetail, items: Sequence[InspectedItem]) -> Iterator[Line]:
    rows = inspection.configuration.rows or 1
    for item in items:
        for reading in item.readings:
            label, sharing = reading.label.text, _sharing(items, reading) or [item]
            # Two versions of a shared reading are both shown, so that one can be corrected.
            if any(_differ(sharing, sample, reading) for sample in columns(inspection)):
                label, sharing = joined([label, item.name.text], verbatim(" · ")), [item]
            if sharing[0] is not item:
                continue
            if reading.shape == "table":
                for row in range(rows):
                    named = Text("{label}: row {row}").fill(label=label, row=row + 1)
                    yield Line(reading, sharing, named, _width(reading, rows), row)
            else:
                yield Line(reading, sharing, label, _width(reading, rows), None)


def _width(reading: Reading, rows: int) -> int:
    if reading.shape in ("number", "per_row"):
        return rows if reading.shape == "per_row" else 1
    return reading.count if reading.exact or reading.count > 1 else _OPEN_CELLS


def _sharing(items: Sequence[InspectedItem], reading: Reading) -> list[InspectedItem]:
    return [
        item
        for item in items
        if reading.shared and any(each.shared and each.name == reading.name for each in item.readings)
    ]


def _differ(items: Sequence[InspectedItem], sample: str, reading: Reading) -> bool:
    given = [values for item in items if (values := _given(item, sample, reading))]
    return any(each != given[0] for each in given)


def _given(item: InspectedItem, sample: str, reading: Reading) -> list[Any]:
    found = finding_on(item, sample)
    sent = found.readings.get(reading.name, []) if found else []
    return sent if isinstance(sent, list) else [sent]
