"""The field page. Its shell holds no data and needs no sign-in, so an expired one cannot strand the queue."""

import re
from functools import cache

from fastapi import Response
from fastapi.responses import JSONResponse

from trialbook.api.guard import open_to_all
from trialbook.language import LANGUAGES, Text
from trialbook.web.assets import asset_names
from trialbook.web.page_request import ThePageRequest, script_router
from trialbook.web.templating import STATIC, render, static_url

# Each comes after those that it imports. They use no DOM, and no two declare the same name.
_WORKER_MODULES = (
    "ids",
    "field/store",
    "field/network",
    "field/people",
    "field/clock",
    "field/restore",
    "field/queue",
    "field/thresholds",
    "field/contact",
)
_MODULE_SYNTAX = re.compile(r"^import .*\n|^export ", re.MULTILINE)

router = script_router()


def _files() -> list[str]:
    """The page's scripts and styles are among these."""
    names = (name for name in asset_names() if name.rpartition("/")[0] in ("", "field", "photos"))
    return [f"{static_url()}/{name}" for name in names]


@cache
def _worker_script() -> str:
    modules = "\n".join((STATIC / f"{name}.js").read_text("utf-8") for name in _WORKER_MODULES)
    return f"{_MODULE_SYNTAX.sub('', modules)}\n{render('field/worker.js', 'en', {'assets': _files()})}"


@router.get("/field/")
@router.get("/field/{trial}")
@open_to_all
def field_page(asked: ThePageRequest) -> Response:
    """With no service worker, only a fresh copy in the HTTP cache opens without signal. offline.js renews it."""
    response = asked.page("field/page.html")
    response.headers["Cache-Control"] = "private, max-age=31536000"
    return response


@router.get("/field-files")
@open_to_all
def field_files() -> Response:
    listed = {"release": static_url(), "files": _files(), "languages": LANGUAGES}
    return JSONResponse(listed, headers={"Cache-Control": "no-store"})


@router.get("/field-worker.js")
@open_to_all
def field_worker() -> Response:
    return Response(_worker_script(), media_type="text/javascript", headers={"Cache-Control": "no-cache"})


@router.get("/field.webmanifest")
@open_to_all
def field_manifest(asked: ThePageRequest) -> Response:
    manifest = {
        "id": "/field/",
        "name": Text("Trialbook field log").say(asked.language),
        "short_name": Text("Field log").say(asked.language),
        "start_url": "/field/",
        "scope": "/",
        "display": "standalone",
        "theme_color": "#12402b",
        "background_color": "#ffffff",
        "icons": [{"src": f"{static_url()}/icon.png", "sizes": "512x512", "type": "image/png"}],
    }
    return JSONResponse(manifest, media_type="application/manifest+json")
