"""The particulars of a report and the steps to issue it, as people read them."""

from trialbook.language import Text, pgettext

NOT_ISSUED = Text("Not issued")
SIGNED_BY = {"prepared": Text("Prepared by"), "checked": Text("Checked by"), "approved": Text("Approved by")}
STEP_NAMES = {
    "prepared": pgettext("a report", "preparing"),
    "checked": pgettext("a report", "checking"),
    "approved": pgettext("a report", "approving"),
}
PARTICULARS = {
    "product": Text("Product"),
    "client": Text("Client"),
    "client_address": Text("Client’s address"),
    "manufacturer": Text("Manufacturer"),
    "manufacturer_address": Text("Manufacturer’s address"),
    "site": Text("Test site"),
    "staff": Text("Test staff"),
    "remarks": Text("Remarks"),
    "machines": Text("Serial numbers and build dates"),
    "sampling": Text("Sampling"),
    "conditions": Text("Test conditions"),
    "instruments": Text("Instruments"),
}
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
