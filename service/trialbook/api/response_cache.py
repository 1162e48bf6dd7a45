"""Answers, cached in bounded memory for as long as their stamps hold, and the ETags of all of them."""

import asyncio
import gzip
from collections.abc import Awaitable, Callable
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from cachetools import LRUCache
from fastapi import Response

import trialbook
from trialbook.service import Service

# For the middleware too. A smaller answer fits in one packet as it is.
LEAST_COMPRESSED_BYTES = 1000
COMPRESSION_LEVEL = 5

# A page that polls itself holds this, and gets its tag there. Users' text cannot: its quotes are escaped.
_PLACE_FOR_TAG = b' data-etag=""'
_REVALIDATE = {"cache-control": "private, no-cache"}
_OVERHEAD_BYTES = 1500  # what an answer costs beside its body
_LONG_BYTES = 64 * 1024


class Key(NamedTuple):
    """All that an answer depends on, beside its stamps."""

    route: str
    token_id: str
    arguments: str
    takes_gzip: bool


class _Answer(NamedTuple):
    tag: str
    headers: dict[str, str]
    body: bytes


class ResponseCache:
    """Belongs to one event loop.

    A tag is a hash of the key, the stamp and the code. So it is the same on every replica and after a
    restart, and a 304 needs neither a cached answer nor a computed one.
    """

    def __init__(self, service: Service) -> None:
        self._problems = service.caretaker.problems
        self._edition = _edition(service)
        self._answers = LRUCache[Key, _Answer](service.settings.cache_answers_mb * 1_000_000, _size)
        self._computing = WeakValueDictionary[Key, asyncio.Lock]()

    async def answer(
        self,
        key: Key,
        if_none_match: str,
        stamp: Callable[[], Awaitable[bytes | None]],
        compute: Callable[[], Awaitable[Response]],
    ) -> Response:
        tag = self._tag(key, await stamp())
        if tag in if_none_match:
            return _unchanged(tag)
        if answer := self._cached(key, tag):
            return _sent(answer, if_none_match)
        # Of those who ask the same at once, one computes.
        one_at_a_time = self._computing.setdefault(key, asyncio.Lock())
        has_to_wait = one_at_a_time.locked()
        async with one_at_a_time:
            if has_to_wait and not self._cached(key, tag):
                tag = self._tag(key, await stamp())
            if not (answer := self._cached(key, tag)):
                response = await compute()
                if tag != self._tag(key, await stamp()):  # it may be of either stamp
                    return await self.uncached(key, if_none_match, response)
                answer = await _ready(response, tag, key.takes_gzip)
                if _size(answer) <= self._answers.maxsize // 4:
                    self._answers[key] = answer
        return _sent(answer, if_none_match)

    async def uncached(self, key: Key, if_none_match: str, response: Response) -> Response:
        """With no stamp, the answer itself stands in for one."""
        tag = self._tag(key, bytes(response.body))
        return _sent(await _ready(response, tag, key.takes_gzip), if_none_match)

    def _cached(self, key: Key, tag: str) -> _Answer | None:
        answer = self._answers.get(key)
        return answer if answer and answer.tag == tag else None

    def _tag(self, key: Key, stamp: bytes | None) -> str:
        # Pages show the installation's problems. And once damage is found, every answer meets the log again.
        parts = f"{self._edition} {key[:]} {' '.join(self._problems.present())}\n".encode()
        return f'"{blake2b(parts + (stamp or b""), digest_size=12).hexdigest()}"'


def _size(answer: _Answer) -> int:
    return len(answer.body) + _OVERHEAD_BYTES


async def _ready(response: Response, tag: str, takes_gzip: bool) -> _Answer:
    """Compressed here once. The middleware would do it again for each poll."""
    body, headers = bytes(response.body), {**_REVALIDATE, **response.headers, "etag": tag}
    del headers["content-length"]
    if response.media_type == "text/html":
        body = body.replace(_PLACE_FOR_TAG, f" data-etag='{tag}'".encode(), 1)
    if takes_gzip and len(body) >= LEAST_COMPRESSED_BYTES:
        headers |= {"content-encoding": "gzip", "vary": "Accept-Encoding"}
        body = await asyncio.to_thread(_compressed, body) if len(body) > _LONG_BYTES else _compressed(body)
    return _Answer(tag, headers, body)


def _compressed(body: bytes) -> bytes:
    return gzip.compress(body, COMPRESSION_LEVEL, mtime=0)


def _sent(answer: _Answer, if_none_match: str) -> Response:
    if answer.tag in if_none_match or if_none_match == "*":
        return _unchanged(answer.tag)
    return Response(answer.body, headers=answer.headers)


def _unchanged(tag: str) -> Response:
    return Response(status_code=304, headers={"etag": tag, **_REVALIDATE})


def _edition(service: Service) -> str:
    """What only a restart can change: the code with its templates and catalogues, and a station's standards."""
    folder = service.settings.standards_dir
    return _hash_of_package() + (_hash_of(folder, "*.[tT][oO][mM][lL]") if folder else "")


@cache
def _hash_of_package() -> str:
    return _hash_of(Path(trialbook.__file__).parent, "**/*.*")


def _hash_of(folder: Path, pattern: str) -> str:
    digest = blake2b(digest_size=12)
    for file in sorted(folder.glob(pattern)):
        if "__pycache__" not in file.parts and file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()
