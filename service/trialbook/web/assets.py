"""Scripts, styles and icons, and the translations of the scripts' messages."""

import json
import re
from collections.abc import Iterable
from functools import cache

from fastapi import HTTPException, Response
from fastapi.responses import FileResponse

from trialbook.api.guard import open_to_all
from trialbook.language import LANGUAGES, Text
from trialbook.web.joining import joined, modules_of, without_comments
from trialbook.web.page_request import script_router
from trialbook.web.templating import STATIC, static_url

# Named here because the Windows registry may call a script text/plain, which browsers refuse to run.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".png": "image/png"}
_MESSAGES = "messages.js"
_MESSAGE_CALL = re.compile(r'\bt\(\s*("(?:[^"\\]|\\.)*")')
# What a phone needs for its first visit comes in these few files. Other pages load each module by itself.
_JOINED = {
    "joined/phone.css": ("site.css", "controls.css", "charts.css", "field/field.css"),
    "joined/sign-in.js": ("site.js", "sign-in.js"),
    # offline.js is first, so that it fetches a new release even if the others fail in an old shell.
    "joined/field.js": ("field/offline.js", "site.js", "field/main.js"),
}

router = script_router()


@cache
def asset_names() -> list[str]:
    files = (file for file in STATIC.rglob("*") if file.suffix in _MEDIA_TYPES)
    return sorted([_MESSAGES, *_JOINED, *(file.relative_to(STATIC).as_posix() for file in files)])


def messages_in(script: str) -> list[str]:
    return [json.loads(literal) for literal in _MESSAGE_CALL.findall(script)]


def translations_of(scripts: Iterable[str]) -> dict[str, dict[str, str]]:
    used = sorted({message for script in scripts for message in messages_in(script)})
    return {language: {each: Text(each).say(language) for each in used} for language in LANGUAGES[1:]}


def _messages_module(scripts: Iterable[str]) -> str:
    """All languages in one, so that a phone can change its language with no signal."""
    table = json.dumps(translations_of(scripts), ensure_ascii=False, separators=(",", ":"))
    return f"export const messages = {table};\n"


def _source(name: str) -> str:
    return "" if name == _MESSAGES else (STATIC / name).read_text("utf-8")


def joined_script(entries: Iterable[str]) -> str:
    """These modules with all that they import, and only their own messages."""
    modules = modules_of(entries, _source)
    if _MESSAGES in modules:
        modules[_MESSAGES] = _messages_module(modules.values())
    return joined(modules)


@cache
def _made(name: str) -> str:
    if name == _MESSAGES:
        return _messages_module(file.read_text("utf-8") for file in STATIC.rglob("*.js"))
    parts = _JOINED[name]
    return joined_script(parts) if name.endswith(".js") else without_comments("".join(map(_source, parts)))


@router.get("/static/{digest}/{name:path}")
@open_to_all
def get_asset(digest: str, name: str) -> Response:
    """Another digest is served too, but not kept: during an upgrade, replicas differ."""
    if name not in asset_names():
        raise HTTPException(404)
    caching = "public, max-age=31536000, immutable" if static_url() == f"/static/{digest}" else "no-store"
    file, headers = STATIC / name, {"Cache-Control": caching}
    if name == _MESSAGES or name in _JOINED:
        return Response(_made(name), media_type=_MEDIA_TYPES[file.suffix], headers=headers)
    return FileResponse(file, media_type=_MEDIA_TYPES[file.suffix], headers=headers)
