"""Events as a trial's state holds them. As texts or dictionaries they would take more memory than all the rest.

A packed event is the number of its *form*, which is its type and the names of its fields, and then its values as JSON.
"""

import threading
from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

import orjson

from trialbook.core.hash_chain import Event

_NUMBER_BYTES = 3


class _Form(NamedTuple):
    type: str
    names: tuple[str, ...]  # sorted, as in the log
    type_at: int


# There are only as many forms as the models of the events allow, so none is ever forgotten.
_forms: dict[bytes, _Form] = {}
_packers: dict[
    tuple[str, ...], tuple[bytes, Callable[[Event], object]]
] = {}  # by type and names, in any order
_numbers: dict[_Form, bytes] = {}
_lock = threading.Lock()


def pack(event: Event) -> bytes:
    """Equal events give equal bytes. The bytes mean nothing to another process."""
    key = (event["type"], *event)
    number, values_of = _packers.get(key) or _new_packer(key)
    return number + orjson.dumps(values_of(event), option=orjson.OPT_SORT_KEYS)


def _new_packer(key: tuple[str, ...]) -> tuple[bytes, Callable[[Event], object]]:
    names = sorted(key[1:])
    form = _Form(key[0], tuple(names), names.index("type"))
    names.remove("type")
    with _lock:
        number = _numbers.setdefault(form, len(_numbers).to_bytes(_NUMBER_BYTES))
        _forms[number] = form
        _packers[key] = (
            number,
            itemgetter(*names),
        )  # every event has an id and a sequence, so it gives a tuple
    return _packers[key]


def unpack(packed: bytes) -> Event:
    form, values = _forms[packed[:_NUMBER_BYTES]], orjson.loads(packed[_NUMBER_BYTES:])
    values.insert(form.type_at, form.type)
    return dict(zip(form.names, values, strict=True))


def type_of(packed: bytes) -> str:
    return _forms[packed[:_NUMBER_BYTES]].type


def has_field(packed: bytes, name: str) -> bool:
    return name in _forms[packed[:_NUMBER_BYTES]].names
