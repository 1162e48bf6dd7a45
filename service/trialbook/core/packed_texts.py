"""A long list of similar texts in a fifth of the memory: an import makes events by the hundred thousand."""

import zlib
from collections.abc import Iterator

_PAGE = 500


class PackedTexts:
    """Of texts with no line break, such as JSON. Full pages are compressed, so read them in order if you can."""

    def __init__(self) -> None:
        self._pages: list[bytes] = []
        self._last: list[str] = []
        self._open: tuple[int, list[str]] = -1, []

    def append(self, text: str) -> None:
        self._last.append(text)
        if len(self._last) == _PAGE:
            self._pages.append(zlib.compress("\n".join(self._last).encode(), 1))
            self._last = []

    def cut_to(self, length: int) -> None:
        number, within = divmod(length, _PAGE)
        self._last, self._open = self._page(number)[:within], (-1, [])
        del self._pages[number:]

    def __getitem__(self, index: int) -> str:
        return self._page(index // _PAGE)[index % _PAGE]

    def __iter__(self) -> Iterator[str]:
        return (text for number in range(len(self._pages) + 1) for text in self._page(number))

    def _page(self, number: int) -> list[str]:
        if number == len(self._pages):
            return self._last
        if self._open[0] != number:
            self._open = number, zlib.decompress(self._pages[number]).decode().split("\n")
        return self._open[1]
