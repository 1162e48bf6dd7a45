"""The API's codes and keys as people read them. Words used on one page only are in its template."""

from typing import NamedTuple

from trialbook.core import roles
from trialbook.language import Text
from trialbook.trial.model import fields, limits
from trialbook.trial.views import listings, names
from trialbook.trial.views.overview import TrialCard


class Term(NamedTuple):
    name: Text
    meaning: Text


# T/CAMA 118 B.3.2 to B.3.5, put as an operator would.
SEVERITIES = {
    "fatal": Term(
        fields.SEVERITY_LABELS["fatal"],
        Text("The machine is wholly out of action, the loss is heavy, or someone was hurt or put in danger."),
    ),
    "serious": Term(
        fields.SEVERITY_LABELS["serious"],
        Text("It works far worse, or a main part is ruined."),
    ),
    "general": Term(
        fields.SEVERITY_LABELS["general"],
        Text("It works worse or an ordinary part broke, and the tools and spares on board easily fix it."),
    ),
    "minor": Term(
        fields.SEVERITY_LABELS["minor"],
        Text("Only a nuisance: work goes on, and an adjustment or the daily service clears it."),
    ),
}

UNRELATED_REASONS = fields.UNRELATED_REASONS


class Toned(NamedTuple):
    tone: str
    name: Text


_TONES = {"pass": "good", "fail": "bad", "incomplete": "warn", "in_progress": "busy", None: "plain"}
VERDICTS = {verdict: Toned(_TONES[verdict], name) for verdict, name in names.VERDICT_NAMES.items()}
EXCLUSIONS = listings.EXCLUSION_NAMES
FIGURES = names.FIGURE_NAMES
LIMIT_ON = limits.LIMIT_ON
EVENTS = names.EVENT_NAMES
HEAD_HASH = names.HEAD_HASH
entered_by = roles.entered_by


def state_of(trial: TrialCard) -> Toned:
    """The verdict, except that a running trial with no hope says so."""
    if trial.verdict == "in_progress" and not trial.can_still_pass:
        return Toned("bad", Text("Cannot pass"))
    return VERDICTS[trial.verdict]


def relation(is_related: bool) -> Text:
    """As a ruling has it."""
    return Text("Related (B.2.2)") if is_related else EXCLUSIONS["unrelated"]
