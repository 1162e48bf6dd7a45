"""Reads of one row from the event loop. Those that wait together share a connection, and equal ones a query."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Row, Select

from trialbook.store.database import Database

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class RowQuery(Generic[T]):
    """A statement that gives at most one row, and whose only parameters are `key` and `number`."""

    statement: Select[*tuple[Any, ...]]
    read: Callable[[Row[*tuple[Any, ...]]], T]


_Asked = tuple[RowQuery[Any], str, int]


class SharedReads:
    """Belongs to one event loop. A query starts after all who share it came, so each sees every write before it.

    SQLite is read on the loop itself. PostgreSQL is read by one thread for all, since the driver's own
    asynchronous connection does not run on the event loop of Windows.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._thread = ThreadPoolExecutor(1, "polls") if database.reads_block else None
        self._waiting: dict[_Asked, list[asyncio.Future[Any]]] = {}
        self._reading: asyncio.Task[None] | None = None

    def get(self, query: RowQuery[T], key: str, number: int = 0) -> asyncio.Future[T | None]:
        answer = asyncio.get_running_loop().create_future()
        self._waiting.setdefault((query, key, number), []).append(answer)
        self._reading = self._reading or asyncio.create_task(self._answer_all())
        return answer

    def close(self) -> None:
        if self._thread:
            self._thread.shutdown()

    async def _answer_all(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, {}
            if self._thread:
                results = await asyncio.wrap_future(self._thread.submit(self._read, list(batch)))
            else:
                results = self._read(list(batch))
            for answers, result in zip(batch.values(), results, strict=True):
                for answer in (each for each in answers if not each.cancelled()):
                    (answer.set_exception if isinstance(result, Exception) else answer.set_result)(result)
        self._reading = None

    def _read(self, batch: list[_Asked]) -> list[Any]:
        try:
            with self._database.reading() as connection:
                rows = [
                    connection.execute(query.statement, {"key": key, "number": number}).first()
                    for query, key, number in batch
                ]
            return [row and query.read(row) for row, (query, _, _) in zip(rows, batch, strict=True)]
        except Exception as error:
            return [error] * len(batch)
