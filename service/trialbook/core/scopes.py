"""What an event changes and what it rests on, so that a decision made on a stale page can be refused.

A subject is a path, such as `(*RECORDS, 27, "hours")`, and stands for all that lies below it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

Subject = tuple[str | int | bool | None, ...]

EVERYTHING: Subject = ()
SIGNATURES: Subject = ("signatures",)
REPORTS: Subject = ("reports",)  # which are issued, and which is in force
EVENTS: Subject = ("events",)  # by number. Each event changes its own
CONTENT: Subject = ("content",)  # all that a report may print. Every other subject lies below it
RECORDS: Subject = (*CONTENT, "records")  # by number, then by field
TERMS: Subject = (*CONTENT, "terms")
CLOSING: Subject = (*CONTENT, "closing")
PARTICULARS: Subject = (*CONTENT, "particulars")
OBJECTIONS: Subject = (*CONTENT, "objections")  # by the number of what they dispute


class Scope(NamedTuple):
    """An event bears on both: it is refused if another has changed either since its sender looked."""

    changes: Sequence[Subject]
    rests_on: Sequence[Subject] = ()


def fields_of(subject: Subject, changes: Mapping[str, Any]) -> list[Subject]:
    """One subject for each field that is given, also within objects."""
    return [
        each
        for name, value in changes.items()
        for each in (fields_of((*subject, name), value) if isinstance(value, dict) else [(*subject, name)])
    ]


class SubjectIndex:
    """The subjects that the events of a request bear on, each with the position of the first such event."""

    def __init__(self) -> None:
        self._exactly: dict[Subject, int] = {}
        self._within: dict[Subject, int] = {}

    def __bool__(self) -> bool:
        return bool(self._exactly)

    def add(self, subject: Subject, position: int) -> None:
        self._exactly.setdefault(subject, position)
        for above in _up_to(subject):
            self._within.setdefault(above, position)

    def touched_by(self, changed: Subject) -> int | None:
        """The position of an event that bears on this subject, on a part of it, or on what it is a part of."""
        found = (self._within.get(changed), *map(self._exactly.get, _up_to(changed)))
        return min((each for each in found if each is not None), default=None)


def _up_to(subject: Subject) -> Iterator[Subject]:
    return (subject[:length] for length in range(len(subject) + 1))
