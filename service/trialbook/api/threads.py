"""A few threads for the requests of each stream, so that those who wait for a busy one cannot use them all up."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import TypeVar
from weakref import WeakValueDictionary

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from trialbook.logbook.cache import busy
from trialbook.logbook.kinds import KINDS
from trialbook.store.database import PATIENCE_SECONDS

T = TypeVar("T")

_THREADS_EACH = 4


def stream_of(request: Request) -> str:
    """The one that the path names, or nothing."""
    path = request.path_params
    return next((kind.stream(path[name]) for name, kind in KINDS.items() if name in path), "")


class ThreadShares:
    """A route that names no stream has a share of its own."""

    def __init__(self) -> None:
        self._shares = WeakValueDictionary[str, asyncio.Semaphore]()

    @asynccontextmanager
    async def one_for(self, request: Request) -> AsyncIterator[None]:
        name = stream_of(request) or request.scope["route"].path
        share = self._shares.setdefault(name, asyncio.Semaphore(_THREADS_EACH))
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                await share.acquire()
        except TimeoutError:
            raise busy() from None
        try:
            yield
        finally:
            share.release()


async def in_thread(request: Request, work: Callable[..., T], *arguments: object) -> T:
    """For an `async def` handler. A plain handler gets its share from the guard."""
    async with request.app.state.threads.one_for(request):
        return await run_in_threadpool(work, *arguments)
