"""The stored form of an event, and the hash that chains it to the one before (docs/evidence.md)."""

from collections.abc import Mapping
from hashlib import sha256
from typing import Any, NamedTuple

import orjson

SCHEMA = 1
NO_HASH = "0" * 64
ENVELOPE = frozenset(
    {"schema", "stream", "sequence", "id", "recorded_at", "recorded_by", "token_id", "fingerprint"}
    | {"made_by", "received_at", "first_recorded_at", "import_id", "import_file", "undoes", "seen"}
    | {"handed_in_by"}
)

Event = dict[str, Any]


class Link(NamedTuple):
    """An event as the log holds it. `text` has the whole event but its hash."""

    sequence: int
    id: str
    text: str
    hash: str


def canonical(value: Mapping[str, Any]) -> str:
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS).decode()


def link_hash(previous: str, text: str) -> str:
    return sha256((previous + text).encode()).hexdigest()


def fingerprint(sent: Mapping[str, Any]) -> str:
    """Tells a retry from another event with the same id, by what was sent before any default."""
    return sha256(orjson.dumps(sent, option=orjson.OPT_SORT_KEYS)).hexdigest()[:32]


def arrival(event: Mapping[str, Any]) -> str:
    """When the event came. `recorded_at` cannot come back from a clock that was ahead, and `received_at` can."""
    return str(event.get("received_at") or event["recorded_at"])


def line(text: str, hash: str) -> str:
    """The event with its hash put first, so that the hashed text can be cut out again byte for byte."""
    return f'{{"hash":"{hash}",{text[1:]}'
