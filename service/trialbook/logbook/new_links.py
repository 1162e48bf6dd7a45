"""The links of an append that is not yet stored."""

from collections.abc import Iterator, Sequence
from typing import Any

from trialbook.core.hash_chain import Link
from trialbook.core.packed_texts import PackedTexts

_HASH_BYTES = 32


class NewLinks(Sequence[Link]):
    """Held as columns, in little memory: an import makes them by the hundred thousand."""

    def __init__(self, first: int) -> None:
        self.first = first  # its sequence
        self._ids: list[str] = []
        self.texts = PackedTexts()
        self._hashes = bytearray()

    def append(self, link: Link) -> None:
        self._ids.append(link.id)
        self.texts.append(link.text)
        self._hashes += bytes.fromhex(link.hash)

    def cut_to(self, length: int) -> None:
        del self._ids[length:], self._hashes[length * _HASH_BYTES :]
        self.texts.cut_to(length)

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[Link]:
        return map(self._link, range(len(self._ids)), self.texts)

    def __getitem__(self, index: Any) -> Any:
        at = index if index >= 0 else index + len(self._ids)
        return self._link(at, self.texts[at])

    def _link(self, at: int, text: str) -> Link:
        hash = self._hashes[at * _HASH_BYTES : (at + 1) * _HASH_BYTES].hex()
        return Link(self.first + at, self._ids[at], text, hash)
