"""How each field of an event, and each rule, is labelled, entered and shown."""

from collections.abc import Mapping
from typing import NamedTuple

from trialbook.language import Text, pgettext
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.model.fields import EVENT_FIELDS, UNITS, EventField, label_in
from trialbook.trial.model.rules import PRODUCTION_NAMES, RULE_NAMES, RULE_UNITS
from trialbook.web.wording.issuing_words import STEP_NAMES


class Label(NamedTuple):
    name: Text
    kind: str = "text"
    unit: str | None = None
    choices: Mapping[str, Text] | None = None


def _rule(rule: str, kind: str, unit: str | None = None, **choices: Text) -> tuple[str, Label]:
    return rule, Label(RULE_NAMES[rule].capitalised(), kind, unit, choices or None)


_YES_NO = {"true": Text("Yes"), "false": Text("No")}

RULES = dict(
    [
        *(_rule(rule, "number", unit) for rule, unit in RULE_UNITS.items()),
        _rule("confidence", "number"),
        _rule(
            "judge_on",
            "text",
            point=Text("Point estimate"),
            lower_bound=Text("Lower bound"),
        ),
        _rule(
            "time_basis",
            "text",
            engine=Text("Engine hours"),
            work=Text("Work hours"),
        ),
        _rule("fatal_fails", "boolean", None, **_YES_NO),
    ]
)


def _label(field: EventField) -> Label:
    if field.kind in UNITS:
        return Label(field.label, "number", UNITS[field.kind])
    kind = {"id": "text", "word": "text", "moment": "time"}.get(field.kind, field.kind)
    return Label(field.label, kind, choices=_YES_NO if kind == "boolean" else field.choices)


FIELDS = {
    **{key: _label(field) for key, field in EVENT_FIELDS.items()},
    "name": Label(pgettext("of a trial", "Name")),
    "production": Label(
        Text("Production"),
        choices=PRODUCTION_NAMES,
    ),
    "step": Label(Text("Step"), choices=STEP_NAMES),
    "number": Label(Text("Report no.")),
    "replaces": Label(Text("Replaces")),
    "timezone": Label(Text("Time zone")),
    "currency": Label(Text("Currency")),
    **RULES,
}


def name_in(record_type: str | None, field: str) -> Text:
    return label_in(record_type, field) if field in EVENT_FIELDS else FIELDS[field].name


def changeable(record_type: str) -> dict[str, bool]:
    """The fields that a correction offers, and whether each must have a value.

    `related` is not among them: it follows from `unrelated_reason`. Nor is `severity_unsure`, which a ruling settles.
    """
    stated = RECORD_MODELS[record_type].model_fields
    return {
        name: name == "occurred_at" or stated[name].is_required()
        for name in FIELDS
        if name in stated and name not in ("related", "severity_unsure")
    }
