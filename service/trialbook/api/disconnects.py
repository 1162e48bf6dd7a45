"""Stopping work whose only result is an answer that nobody waits for."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

from fastapi import Request

from trialbook.core.errors import CutShort
from trialbook.language import Text

T = TypeVar("T")

_GONE = Text("The connection was closed before the answer was ready.")


async def while_connected(request: Request, work: Awaitable[T]) -> T:
    """The result of `work`, which is cancelled if the client goes. Read the request's body first."""
    working, leaving = asyncio.ensure_future(work), asyncio.create_task(_disconnect(request))
    try:
        await asyncio.wait([working, leaving], return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise CutShort("incomplete_body", _GONE)
        return working.result()
    finally:
        working.cancel()
        leaving.cancel()


async def _disconnect(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
