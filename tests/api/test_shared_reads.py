"""Polls that wait together share a query, and each sees what was written before it came."""

import asyncio
import threading

import pytest
from sqlalchemy import select

from tests.support.events import enrol
from trialbook.store.shared_reads import KEYS, RowQuery, SharedReads
from trialbook.store.tables import StreamRow, table

pytestmark = pytest.mark.both_databases

STREAMS = table(StreamRow)
VERSION = select(STREAMS.c.stream, STREAMS.c.version).where(STREAMS.c.stream.in_(KEYS))


def reading(api, work):
    reads = SharedReads(api.service.database)
    try:
        return asyncio.run(work(reads))
    finally:
        reads.close()


def test_those_who_wait_together_share_a_row_and_each_gets_their_own(api):
    for id in ("t1", '甲 "2", {x}'):
        api.open(id=id)
    api.record(enrol())
    rows = []
    query = RowQuery(VERSION, lambda version: rows.append(version) or version)

    async def ask(reads):
        names = ["t1", "absent", '甲 "2", {x}'] * 5
        return await asyncio.gather(*(reads.get(query, f"trial/{name}") for name in names))

    assert reading(api, ask) == [2, None, 1] * 5
    assert len(rows) == 2


def test_one_who_comes_during_a_query_waits_for_the_next(api):
    api.open()
    has_written, late = threading.Event(), []

    async def ask(reads):
        loop = asyncio.get_running_loop()

        def read(version):
            if not has_written.is_set():
                api.record(enrol())
                has_written.set()
                loop.call_soon_threadsafe(lambda: late.append(reads.get(query, "trial/t1")))
            return version

        query = RowQuery(VERSION, read)
        return await reads.get(query, "trial/t1"), await late[0]

    assert reading(api, ask) == (1, 2)
