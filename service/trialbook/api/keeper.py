"""Answers, kept in bounded memory for as long as their stamps hold, and the ETags of all of them."""

import asyncio
import contextvars
from collections import OrderedDict, defaultdict
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary

from fastapi import Response

import trialbook
from trialbook.api.answers import Headers, Ready
from trialbook.service import Service
from trialbook.store.shared_reads import SharedReads

T = TypeVar("T")

# A page that polls itself holds this, and gets its tag there. Users' text cannot: its quotes are escaped.
_PLACE_FOR_TAG = b' data-etag=""'
_REVALIDATE = (b"cache-control", b"private, no-cache")
_OVERHEAD_BYTES = 1000  # what an answer costs beside its body and its question
_TURN_SECONDS = 0.05


class Answer(NamedTuple):
    tag: bytes
    headers: Headers
    body: bytes


class Keeper:
    """Belongs to one event loop.

    A tag is a hash of the question, the stamp and the code. So it is the same on every replica and after a
    restart, and a 304 needs neither a kept answer nor a computed one.
    """

    def __init__(self, service: Service, reads: SharedReads) -> None:
        self.reads = reads
        self._problems = service.caretaker.problems
        self._edition = _edition(service)
        self._room = self._capacity = service.settings.cache_answers_mb * 1_000_000
        self._kept: OrderedDict[bytes, Answer] = OrderedDict()
        self._computing: WeakValueDictionary[bytes, asyncio.Lock] = WeakValueDictionary()
        self._turns: dict[object, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._threads = ThreadPoolExecutor(32, "read")

    def close(self) -> None:
        self._threads.shutdown()
        self.reads.close()

    async def answer(
        self,
        question: bytes,
        held: bytes,
        stamp: Callable[[], Awaitable[bytes | None]],
        compute: Callable[[], Awaitable[Response]],
    ) -> Response:
        """`held` is the request's If-None-Match."""
        tag = self._tag(question, await stamp())
        if tag in held:
            return _unchanged(tag)
        answer = self._kept.get(question)
        if answer and answer.tag == tag:
            self._kept.move_to_end(question)
            return _sent(answer, held)
        # Of those who ask the same at once, one computes.
        one_at_a_time = self._computing.setdefault(question, asyncio.Lock())
        has_to_wait = one_at_a_time.locked()
        async with one_at_a_time:
            answer = self._kept.get(question)
            if has_to_wait and not (answer and answer.tag == tag):
                tag = self._tag(question, await stamp())
            if not (answer and answer.tag == tag):
                response = await compute()
                if tag != self._tag(question, await stamp()):  # it may be of either stamp
                    return self.unkept(question, held, response)
                self._keep(question, answer := _tagged(response, tag))
        return _sent(answer, held)

    def unkept(self, question: bytes, held: bytes, response: Response) -> Response:
        """With no stamp, the answer itself stands in for one."""
        return _sent(_tagged(response, self._tag(question, bytes(response.body))), held)

    async def in_turn(self, kind: object, work: Callable[[], T]) -> T:
        """In a thread, once the work of its kind before it is done or has had its turn.

        Threads that compute side by side only take the interpreter from each other, and from the polls.
        """
        loop = asyncio.get_running_loop()
        async with self._turns[kind]:
            running = loop.run_in_executor(self._threads, contextvars.copy_context().run, _begun, work)
            await asyncio.wait([running], timeout=_TURN_SECONDS)
        return await running

    def _tag(self, question: bytes, stamp: bytes | None) -> bytes:
        # Pages show the installation's problems. And once damage is found, every answer meets the log again.
        problems = " ".join(self._problems.present()).encode()
        digest = blake2b(b"\n".join((self._edition, question, problems, stamp or b"")), digest_size=12)
        return b'"%b"' % digest.hexdigest().encode()

    def _keep(self, question: bytes, answer: Answer) -> None:
        if outdated := self._kept.pop(question, None):
            self._room += _size(question, outdated)
        if _size(question, answer) <= self._capacity // 4:
            self._kept[question] = answer
            self._room -= _size(question, answer)
            while self._room < 0:
                self._room += _size(*self._kept.popitem(last=False))


def _begun(work: Callable[[], T]) -> T:
    return work()


def _size(question: bytes, answer: Answer) -> int:
    return len(question) + len(answer.body) + _OVERHEAD_BYTES


def _tagged(response: Response, tag: bytes) -> Answer:
    body = bytes(response.body)
    if response.media_type == "text/html":
        body = body.replace(_PLACE_FOR_TAG, b" data-etag='%b'" % tag, 1)
    own = {b"content-length": b"%d" % len(body), b"etag": tag}
    return Answer(tag, list((dict([_REVALIDATE, *response.raw_headers]) | own).items()), body)


def _sent(answer: Answer, held: bytes) -> Response:
    if answer.tag in held or held == b"*":
        return _unchanged(answer.tag)
    return Ready(200, answer.headers, answer.body)


def _unchanged(tag: bytes) -> Response:
    return Ready(304, [(b"etag", tag), _REVALIDATE], b"")


def _edition(service: Service) -> bytes:
    """What only a restart can change: the code with its templates and catalogues, and a station's standards."""
    folder = service.settings.standards_dir
    return _hash_of_package() + (_hash_of(folder, "*.[tT][oO][mM][lL]") if folder else b"")


@cache
def _hash_of_package() -> bytes:
    return _hash_of(Path(trialbook.__file__).parent, "**/*.*")


def _hash_of(folder: Path, pattern: str) -> bytes:
    digest = blake2b(digest_size=12)
    for file in sorted(folder.glob(pattern)):
        if "__pycache__" not in file.parts and file.is_file():
            digest.update(file.read_bytes())
    return digest.digest()
