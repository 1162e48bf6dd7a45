"""Events and texts come back from their packing as they went in."""

import json

import pytest

from trialbook.core.packed_texts import PackedTexts
from trialbook.trial.model import packing


@pytest.mark.parametrize("words", ["Belt", "皮带断 é 🚜", '\0\1\n","type":"fault_reported"'])
def test_an_event_is_unpacked_as_the_log_has_it(words):
    changes = {"note": words, "hours": 0.1 + 0.2, "area_hm2": None}
    event = {"type": "record_corrected", "sequence": 2**53, "id": words, "changes": changes, "undoes": True}
    packed = packing.pack(event)
    assert json.dumps(packing.unpack(packed)) == json.dumps(event, sort_keys=True)
    assert packed == packing.pack(dict(reversed(event.items())))
    assert packing.type_of(packing.pack(event | {"type": "record_voided"})) == "record_voided"
    assert [packing.has_field(packed, name) for name in ("undoes", "note")] == [True, False]


@pytest.mark.parametrize("length", [0, 499, 500, 501, 1000, 1200])
def test_a_packed_list_can_be_cut_anywhere_and_go_on(length):
    packed, plain = PackedTexts(), [f"第 {number} 条" for number in range(1200)]
    for text in plain:
        packed.append(text)
    assert packed[700] == "第 700 条"
    packed.cut_to(length)
    plain[length:] = map(str, range(600))
    for text in plain[length:]:
        packed.append(text)
    assert list(packed) == plain == [packed[at] for at in range(len(plain))]
