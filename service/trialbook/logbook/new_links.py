"""The links of an append that is not yet stored."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from trialbook.core.hash_chain import Link
from trialbook.core.packed_texts import PackedTexts

# So many stay as they are, so that the database's lock is not held while they are unpacked.
_MOST_WHOLE = 20_000


class NewLinks(Sequence[Link]):
    """An import makes them by the hundred thousand, so the later ones are held in little memory."""

    def __init__(self, first: int) -> None:
        self.first = first  # its sequence
        self._whole: list[Link] = []
        self._packed = PackedTexts()  # each as its hash, id and text
        self._length = 0

    def append(self, link: Link) -> None:
        if self._length < _MOST_WHOLE:
            self._whole.append(link)
        else:
            self._packed.append(f"{link.hash}\t{link.id}\t{link.text}")
        self._length += 1

    def cut_to(self, length: int) -> None:
        del self._whole[length:]
        self._packed.cut_to(max(0, length - _MOST_WHOLE))
        self._length = length

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Link]:
        if self._length <= _MOST_WHOLE:
            return iter(self._whole)
        return chain(self._whole, map(self.__getitem__, range(_MOST_WHOLE, self._length)))

    def __getitem__(self, index: Any) -> Any:
        at = index if index >= 0 else index + self._length
        if at < _MOST_WHOLE:
            return self._whole[at]
        hash, id, text = self._packed[at - _MOST_WHOLE].split("\t")  # Neither an id nor JSON holds a tab.
        return Link(self.first + at, id, text, hash)
