"""The sheets of an export that are for reading only: the figures, and the corrections."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from trialbook.core.roles import entered_by
from trialbook.language import Language, Text, pgettext
from trialbook.language.formats import zone_name
from trialbook.sheets.cells.words import written
from trialbook.sheets.fields import FIELDS, REPORT_SHEETS, headings_by_key
from trialbook.sheets.writing import Sheet, Value
from trialbook.trial.figures.deviations import deviations
from trialbook.trial.model.fields import EVENT_FIELDS
from trialbook.trial.model.records import fields
from trialbook.trial.model.rules import PRODUCTION_NAMES
from trialbook.trial.state import TrialState
from trialbook.trial.views.listings import SEVERITY_NAMES, revisions
from trialbook.trial.views.metrics import metrics
from trialbook.trial.views.names import FIGURE_NAMES, HEAD_HASH, VERDICT_NAMES, worded_warning

_FIGURE_HEADINGS = Text("Figure,Value,Limit,Met,Key")
_CORRECTION_HEADINGS = Text("Sequence,Recorded at,Recorded by,Record,Field,Old value,New value,Reason")


def figures_sheet(trial: TrialState, language: Language) -> Sheet:
    rows = [
        [cell.say(language) if isinstance(cell, Text) else cell for cell in row] for row in _figures(trial)
    ]
    headings = _FIGURE_HEADINGS.say(language).split(",")
    return Sheet(REPORT_SHEETS["figures"].say(language), headings, rows, hidden=[len(headings) - 1])


def _figures(trial: TrialState) -> Iterator[tuple[Value | Text, ...]]:
    figures, standard = metrics(trial), trial.terms.standard
    criteria = {str(criterion.name): criterion for criterion in figures.criteria}
    for label, value, key in (
        (pgettext("its id", "Trial"), trial.id, "trial"),
        (pgettext("of a trial", "Name"), trial.terms.name, "name"),
        (Text("Standard"), standard.cited, "standard"),
        (Text("Production"), PRODUCTION_NAMES[trial.terms.production], "production"),
        (Text("Time zone"), zone_name(trial.terms.timezone), "timezone"),
        (Text("Version of the log"), trial.version, "version"),
        (HEAD_HASH, trial.head, "head"),
        (Text("Verdict"), VERDICT_NAMES[figures.verdict], "verdict"),
    ):
        yield label, value, None, None, key
    for key, figure in FIGURE_NAMES.items():
        criterion = criteria.get(key)
        met = None if criterion is None or criterion.met is None else written("related", criterion.met)
        yield figure.heading, getattr(figures, key), criterion.limit if criterion else None, met, key
    for severity, name in SEVERITY_NAMES.items():
        for key, number in getattr(figures.by_severity, severity):
            label = Text("{figure}, {name} only").fill(figure=FIGURE_NAMES[key].heading, name=name)
            yield label, number, None, None, f"by_severity.{severity}.{key}"
    for warning in figures.warnings:
        yield Text("Warning"), worded_warning(trial, warning), None, None, warning.code
    for deviation in deviations(trial):
        yield Text("Deviation"), deviation.text, None, None, None


def corrections_sheet(trial: TrialState, language: Language) -> Sheet:
    rows = sorted(_corrections(trial, language), key=lambda row: row[0])
    headings = _CORRECTION_HEADINGS.say(language).split(",")
    return Sheet(REPORT_SHEETS["corrections"].say(language), headings, rows)


def _corrections(trial: TrialState, language: Language) -> Iterator[tuple[int, *tuple[Value, ...]]]:
    """A row for each field that was changed, and one with all that a voided record said."""
    for id in trial.revisions:
        last = fields(trial.record(id))
        names = headings_by_key(last["type"], language)
        for revision in revisions(trial, id)[1:]:
            when = datetime.fromisoformat(revision.recorded_at).astimezone(trial.terms.zone)
            who = entered_by(revision.recorded_by, revision.made_by).say(language)
            lead = (revision.sequence, when.replace(tzinfo=None, microsecond=0), who, id)
            if revision.changes is None:
                said = "; ".join(
                    f"{names[key]}: {_cell(key, value, language)}"
                    for key, value in last.items()
                    if key in names
                )
                yield *lead, Text("(voided)").say(language), said, None, revision.reason
            for key, value in (revision.changes or {}).items():
                values = ((revision.previous or {}).get(key), value)
                old, new = (_cell(key, it, language) for it in values)
                yield (
                    *lead,
                    names.get(key) or EVENT_FIELDS[key].label.say(language),
                    old,
                    new,
                    revision.reason,
                )


def _cell(key: str, value: Any, language: Language) -> Value:
    is_word = value is not None and key in FIELDS and FIELDS[key].kind == "word"
    return written(key, value).say(language) if is_word else value
