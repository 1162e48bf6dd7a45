"""A corrective action's figures in words, for its page and the report."""

from trialbook.analysis.actions import Action, Rate
from trialbook.language import Text, listed
from trialbook.language.formats import UNDEFINED, Number


def scope(action: Action) -> Text:
    return Text("{kind}, on {machines}").fill(
        kind=Text("Design change") if action.design_change else Text("Change of upkeep or use"),
        machines=listed(action.machines) if action.machines else Text("all machines"),
    )


def headings(action: Action) -> list[Text]:
    return [
        Text("Hours run"),
        Text("Counted faults"),
        Text("Faults in 100 h"),
        Text("{c} % bounds").fill(c=Number(100 * action.confidence)),
    ]


def periods(action: Action) -> list[list[Text | str]]:
    """Each row is a period's name, then its figures under `headings`."""
    return [
        [
            Text("Before the action"),
            Number(action.hours_before),
            Number(action.faults_before),
            *_rate(action.rate_before),
        ],
        [
            Text("Since the action"),
            Number(action.hours_since),
            Number(action.faults_since),
            *_rate(action.rate_since),
        ],
    ]


def _rate(rate: Rate | None) -> list[Text | str]:
    if rate is None:
        return [UNDEFINED, UNDEFINED]
    places = 2 if rate.upper >= 1 else 4
    interval = Text("{low} to {high}").fill(low=Number(rate.lower, places), high=Number(rate.upper, places))
    return [Number(rate.per_100_hours, places), interval]
