"""The texts of events as a trial's state holds them. Whole, they would take as much memory as all the rest.

What most texts have in common is replaced by a control character, of which JSON holds none. A text that is not
ASCII is held as its UTF-8, a character for each byte: one Chinese word would otherwise double all of it.
"""

from collections.abc import Callable

_OF_A_SHIFT = (
    '{"fingerprint":"',
    '","occurred_at":"',
    '","recorded_at":"',
    'Z","recorded_by":"',
    '","schema":1,"sequence":',
    ',"stream":"trial/',
    '","type":"hours_logged"',
)
_OF_OTHERS = (*_OF_A_SHIFT[1:6], '","fingerprint":"', '","id":"', '","import_id":"', '","token_id":"')
_OF_A_FAULT = (
    '"description":"',
    '","machine":"',
    ',"schema":1,"sequence":',
    ',"severity":"',
    '","type":"fault_reported"',
)
_OF_A_REPAIR = (
    '{"ended_at":"',
    '","fault":"row-',
    '","finished":true,"id":"',
    ',"started_at":"',
    '","type":"repair_logged"',
)
_OF_A_VOID = ('","reason":"', '","recorded_as":"', '","target":"', '","type":"record_voided"')
_PARTS = dict.fromkeys((*_OF_A_SHIFT, *_OF_OTHERS, *_OF_A_FAULT, *_OF_A_REPAIR, *_OF_A_VOID))
_MARKS = {part: chr(code) for code, part in enumerate(_PARTS)}
assert max(_MARKS.values()) < " "


def _packer(*parts: str) -> Callable[[str], str]:
    """Each part costs a search, in a replay too, so a type of event looks only for its own."""
    marks = [(part, _MARKS[part]) for part in parts]

    def pack(text: str) -> str:
        if not text.isascii():
            text = text.encode().decode("latin-1")
        if text:
            for part, mark in marks:
                text = text.replace(part, mark)
        return text

    return pack


pack_shift = _packer(*_OF_A_SHIFT)
pack_fault = _packer(*_OF_OTHERS, *_OF_A_FAULT)
pack_repair = _packer(*_OF_OTHERS, *_OF_A_REPAIR)
pack_revision = _packer(*_OF_OTHERS, *_OF_A_VOID)


_ALL_MARKED, _SHIFT_MARKED = list(_MARKS.items()), [(part, _MARKS[part]) for part in _OF_A_SHIFT]


def unpack(packed: str, *, is_shift: bool = False) -> str:
    for part, mark in _SHIFT_MARKED if is_shift else _ALL_MARKED:
        if mark in packed:
            packed = packed.replace(mark, part)
    return packed if packed.isascii() else packed.encode("latin-1").decode()
