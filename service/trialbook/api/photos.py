"""Photos of trials and inspections."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import Path, Query, Request, Response
from pydantic import BaseModel

from trialbook.api.answers import JSON, NOT_MODIFIED, PAGE_SIZE, AfterSequence, Limit, Page, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.inspections import InspectionId
from trialbook.core import images
from trialbook.core.errors import TooLarge
from trialbook.core.inputs import Id
from trialbook.core.roles import Caller
from trialbook.core.streams import State
from trialbook.core.workers import PHOTOS, Callback
from trialbook.inspection.stream import Inspection
from trialbook.logbook.book import Logbook
from trialbook.logbook.photos import add_photo, photo_bytes
from trialbook.store.stamps import LOG
from trialbook.topics.photos import Photo, Sha256, photos_of
from trialbook.trial.stream import Trial

router = guarded_router("photos")

_LONGEST_SIDES = {"thumbnail": 320, "screen": 1600}


class PostedPhoto(BaseModel):
    sha256: Sha256


_IMAGES = {
    name: {"schema": {"type": "string", "format": "binary"}}
    for name in ("image/jpeg", "image/png", "image/webp")
}
_POSTING: dict[str, Any] = {
    "status_code": 201,
    "response_model": PostedPhoto,
    "responses": {200: {"model": PostedPhoto, "description": "It was there already."}},
    "openapi_extra": {"requestBody": {"required": True, "content": _IMAGES}},
}
_GETTING: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"content": _IMAGES}, **NOT_MODIFIED},
}

PhotoId = Annotated[Sha256, Path()]
Size = Annotated[
    Literal["original", "thumbnail", "screen"],
    Query(description="`thumbnail` and `screen` are upright JPEGs of at most 320 and 1,600 pixels."),
]
Target = Annotated[Id | None, Query(description="Only those on this record.")]


async def _post(request: Request, caller: Caller, logbook: Logbook, kind: type[State], id: str) -> Response:
    try:
        content = await request.body()
    except TooLarge:
        raise images.too_many_bytes() from None
    await asyncio.to_thread(logbook.head, kind, id)
    await PHOTOS.run(caller.token_id, images.check_photo, content, size=len(content))
    sha256, is_new = await asyncio.to_thread(add_photo, logbook, kind, id, content, is_checked=True)
    return Response(PostedPhoto(sha256=sha256).model_dump_json(), 201 if is_new else 200, media_type=JSON)


async def _image(
    request: Request, caller: Caller, read: Callable[[], bytes], sha256: str, size: str
) -> Response:
    """A browser asks again each time, so a revoked token sees nothing more."""
    etag = f'"{sha256}-{size}"'
    headers = {
        "ETag": etag,
        "Cache-Control": "private, no-cache",
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    }
    if etag in request.headers.get("if-none-match", ""):
        await asyncio.to_thread(read)  # It must still be there.
        return Response(status_code=304, headers=headers)
    if size in _LONGEST_SIDES:
        picture = await PHOTOS.run(caller.token_id, images.scaled_from, Callback(read), _LONGEST_SIDES[size])
        content = picture.content
    else:
        content = await asyncio.to_thread(read)
    return Response(content, headers=headers, media_type=images.format_of(content).media_type)


def _listed(logbook: Logbook, kind: type[State], id: str, target: str | None, after: int, limit: int) -> Any:
    with logbook.reading(kind, id) as state:
        found = list(photos_of(state) if target is None else photos_of(state).of(target))
    return paged((photo for photo in found if photo.sequence > after), limit, lambda photo: photo.sequence)


@router.post("/v1/trials/{trial}/photos", **_POSTING)
@needs("operator", max_bytes=images.MAX_PHOTO_BYTES, takes_field_key=True)
async def post_photo(request: Request, service: TheService, caller: TheCaller, trial: TrialId) -> Response:
    """The bytes of a JPEG, PNG or WebP. A `photo_attached` event then puts it on a record."""
    return await _post(request, caller, service.logbook, Trial, trial)


@router.get("/v1/trials/{trial}/photos", response_model=Page[Photo, int])
@needs("viewer")
@cached(LOG)
def list_photos(
    service: TheService,
    trial: TrialId,
    target: Target = None,
    after: AfterSequence = 0,
    limit: Limit = PAGE_SIZE,
) -> Any:
    """The photos on records, without those that were taken off."""
    return _listed(service.logbook, Trial, trial, target, after, limit)


@router.get("/v1/trials/{trial}/photos/{sha256}", **_GETTING)
@needs("viewer")
async def get_photo(
    request: Request,
    service: TheService,
    caller: TheCaller,
    trial: TrialId,
    sha256: PhotoId,
    size: Size = "original",
) -> Response:
    """The bytes that were posted."""
    return await _image(
        request, caller, partial(photo_bytes, service.logbook, Trial, trial, sha256), sha256, size
    )


@router.post("/v1/inspections/{inspection}/photos", **_POSTING)
@needs("engineer", max_bytes=images.MAX_PHOTO_BYTES)
async def post_inspection_photo(
    request: Request, service: TheService, caller: TheCaller, id: InspectionId
) -> Response:
    """The bytes of a JPEG, PNG or WebP. A `photo_attached` event then puts it on a record or a sample."""
    return await _post(request, caller, service.logbook, Inspection, id)


@router.get("/v1/inspections/{inspection}/photos", response_model=Page[Photo, int])
@needs("viewer")
@cached(LOG)
def list_inspection_photos(
    service: TheService,
    id: InspectionId,
    target: Target = None,
    after: AfterSequence = 0,
    limit: Limit = PAGE_SIZE,
) -> Any:
    """The photos on records and samples, without those that were taken off."""
    return _listed(service.logbook, Inspection, id, target, after, limit)


@router.get("/v1/inspections/{inspection}/photos/{sha256}", **_GETTING)
@needs("viewer")
async def get_inspection_photo(
    request: Request,
    service: TheService,
    caller: TheCaller,
    id: InspectionId,
    sha256: PhotoId,
    size: Size = "original",
) -> Response:
    """The bytes that were posted."""
    return await _image(
        request, caller, partial(photo_bytes, service.logbook, Inspection, id, sha256), sha256, size
    )
