"""What an event of an inspection did, in one phrase, for someone who has not seen it."""

from collections.abc import Iterator, Mapping
from typing import Any

from trialbook.core.hash_chain import Event
from trialbook.core.questions import record_number
from trialbook.inspection.ranges import EntryUnit
from trialbook.inspection.state import InspectionState
from trialbook.inspection.terms import sample_name
from trialbook.language import Text, joined, pgettext, verbatim
from trialbook.language.rounding import shown
from trialbook.trial.views import names
from trialbook.trial.views.event_words import labelled, phrase, shortened, stated

EVENT_NAMES = {
    **names.EVENT_NAMES,
    "inspection_opened": Text("Inspection opened"),
    "item_recorded": Text("Item recorded"),
    "trial_linked": Text("Trial linked"),
    "trial_unlinked": Text("Trial unlinked"),
    "inspection_amended": Text("Inspection amended"),
    "inspection_closed": Text("Inspection closed"),
    "inspection_reopened": Text("Inspection reopened"),
}
PARTICULAR_NAMES = {
    "name": Text("Name"),
    "maker": Text("Maker"),
    "model": Text("Model"),
    "place": Text("Place"),
    "samples": Text("Samples"),
    "spare": pgettext("in an inspection", "Spare"),
}
_AMENDED = {
    **PARTICULAR_NAMES,
    "configuration": Text("Configuration of the machine"),
    "declared": Text("Declared values"),
}


def written(value: object, entered: EntryUnit | None = None) -> str:
    """A value as it was entered, unrounded. The rows of a table are set apart by semicolons."""
    if isinstance(value, list):
        between = "; " if value and isinstance(value[0], list) else ", "
        return between.join(written(each, entered) for each in value) or "—"
    if isinstance(value, int | float):
        return shown(entered.measured(value) if entered else float(value), 17)
    return "—" if value is None else str(value)


def in_words(inspection: InspectionState, event: Event) -> Text:
    revision = inspection.revisions.get(event["sequence"])
    target = inspection.record(event.get("target", ""))
    place = (
        target.place
        if target
        else (revision.sample, revision.item)
        if revision
        else (event.get("sample"), event.get("item"))
    )
    number = inspection.number_of(event["target"]) if "target" in event else event["sequence"]
    item = inspection.terms.items.get(place[1] or "")
    about, details = None, []
    if item and number:
        description = joined([item.name.text, Text("Sample {id}").fill(id=sample_name(place[0] or ""))])
        about = Text("{number} ({description})").fill(number=record_number(number), description=description)
        values = event.get("changes", event)
        for reading in item.readings:
            if reading.name in (values.get("readings") or {}):
                old = [revision.before.get(f"readings.{reading.name}")] if revision else []
                said = (
                    written(each, reading.entered_in) for each in [*old, values["readings"][reading.name]]
                )
                details.append(labelled(reading.label.text, joined(said, verbatim(" → "))))
        if values.get("conforming") is not None:
            details.append(Text("Conforms") if values["conforming"] else Text("Fails"))
        details += stated(inspection, {**event, "note": values.get("note")}, inspection.zone.key)
    elif event["type"] == "inspection_amended":
        details += _amendments(event["changes"])
    else:
        details += stated(inspection, event, inspection.zone.key)
    return phrase(EVENT_NAMES[event["type"]], about, details)


def _amendments(changes: Mapping[str, Any]) -> Iterator[Text]:
    for name, value in changes.items():
        yield labelled(_AMENDED[name], shortened(value)) if isinstance(value, str) else _AMENDED[name]
