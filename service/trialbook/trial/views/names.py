"""Verdicts, figures, events and records as people read them, in pages, sheets and messages alike."""

from typing import NamedTuple

from trialbook.core.questions import record_number as record_number
from trialbook.language import Text, pgettext
from trialbook.trial.figures.warnings import TrialWarning
from trialbook.trial.state import TrialState

VERDICT_NAMES: dict[str | None, Text] = {
    "pass": Text("Pass"),
    "fail": Text("Fail"),
    "incomplete": Text("Incomplete"),
    "in_progress": Text("In progress"),
    None: Text("Tracking only"),
}
HEAD_HASH = Text("Head hash")


class FigureName(NamedTuple):
    """`unit` is empty for a count, a fraction and money."""

    name: Text
    unit: str = ""

    @property
    def heading(self) -> Text:
        with_unit = Text("{name} ({unit})").fill(name=self.name, unit=self.unit)
        return with_unit if self.unit else self.name


FIGURE_NAMES = {
    "operating_hours": FigureName(Text("Operating hours"), "h"),
    "logged_hours": FigureName(Text("Logged hours, also past the cut"), "h"),
    "work_hours": FigureName(Text("Work hours"), "h"),
    "area_hm2": FigureName(Text("Area"), "hm²"),
    "faults": FigureName(Text("Counted faults")),
    "repair_hours": FigureName(Text("Repair hours"), "h"),
    "open_repairs": FigureName(pgettext("how many", "Open repairs")),
    "mtbf_hours": FigureName(Text("MTBF"), "h"),
    "mtbf_lower_hours": FigureName(Text("MTBF lower bound"), "h"),
    "mtbf_lower_as_printed_hours": FigureName(Text("Lower bound as B.2 is printed"), "h"),
    "confidence": FigureName(Text("Confidence")),
    "mttr_hours": FigureName(Text("Mean repair time"), "h"),
    "availability_pct": FigureName(Text("Availability"), "%"),
    "parts_cost": FigureName(Text("Parts cost")),
    "parts_cost_rate_pct": FigureName(Text("Damaged-part cost rate"), "%"),
    "work_to_first_fault_hm2_per_m": FigureName(Text("Work before first fault"), "hm²/m"),
}

EVENT_NAMES = {
    "trial_opened": Text("Trial opened"),
    "machine_enrolled": Text("Machine enrolled"),
    "hours_logged": Text("Shift"),
    "meter_read": Text("Meter reading"),
    "meter_replaced": Text("Meter replaced"),
    "fault_reported": Text("Fault"),
    "repair_logged": Text("Repair"),
    "maintenance_logged": Text("Planned maintenance"),
    "machine_renamed": Text("Machine renamed"),
    "fault_ruled": Text("Ruling"),
    "question_answered": Text("Question answered"),
    "objection_raised": Text("Objection"),
    "machine_withdrawn": Text("Machine withdrawn"),
    "record_corrected": Text("Correction"),
    "record_voided": Text("Voiding"),
    "trial_amended": Text("Terms amended"),
    "trial_closed": Text("Trial closed"),
    "trial_reopened": Text("Trial reopened"),
    "report_signed": Text("Report signed"),
    "signature_withdrawn": Text("Signature withdrawn"),
    "report_issued": Text("Report issued"),
    "report_withdrawn": Text("Report withdrawn"),
    "particulars_stated": Text("Particulars of the report"),
    "components_listed": Text("List of components"),
    "component_merged": Text("Components merged"),
    "component_separated": Text("Component separated"),
    "action_recorded": Text("Corrective action"),
    "action_withdrawn": Text("Corrective action withdrawn"),
    "photo_attached": Text("Photo added"),
    "photo_removed": Text("Photo taken off"),
}
_ABOUT_RECORDS = ("fatal_fault", "open_repair", "age_in_doubt", "cut_in_doubt", "long_repair")


def worded_warning(trial: TrialState, given: TrialWarning) -> Text:
    """With records by number and figures by name, where the API has ids and keys."""
    if given.code in _ABOUT_RECORDS:
        return given.naming([record_number(trial.record(id).sequence) for id in given.subjects])
    if given.code == "nothing_to_judge":
        return given.naming([FIGURE_NAMES[key].name for key in given.subjects])
    return given.text
