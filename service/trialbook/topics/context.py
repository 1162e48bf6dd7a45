"""What a report prints from beyond its log, as a short digest that each signature and issue notes."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from trialbook.language import Text
from trialbook.topics.questions import basis_of, digest

Context = Annotated[
    str,
    Field(
        pattern="^[0-9a-f]{16}$",
        description="A digest of what the report prints from beyond its log, as `GET …/issuing` gives it. "
        "It is refused if that has changed. By default the server puts in the present one.",
    ),
]

_HALF = 8  # The first half is of the station, and the second of the warnings.
_NO_STATION = "0" * _HALF


def context_from(station: object, warnings: Sequence[str]) -> str:
    """`warnings` are the codes of those that come from other logs."""
    of_station = basis_of(digest(station))[:_HALF] if station else _NO_STATION
    return of_station + basis_of(digest(warnings))[:_HALF]


def context_holds(signed: str | None, now: str | None) -> bool:
    """A new station may be named after its first signatures. Its name is no news to those who work there."""
    return signed is None or now is None or signed in (now, _NO_STATION + now[_HALF:])


def context_changes(signed: str | None, now: str | None) -> list[Text]:
    if signed is None or now is None:
        return []
    station, warnings = (
        Text("the name or address of the testing body"),
        Text("a warning about a linked trial or an earlier inspection"),
    )
    parts = ((station, slice(_HALF)), (warnings, slice(_HALF, None)))
    return [name for name, half in parts if signed[half] != now[half]]
