"""Reads of one row from the event loop. Those that wait together share a query."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from sqlalchemy import BindParameter, Select, bindparam

from trialbook.store.database import Database

T = TypeVar("T")


KEYS: BindParameter[str] = bindparam("keys", expanding=True)


@dataclass(frozen=True, eq=False)
class RowQuery(Generic[T]):
    """A statement that gives at most one row for each of `KEYS`, with that key first. It may also take `number`.

    `read` makes the result from the rest of the row.
    """

    statement: Select[*tuple[Any, ...]]
    read: Callable[..., T]


_Asked = tuple[RowQuery[Any], int]
_MOST_KEYS = 500


class SharedReads:
    """Belongs to one event loop. A query starts after all who share it came, so each sees every write before it.

    SQLite is read on the loop itself. PostgreSQL is read by one thread for all, since the driver's own
    asynchronous connection does not run on the event loop of Windows.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._thread = ThreadPoolExecutor(1, "polls") if database.reads_block else None
        self._waiting: dict[_Asked, list[tuple[str, asyncio.Future[Any]]]] = {}
        self._reading: asyncio.Task[None] | None = None

    def get(self, query: RowQuery[T], key: str, number: int = 0) -> asyncio.Future[T | None]:
        answer = asyncio.get_running_loop().create_future()
        self._waiting.setdefault((query, number), []).append((key, answer))
        self._reading = self._reading or asyncio.create_task(self._answer_all())
        return answer

    def close(self) -> None:
        if self._thread:
            self._thread.shutdown()

    async def _answer_all(self) -> None:
        while self._waiting:
            asked = next(iter(self._waiting))
            waiting = self._waiting.pop(asked)
            if waiting[_MOST_KEYS:]:
                waiting, self._waiting[asked] = waiting[:_MOST_KEYS], waiting[_MOST_KEYS:]
            read = partial(self._read, *asked, list({key for key, _ in waiting}))
            try:
                found = await asyncio.wrap_future(self._thread.submit(read)) if self._thread else read()
            except Exception as error:
                for _, answer in waiting:
                    if not answer.cancelled():
                        answer.set_exception(error)
            else:
                for key, answer in waiting:
                    if not answer.cancelled():
                        answer.set_result(found.get(key))
        self._reading = None

    def _read(self, query: RowQuery[T], number: int, keys: list[str]) -> dict[str, T]:
        with self._database.reading() as connection:
            rows = connection.execute(query.statement, {"keys": keys, "number": number}).all()
        return {key: query.read(*rest) for key, *rest in rows}
