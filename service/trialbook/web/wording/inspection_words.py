"""An inspection's codes and keys as people read them."""

from collections.abc import Mapping
from typing import NamedTuple

from trialbook.inspection.event_words import PARTICULAR_NAMES
from trialbook.inspection.event_words import written as written
from trialbook.inspection.overview import InspectionDetail, InspectionWarning
from trialbook.inspection.ranges import Quantity
from trialbook.inspection.state import InspectionRevision
from trialbook.inspection.terms import sample_name as sample_name
from trialbook.language import Text, pgettext

KINDS = {"type": Text("Type inspection"), "factory": Text("Factory inspection")}
RELATIONS = {">=": "≥", "<=": "≤", ">": ">"}
VERDICTS = {
    "accepted": ("good", Text("Accepted")),
    "rejected": ("bad", Text("Rejected")),
    "undecided": ("busy", Text("Undecided")),
}
RESULTS = {
    True: ("good", Text("Conforms")),
    False: ("bad", Text("Fails")),
    None: ("plain", Text("Missing")),
}
REVISIONS = {
    "record_corrected": pgettext("what an event did", "Corrected"),
    "record_voided": pgettext("what an event did", "Voided"),
    "trial_linked": Text("Trial replaced"),
    "trial_unlinked": Text("Trial unlinked"),
    "inspection_amended": Text("Amended"),
    "inspection_reopened": Text("Reopened"),
}


class Trait(NamedTuple):
    """A field of a configuration: a number in `unit`, or one of `choices`."""

    label: Text
    choices: Mapping[object, Text] | None = None
    unit: str = ""

    @property
    def options(self) -> list[tuple[str, Text | str]]:
        """For a select, which starts blank so that nothing is chosen unawares."""
        return [("", ""), *((str(value).lower(), label) for value, label in (self.choices or {}).items())]


TRAITS = {
    "running_gear": Trait(
        Text("Running gear"),
        {"wheeled": Text("Wheeled"), "tracked": Text("Tracked")},
    ),
    "mass_kg": Trait(Text("Machine mass"), unit="kg"),
    "cab": Trait(
        Text("Cab"),
        {
            "sealed": Text("Sealed"),
            "ordinary": Text("Ordinary"),
            "simple": Text("Simple"),
            "none": pgettext("cab", "None"),
        },
    ),
    "rows": Trait(Text("Rows")),
    "drive": Trait(
        Text("Drive"),
        {
            "riding": Text("Self-propelled, ridden"),
            "walking": Text("Self-propelled, walk-behind"),
            "mounted": Text("On a tractor"),
        },
    ),
    "parking_control": Trait(
        Text("Parking brake control"),
        {"hand": Text("Hand"), "foot": Text("Foot")},
    ),
    "hydraulics": Trait(Text("Hydraulics"), {True: Text("Fitted"), False: Text("None")}),
}
FIELDS = {
    **PARTICULAR_NAMES,
    "sample": Text("Sample"),
    "item": Text("Item"),
    "conforming": Text("Check"),
    "note": Text("Note"),
    "occurred_at": pgettext("of an inspection", "Date"),
    "trial.id": Text("Trial"),
    "trial.version": Text("Trial version"),
}


def warning_text(inspection: InspectionDetail, warning: InspectionWarning) -> Text:
    if warning.code not in ("unclassed_item_missed", "run_to_repeat"):
        return warning.worded()
    return warning.worded([item.name.text for item in inspection.items if item.id in warning.subjects])


def changes(
    inspection: InspectionDetail, declared: list[Quantity], revision: InspectionRevision
) -> list[tuple[Text | str, Text | str, Text | str]]:
    """Each changed field's label, with its value before and after."""
    readings = [each for item in inspection.items if item.id == revision.item for each in item.readings]
    labels = FIELDS | {f"configuration.{name}": trait.label for name, trait in TRAITS.items()}
    labels |= {f"readings.{each.name}": each.label.text for each in readings}
    labels |= {f"declared.{each.name}": each.label.text for each in declared}
    entered = {f"readings.{each.name}": each.entered_in for each in readings}

    def said(name: str, value: object) -> Text | str:
        trait = TRAITS.get(name.removeprefix("configuration."))
        if trait and trait.choices and value is not None:
            return trait.choices[value]
        if value is not None and (unit := entered.get(name)):
            return f"{written(value, unit)} {unit.unit}"
        if name in ("spare", "sample") and isinstance(value, str):
            return sample_name(value)
        return RESULTS[value][1] if isinstance(value, bool) else written(value)

    return [
        (labels.get(name, name), said(name, before), said(name, revision.after[name]))
        for name, before in revision.before.items()
    ]
