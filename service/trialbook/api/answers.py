"""What many routes share: a page of a list, and the parameters that choose a version."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

from trialbook.core.inputs import Id

ItemT = TypeVar("ItemT")
CursorT = TypeVar("CursorT", int, str)

JSON = "application/json"
PAGE_SIZE = 100
NOT_MODIFIED: dict[int | str, dict[str, Any]] = {
    304: {"description": "The ETag in If-None-Match still holds."}
}

Limit = Annotated[int, Query(ge=1, le=1000, description="The most items in a page.")]
AfterSequence = Annotated[
    int, Query(ge=0, le=2**53, description="The `next` of the page before: a sequence.")
]
AfterId = Annotated[Id | None, Query(description="The `next` of the page before: an id.")]
Version = Annotated[int | None, Query(ge=1, le=2**53, description="As it stood at this version of the log.")]
KnownAt = Annotated[
    str | None, Query(max_length=64, description="As it stood with what was recorded by this time.")
]


class Page(BaseModel, Generic[ItemT, CursorT]):
    items: list[ItemT]
    next: CursorT | None = Field(description="Pass it as `after` for the next page. Null on the last.")


def paged(items: Iterable[ItemT], limit: int, cursor: Callable[[ItemT], CursorT]) -> dict[str, Any]:
    """`items` must reach one past `limit` where there are more."""
    found = list(islice(items, limit + 1))
    return {"items": found[:limit], "next": cursor(found[limit - 1]) if len(found) > limit else None}
