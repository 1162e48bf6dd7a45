"""What became of the records that were changed or voided."""

from collections.abc import Iterator, Mapping

from trialbook.trial.model.packing import pack_revision, unpack
from trialbook.trial.model.records import Fault, Record, Repair, Shift


class Revisions(Mapping[str, list[str]]):
    """By a record's id, the texts of its event and of those that followed.

    A ruling or renaming that changed it is given the `target` and `changes` of a correction.
    """

    def __init__(self, packed: Mapping[str, tuple[str, ...]] | None = None) -> None:
        self._packed = dict(packed or {})

    def add(self, record: Record, packed: str) -> None:
        """`record` is as it stood before, and `packed` comes from `pack_revision`."""
        before = self._packed.get(record.id) or (
            record.packed if isinstance(record, Shift | Fault | Repair) else pack_revision(record.text),
        )
        self._packed[record.id] = (*before, packed)

    def remove_last(self, id: str) -> None:
        self._packed[id] = self._packed[id][:-1]
        if len(self._packed[id]) == 1:
            del self._packed[id]

    def count(self, id: str) -> int:
        return len(self._packed.get(id, ()))

    def later(self, id: str) -> Iterator[str]:
        """All but the record's own text."""
        return map(unpack, self._packed[id][1:])

    def copy(self) -> "Revisions":
        return Revisions(self._packed)

    def __getitem__(self, id: str) -> list[str]:
        return [*map(unpack, self._packed[id])]

    def __contains__(self, id: object) -> bool:
        return id in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)
