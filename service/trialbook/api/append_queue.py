"""Appends wait here, on the event loop. Those that wait together for one stream are decided and committed as one."""

import asyncio
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from trialbook.core.errors import Damage, Outage, drop_frames
from trialbook.core.inputs import is_id
from trialbook.core.streams import MAX_EVENTS, State
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.logbook.cache import busy
from trialbook.store.database import PATIENCE_SECONDS

_THREADS = 64  # a stream uses one at a time, so a slow one holds up no other


class _Request(NamedTuple):
    batch: Batch
    answer: asyncio.Future[Receipt]
    deadline: float

    def end(self, outcome: Receipt | Exception) -> None:
        if self.answer.cancelled():
            return
        if isinstance(outcome, Exception):
            self.answer.set_exception(outcome)
        else:
            self.answer.set_result(outcome)


class AppendQueue:
    """A client that hangs up does not stop an append that is under way."""

    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._waiting: dict[str, deque[_Request]] = {}  # by stream
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._threads = ThreadPoolExecutor(_THREADS, "append")

    async def record(self, kind: type[State], id: str, batch: Batch) -> Receipt:
        if not is_id(id):
            raise kind.not_found(id)
        if (stream := kind.stream(id)) not in self._waiting:
            self._waiting[stream] = deque()
            self._tasks[stream] = asyncio.create_task(self._work_off(kind, id))
        answer = asyncio.Future[Receipt]()
        self._waiting[stream].append(_Request(batch, answer, time.monotonic() + PATIENCE_SECONDS))
        return await answer

    async def close(self) -> None:
        await asyncio.gather(*self._tasks.values())
        self._threads.shutdown()

    async def _work_off(self, kind: type[State], id: str) -> None:
        waiting = self._waiting[stream := kind.stream(id)]
        while waiting:
            requests, events = [], 0
            while waiting and events < MAX_EVENTS:
                if (request := waiting.popleft()).deadline < time.monotonic():
                    request.end(busy())
                else:
                    requests.append(request)
                    events += len(request.batch.drafts)
            if requests:
                await self._append(kind, id, requests)
        del self._waiting[stream], self._tasks[stream]

    async def _append(self, kind: type[State], id: str, requests: list[_Request]) -> None:
        batches = [each.batch for each in requests]
        try:
            outcomes = await asyncio.wrap_future(
                self._threads.submit(self._logbook.record_together, kind, id, batches)
            )
        except Exception as error:
            for request in requests:
                if len(requests) == 1 or isinstance(error, Outage | Damage):
                    request.end(error)
                else:  # Nothing was stored. Let it fail only the request that caused it.
                    drop_frames(error)
                    await self._append(kind, id, [request])
        else:
            for request, outcome in zip(requests, outcomes, strict=True):
                request.end(outcome)
