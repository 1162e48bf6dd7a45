"""Appends wait here, on the event loop, so that those which wait together can share a commit."""

import asyncio
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from trialbook.core.errors import drop_frames
from trialbook.core.inputs import is_id
from trialbook.core.streams import State
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.logbook.cache import busy
from trialbook.store.database import PATIENCE_SECONDS

_THREADS = 32
_MOST_STREAMS = 200  # of one commit

_Stream = tuple[type[State], str]


class _Request(NamedTuple):
    batch: Batch
    answer: asyncio.Future[Receipt]
    deadline: float


class AppendQueue:
    """One thread commits the quick appends of all streams. Any other gets a thread of its own, and holds up none.

    A client that hangs up does not stop an append that is under way.
    """

    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._waiting: dict[_Stream, list[_Request]] = {}  # until they are answered
        self._ready = asyncio.Queue[_Stream]()  # the streams that have none under way
        self._sharing_thread, self._threads = ThreadPoolExecutor(1), ThreadPoolExecutor(_THREADS)
        self._tasks = {asyncio.create_task(self._share_commits())}

    async def record(self, kind: type[State], id: str, batch: Batch) -> Receipt:
        if not is_id(id):
            raise kind.not_found(id)
        if (stream := (kind, id)) not in self._waiting:
            self._waiting[stream] = []
            self._ready.put_nowait(stream)
        answer = asyncio.Future[Receipt]()
        self._waiting[stream].append(_Request(batch, answer, time.monotonic() + PATIENCE_SECONDS))
        return await answer

    async def close(self) -> None:
        await self._ready.join()
        for task in self._tasks:
            task.cancel()
        self._sharing_thread.shutdown()
        self._threads.shutdown()

    async def _share_commits(self) -> None:
        while True:
            streams = [await self._ready.get()]
            streams += [self._ready.get_nowait() for _ in range(min(self._ready.qsize(), _MOST_STREAMS))]
            await self._append_together({stream: self._waiting[stream][:] for stream in streams})

    async def _append_together(self, taken: dict[_Stream, list[_Request]]) -> None:
        batches = {stream: [each.batch for each in requests] for stream, requests in taken.items()}
        try:
            outcomes = await asyncio.wrap_future(
                self._sharing_thread.submit(self._logbook.record_quick, batches)
            )
        except Exception as error:  # Nothing was stored. Alone, it fails only the request that caused it.
            drop_frames(error)
            outcomes = {}
        for (kind, id), requests in taken.items():
            if kind.stream(id) in outcomes:
                _answer(requests, outcomes[kind.stream(id)])
                self._go_on((kind, id), requests)
            else:
                self._tasks.add(task := asyncio.create_task(self._append_alone((kind, id), requests)))
                task.add_done_callback(self._tasks.discard)

    async def _append_alone(self, stream: _Stream, requests: list[_Request]) -> None:
        for request in requests:
            try:
                if request.deadline < time.monotonic():
                    raise busy()
                recording = self._threads.submit(self._logbook.record, *stream, request.batch)
                _answer([request], [await asyncio.wrap_future(recording)])
            except Exception as error:
                _answer([request], [error])
        self._go_on(stream, requests)

    def _go_on(self, stream: _Stream, answered: list[_Request]) -> None:
        del self._waiting[stream][: len(answered)]
        if self._waiting[stream]:
            self._ready.put_nowait(stream)
        else:
            del self._waiting[stream]
        self._ready.task_done()


def _answer(requests: Sequence[_Request], outcomes: Sequence[Receipt | Exception]) -> None:
    for (_, answer, _), outcome in zip(requests, outcomes, strict=True):
        if answer.cancelled():
            continue
        if isinstance(outcome, Exception):
            answer.set_exception(outcome)
        else:
            answer.set_result(outcome)
