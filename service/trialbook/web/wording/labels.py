"""How each field of an event, and each rule, is labelled, entered and shown."""

from collections.abc import Mapping
from typing import NamedTuple

from trialbook.language import Text, pgettext
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.model.rules import PRODUCTION_NAMES, RULE_NAMES, RULE_UNITS
from trialbook.web.wording.issuing_words import STEP_NAMES
from trialbook.web.wording.words import SEVERITIES, UNRELATED_REASONS

MONEY = "¤"  # stands for the trial's currency


class Label(NamedTuple):
    name: Text
    kind: str = "text"
    unit: str | None = None
    choices: Mapping[str, Text] | None = None


def _number(name: Text, unit: str) -> Label:
    return Label(name, "number", unit)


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

FIELDS = {
    "machine": Label(pgettext("its id", "Machine")),
    "fault": Label(Text("Fault"), "record"),
    "target": Label(Text("Record"), "record"),
    "caption": Label(Text("Caption")),
    "sha256": Label(Text("Photo")),
    "to": Label(Text("New name")),
    "question": Label(Text("Question")),
    "role": Label(
        pgettext("of a machine", "Role"), choices={"test": Text("On test"), "spare": Text("Spare")}
    ),
    "model": Label(Text("Model")),
    "ex_works_cost": _number(Text("Ex-works cost"), MONEY),
    "working_width_m": _number(Text("Working width"), "m"),
    "meter_start": _number(Text("Hour meter at the start"), "h"),
    "hours": _number(Text("Engine hours"), "h"),
    "work_hours": _number(Text("Work hours"), "h"),
    "shift_hours": _number(Text("Length of the shift"), "h"),
    "area_hm2": _number(Text("Area"), "hm²"),
    "mass_t": _number(Text("Mass"), "t"),
    "fuel_kg": _number(Text("Fuel"), "kg"),
    "reading": _number(Text("Hour meter"), "h"),
    "old_reading": _number(Text("Old meter’s last reading"), "h"),
    "new_reading": _number(Text("New meter’s first reading"), "h"),
    "severity": Label(Text("Severity"), choices={code: term.name for code, term in SEVERITIES.items()}),
    "related": Label(Text("Related"), "boolean", choices=_YES_NO),
    "unrelated_reason": Label(Text("Unrelated because"), choices=UNRELATED_REASONS),
    "caused_by": Label(Text("Consequence of"), "record"),
    "component": Label(Text("Component")),
    "into": Label(Text("Merged into")),
    "components": Label(Text("Components")),
    "machines": Label(Text("Machines")),
    "faults": Label(Text("Faults that led to it"), "record"),
    "design_change": Label(Text("Design change"), "boolean", choices=_YES_NO),
    "at_hours": _number(Text("Machine’s total hours"), "h"),
    "meter_reading": _number(Text("Hour meter at the fault"), "h"),
    "at_area_hm2": _number(Text("Machine’s total area"), "hm²"),
    "repair_hours": _number(Text("Repair time"), "h"),
    "started_at": Label(Text("Started"), "time"),
    "ended_at": Label(Text("Ended"), "time"),
    "finished": Label(Text("Repair finished"), "boolean", choices=_YES_NO),
    "parts_cost": _number(Text("Parts cost"), MONEY),
    "occurred_at": Label(Text("When"), "time"),
    "description": Label(Text("What happened"), "paragraph"),
    "action": Label(Text("What was done"), "paragraph"),
    "cause": Label(Text("Cause"), "paragraph"),
    "answer": Label(Text("Answer"), "paragraph"),
    "text": Label(Text("Objection"), "paragraph"),
    "note": Label(Text("Note"), "paragraph"),
    "reason": Label(Text("Reason"), "paragraph"),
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
    """`hours` are engine hours in a shift, repair time in a repair, and the time that maintenance took."""
    if (record_type, field) == ("maintenance_logged", "hours"):
        return Text("Maintenance time")
    return FIELDS["repair_hours" if (record_type, field) == ("repair_logged", "hours") else field].name


def changeable(record_type: str) -> dict[str, bool]:
    """The fields that a correction offers, and whether each must have a value.

    `related` is not among them: it follows from `unrelated_reason`.
    """
    stated = RECORD_MODELS[record_type].model_fields
    return {
        name: name == "occurred_at" or stated[name].is_required()
        for name in FIELDS
        if name in stated and name != "related"
    }
