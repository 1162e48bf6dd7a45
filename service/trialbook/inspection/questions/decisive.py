"""Which results a doubt bears on. It is decisive if the verdict would be another without them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from trialbook.inspection.lot import Outcome, Verdict, judge
from trialbook.inspection.scheme import Item
from trialbook.inspection.state import InspectionState
from trialbook.topics.questions import Doubt

_MOST_TOGETHER = 30

# Asked of an item and a sample. For an item from a trial, the sample is None or the spare.
Affected = Callable[[Item, str | None], bool]


@dataclass(frozen=True)
class Decisive:
    """Call it to learn whether the verdict moves without these results, alone or once those of `others` are gone."""

    inspection: InspectionState
    bears: Affected
    others: Sequence[Affected] = ()

    def __call__(self) -> bool:
        return any(
            _verdict_without(self.inspection, gone) != _verdict_without(self.inspection, [*gone, self.bears])
            for gone in ([(), self.others] if self.others else [()])
        )


def tried_together(inspection: InspectionState, doubts: Sequence[Doubt]) -> Iterator[Doubt]:
    """Two failed results that are both in doubt may reject a lot that neither rejects alone."""
    own = {
        each.id: each.decisive
        for each in doubts
        if isinstance(each.decisive, Decisive) and not inspection.answers.holding(each.id, each.basis)
    }
    for each in doubts:
        others = (
            [other.bears for id, other in own.items() if id != each.id] if len(own) <= _MOST_TOGETHER else []
        )
        yield each._replace(decisive=replace(own[each.id], others=others)) if each.id in own else each


def _verdict_without(inspection: InspectionState, gone: Sequence[Affected]) -> Verdict:
    def without(outcomes: list[Outcome]) -> list[Outcome]:
        items = inspection.terms.items
        return [
            o._replace(conforming=None) if any(bears(items[o.item], o.sample) for bears in gone) else o
            for o in outcomes
        ]

    spare = inspection.terms.particulars.spare
    on_spare = without(inspection.outcomes(spare)) if spare else []
    return judge(inspection.scheme.accept, without(inspection.outcomes()), on_spare).verdict


def on_everything(item: Item, sample: str | None) -> bool:
    return True


def on_measurements(item: Item, sample: str | None) -> bool:
    return not item.from_trial and any(not figure.optional for figure in item.figures)


def on_field_work(item: Item, sample: str | None) -> bool:
    """What can be measured at the factory does not depend on the field."""
    return on_measurements(item, sample) and "factory" not in item.kinds


def on_event(inspection: InspectionState, *ids: str) -> Affected:
    """The results that come from these records, or from the trials that these events linked."""

    def bears(item: Item, sample: str | None) -> bool:
        found = inspection.finding(item, sample)
        return found is not None and found.record in ids

    return bears


def on_declared(inspection: InspectionState, name: str) -> Affected:
    judged = {
        item.id
        for item in inspection.scheme.items
        if any(limit.declared == name for figure in item.figures for limit in figure.limits)
    }
    return lambda item, sample: item.id in judged
