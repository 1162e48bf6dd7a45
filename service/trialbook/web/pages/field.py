"""The field page. Its shell holds no data and needs no sign-in, so an expired one cannot strand the queue."""

import json
from functools import cache

from fastapi import Response
from fastapi.responses import HTMLResponse, JSONResponse
from markupsafe import Markup

from trialbook.api.guard import open_to_all
from trialbook.language import LANGUAGES, Language, Text
from trialbook.web.assets import joined_script
from trialbook.web.joining import without_comments
from trialbook.web.page_request import PAGE_HEADERS, ThePageRequest, script_router
from trialbook.web.templating import render, static_url

router = script_router()


def _files() -> list[str]:
    """All that the shell loads."""
    return [f"{static_url()}/joined/{name}" for name in ("field.js", "phone.css")]


@cache
def _shell(language: Language) -> str:
    return render("field/page.html", language, {"visitor": None, "troubles": []})


@cache
def _worker_script() -> str:
    """It carries the shells, which saves a round trip, and makes sure that they are of its release."""
    shells = {language: _shell(language) for language in LANGUAGES}
    context = {
        "assets": _files(),
        "shells": Markup(json.dumps(shells, ensure_ascii=False)),
        "headers": PAGE_HEADERS,
    }
    return joined_script(["field/contact.js"]) + without_comments(render("field/worker.js", "en", context))


@router.get("/field/")
@router.get("/field/{trial}")
@open_to_all
def field_page(asked: ThePageRequest) -> Response:
    """With no service worker, only a fresh copy in the HTTP cache opens without signal. offline.js renews it."""
    return HTMLResponse(
        _shell(asked.language), headers=PAGE_HEADERS | {"Cache-Control": "private, max-age=31536000"}
    )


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
