"""What warrants a second look before a report is signed or issued (docs/reports.md)."""

from typing import NamedTuple

from trialbook.inspection import second_look
from trialbook.inspection.overview import InspectionDetail
from trialbook.inspection.stream import Inspection
from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.logbook.inspections import TRIAL_MOVED, inspection_detail
from trialbook.logbook.issuing import context_of
from trialbook.standards.catalog import Catalog
from trialbook.trial.stream import Trial


class Outside(NamedTuple):
    """What a state alone cannot tell a signer."""

    context: str
    moved_trials: list[Text]
    stops: list[Text]  # all that leaves the conclusion unfounded, the moved trials included


def slips_of(state: Trial | Inspection, standards: Catalog) -> list[Text]:
    """Those in the particulars."""
    if isinstance(state, Inspection):
        return second_look.of_inspection(state)
    standard = standards.get(state.terms.standard.id)
    return second_look.of_trial(state, standard.inspection if standard else None)


def outside_of(logbook: Logbook, kind: type[Trial | Inspection], id: str) -> Outside:
    """It reads other streams, so call it while none is held."""
    context = context_of(logbook, kind, id)
    if kind is Trial:
        return Outside(context, [], [])
    whole = inspection_detail(logbook, id)
    moved = [each.worded() for each in whole.warnings if each.code in TRIAL_MOVED]
    return Outside(context, moved, [*moved, *undecided(whole)])


def undecided(whole: InspectionDetail) -> list[Text]:
    if whole.verdict != "undecided" or whole.status == "open":
        return []
    if any(each.retest for each in whole.missing):
        return [Text("The lot is undecided, because the retest on the spare is missing.")]
    return [Text("The lot is undecided, because results are missing.")]
