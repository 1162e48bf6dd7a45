"""What became of the records that were changed or voided."""

from collections.abc import Iterator, Mapping

from trialbook.core.hash_chain import Event
from trialbook.trial.model.packing import unpack
from trialbook.trial.model.records import Record


class Revisions(Mapping[str, list[Event]]):
    """By a record's id, its event and those that followed.

    A ruling or renaming that changed it is given the `target` and `changes` of a correction.
    """

    def __init__(self, packed: Mapping[str, tuple[bytes, ...]] | None = None) -> None:
        self._packed = dict(packed or {})

    def add(self, record: Record, packed: bytes) -> None:
        """`record` is as it stood before."""
        self._packed[record.id] = (*self._packed.get(record.id, (record.packed,)), packed)

    def remove_last(self, id: str) -> None:
        self._packed[id] = self._packed[id][:-1]
        if len(self._packed[id]) == 1:
            del self._packed[id]

    def count(self, id: str) -> int:
        return len(self._packed.get(id, ()))

    def end_alike(self, one: str, other: str) -> bool:
        """Whether one event was the last for both, as the void of a fault is for its repairs."""
        return self._packed[one][-1] == self._packed[other][-1]

    def last(self, id: str) -> bytes:
        return self._packed[id][-1]

    def latest(self, id: str, most: int) -> Iterator[Event]:
        """What followed the record's own event, the last first."""
        return map(unpack, reversed(self._packed.get(id, ())[1:][-most:]))

    def later(self) -> Iterator[bytes]:
        """All but the records' own events, packed. The void of a fault comes again for each of its repairs."""
        return (packed for history in self._packed.values() for packed in history[1:])

    def copy(self) -> "Revisions":
        return Revisions(self._packed)

    def __getitem__(self, id: str) -> list[Event]:
        return [*map(unpack, self._packed[id])]

    def __contains__(self, id: object) -> bool:
        return id in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)
