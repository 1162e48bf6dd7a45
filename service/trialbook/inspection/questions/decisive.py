"""Which results a doubt bears on. It is decisive if the verdict would be another without them."""

from collections.abc import Callable
from functools import partial

from trialbook.inspection.lot import Outcome, judge
from trialbook.inspection.scheme import Item
from trialbook.inspection.state import InspectionState

# Asked of an item and a sample. For an item from a trial, the sample is None or the spare.
Affected = Callable[[Item, str | None], bool]


def decisive(inspection: InspectionState, bears: Affected) -> Callable[[], bool]:
    return partial(_moves_verdict, inspection, bears)


def _moves_verdict(inspection: InspectionState, bears: Affected) -> bool:
    def without(outcomes: list[Outcome]) -> list[Outcome]:
        items = inspection.terms.items
        return [o._replace(conforming=None) if bears(items[o.item], o.sample) else o for o in outcomes]

    spare = inspection.terms.particulars.spare
    on_spare = without(inspection.outcomes(spare)) if spare else []
    left = judge(inspection.scheme.accept, without(inspection.outcomes()), on_spare)
    return left.verdict != inspection.lot().verdict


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
