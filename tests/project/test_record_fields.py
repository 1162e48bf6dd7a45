"""A field of a record cannot be half added: what it lacks is named."""

import pytest
from pydantic import create_model

from trialbook.sheets import fields as sheets
from trialbook.trial.model.events import RECORD_MODELS, FaultReported
from trialbook.trial.views.listings import FaultView, MachineView, RepairView
from trialbook.web.wording import labels

LISTINGS = {"machine_enrolled": MachineView, "fault_reported": FaultView, "repair_logged": RepairView}


def missing(record_type, model):
    columns = {sheets.event_key(record_type, name) for name in sheets.FIELDS}
    places = {
        "a description in trial/model/fields.py": labels.FIELDS,
        "a heading in that description": columns,
    }
    if record_type in LISTINGS:
        # A repair is listed inside its fault.
        places["a place in trial/views/listings.py"] = {"fault", *LISTINGS[record_type].model_fields}
    return [
        f"{name} needs {place}"
        for name in model.model_fields
        for place, known in places.items()
        if name not in ("type", "id", "made_by", "severity_unsure") and name not in known
    ]


@pytest.mark.parametrize("record_type", RECORD_MODELS)
def test_every_field_has_a_label_a_heading_and_a_listing(record_type):
    assert missing(record_type, RECORD_MODELS[record_type]) == []


def test_a_field_that_is_only_on_its_model_is_told_what_it_lacks():
    model = create_model("WithWeather", __base__=FaultReported, weather=(str | None, None))
    assert missing("fault_reported", model) == [
        "weather needs a description in trial/model/fields.py",
        "weather needs a heading in that description",
        "weather needs a place in trial/views/listings.py",
    ]
