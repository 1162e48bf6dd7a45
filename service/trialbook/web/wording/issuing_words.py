"""The particulars of a report and the steps to issue it, as people read them."""

from trialbook.core.hash_chain import Event
from trialbook.core.questions import record_number
from trialbook.core.streams import State
from trialbook.language import Text, pgettext
from trialbook.topics import issuing
from trialbook.topics.particulars import PARTICULAR_NAMES

NOT_ISSUED = Text("Not issued")
SIGNED_BY = {"prepared": Text("Prepared by"), "checked": Text("Checked by"), "approved": Text("Approved by")}
STEP_NAMES = issuing.STEP_NAMES
PARTICULARS = PARTICULAR_NAMES
SERIAL_NUMBER, BUILT_ON = Text("Serial number"), Text("Build date")
SAMPLING = {
    "source": Text("How they were chosen"),
    "place": Text("Place of sampling"),
    "lot": pgettext("of machines", "Lot"),
    "lot_size": Text("Machines in the lot"),
    "sampled_on": Text("Date of sampling"),
    "sampled_by": Text("Sampled by"),
    "received_on": Text("Date received"),
}
SOURCES = {
    "factory": Text("Drawn at the factory"),
    "dealer": Text("Drawn at a dealer"),
    "user": Text("Drawn from users"),
    "submitted": Text("Submitted by the client"),
}
INSTRUMENT = {
    "name": Text("Instrument"),
    "serial_number": Text("Model and number"),
    "range": pgettext("of an instrument", "Range"),
    "accuracy": Text("Accuracy"),
    "calibrated_on": Text("Calibrated on"),
    "calibration_due": Text("Calibration due"),
}


def change_in_words(state: State, event: Event) -> Text:
    said = Text("{number} by {name}: {what}")
    return said.fill(
        number=record_number(event["sequence"]), name=event["recorded_by"], what=state.in_words(event)
    )
