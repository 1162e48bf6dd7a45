"""Every table that lists types of event agrees with the event models, so that none can be half added."""

from typing import get_args

import pytest

from trialbook.core.streams import Draft
from trialbook.inspection import event_words
from trialbook.inspection import events as inspection_events
from trialbook.sheets.cells.words import choices, read_word
from trialbook.sheets.fields import FIELDS, RECORD_FIELDS, RECORD_SHEETS, event_key
from trialbook.topics.issuing import Issuing
from trialbook.topics.photos import Photos
from trialbook.trial.model.events import EVENT_MODELS, RECORD_MODELS
from trialbook.trial.model.records import READERS
from trialbook.trial.views.names import EVENT_NAMES
from trialbook.web.wording import inspection_words, labels

ENVELOPE = {"id", "type", "made_by"}
TABLES_OF_RECORDS = {
    "how it is folded": READERS,
    "its columns in an export": RECORD_FIELDS,
    "its sheet in an export": [type for _, types in RECORD_SHEETS.values() for type in types],
    "its word in a sheet": [read_word("type", word.en) for word in choices("type")],
}


@pytest.mark.parametrize("models", [EVENT_MODELS, inspection_events.EVENT_MODELS])
def test_each_model_is_listed_under_its_own_type(models):
    for type, model in models.items():
        assert get_args(model.model_fields["type"].annotation) == (type,)


@pytest.mark.parametrize("models", [EVENT_MODELS, inspection_events.EVENT_MODELS])
def test_every_event_says_what_it_changes_and_rests_on(models):
    assert [type for type, model in models.items() if model.scope.__func__ is Draft.scope.__func__] == []


@pytest.mark.parametrize("table", TABLES_OF_RECORDS)
def test_every_type_of_record_is_in_every_table(table):
    assert sorted(TABLES_OF_RECORDS[table]) == sorted(RECORD_MODELS)


def test_every_event_has_a_name():
    assert set(EVENT_NAMES) == {"trial_opened", *EVENT_MODELS}
    assert set(event_words.EVENT_NAMES) >= set(inspection_events.EVENT_MODELS)
    shown_otherwise = {
        "item_recorded",
        "inspection_closed",
        "particulars_stated",
        *Issuing.models,
        *Photos.models,
    }
    shown_otherwise |= {"question_answered", "objection_raised"}
    assert set(inspection_words.REVISIONS) == set(inspection_events.EVENT_MODELS) - shown_otherwise


def test_every_field_of_every_event_has_a_label():
    fields = {name for model in EVENT_MODELS.values() for name in model.model_fields}
    assert fields - ENVELOPE - {"changes", "particulars", "station", "context"} - set(labels.FIELDS) == set()


@pytest.mark.parametrize("type", RECORD_MODELS)
def test_every_field_of_a_record_is_exported_and_can_be_corrected(type):
    fields = set(RECORD_MODELS[type].model_fields) - ENVELOPE - {"severity_unsure"}  # a ruling settles it
    assert set(RECORD_FIELDS[type]) <= set(FIELDS)
    assert {event_key(type, column) for column in ("date", *RECORD_FIELDS[type])} == fields
    assert set(labels.changeable(type)) == fields - {"related"} | {
        "made_by"
    }  # `related` follows from its reason
