"""Texts come back from their packing as they went in."""

import pytest

from trialbook.core.hash_chain import canonical
from trialbook.core.packed_texts import PackedTexts
from trialbook.trial.model import packing


@pytest.mark.parametrize("words", ["Belt", "皮带断 é 🚜", '\0\1\n","type":"fault_reported"'])
def test_an_event_is_unpacked_to_the_same_text(words):
    text = canonical({"description": words, "id": "row-1", "machine": words, "type": "fault_reported"})
    for pack in (packing.pack_shift, packing.pack_fault, packing.pack_repair, packing.pack_revision):
        assert packing.unpack(pack(text)) == text
    assert max(packing.pack_fault(text)) <= "\xff"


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
