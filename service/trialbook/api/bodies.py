"""Request bodies: bounded in size, and as JSON bounded in depth and bulk, and never misread."""

import asyncio
import json
from functools import lru_cache
from typing import Any

from starlette.requests import ClientDisconnect, Request

from trialbook.core.errors import CutShort, Problem, Refusal, TooLarge
from trialbook.core.inputs import MAX_DEPTH, quoted
from trialbook.language import Text

MEGABYTE = 1024 * 1024
MAX_BODY_BYTES = 10 * MEGABYTE
# Work on a larger body goes to a thread, so that polls go on meanwhile.
SMALL_BODY_BYTES = 16 * 1024

_UNREAD = object()
_CUT_SHORT = Text("The body was cut short, and nothing was stored. Send it again.")


class BoundedRequest(Request):
    """Read it with `body` or `json`."""

    max_bytes = MAX_BODY_BYTES
    _received: bytes | None = None
    _parsed: Any = _UNREAD

    async def body(self) -> bytes:
        if self._received is None:
            declared = self.headers.get("content-length", "")
            if declared.isdecimal() and int(declared) > self.max_bytes:
                raise self._too_large()
            received = bytearray()
            try:
                async for chunk in self.stream():
                    received += chunk
                    if len(received) > self.max_bytes:
                        raise self._too_large()
            except ClientDisconnect:
                raise CutShort("incomplete_body", _CUT_SHORT) from None
            self._received = bytes(received)
        return self._received

    async def json(self) -> Any:
        if self._parsed is _UNREAD:
            body = await self.body()
            small = len(body) <= SMALL_BODY_BYTES
            self._parsed = parse_json(body) if small else await asyncio.to_thread(parse_json, body)
        return self._parsed

    def _too_large(self) -> Problem:
        message = Text("The body is larger than {limit} MB. Send it in parts.")
        return TooLarge("body_too_large", message.fill(limit=self.max_bytes // MEGABYTE))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                message = Text("The field {name} is given twice. Keep one.")
                raise Refusal("invalid_json", message.fill(name=quoted(name)), field=quoted(name))
            seen.add(name)
    return found


# NaN and Infinity are let through here, so that validation can name their event and field.
# Millions of numbers fit in a body only if they are short, and then they repeat and can be shared.
_decode = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=lru_cache(2048)(int)).decode


def parse_json(body: bytes) -> Any:
    try:
        text = body.decode(json.detect_encoding(body))
        _check_outline(text)
        return _decode(text)
    except UnicodeDecodeError:
        message = Text("The body is not UTF-8. Save or send it as UTF-8.")
        raise Refusal("invalid_json", message) from None
    except json.JSONDecodeError as error:
        message = Text(
            "The body is not valid JSON at line {line}, column {column} ({cause}). Check its quotes, commas and brackets."
        )
        raise Refusal(
            "invalid_json", message.fill(line=error.lineno, column=error.colno, cause=error.msg)
        ) from None
    except ValueError:
        message = Text("The body holds a number with thousands of digits. Check it.")
        raise Refusal("invalid_json", message) from None


def _check_outline(text: str) -> None:
    if len(text) <= SMALL_BODY_BYTES and text.count("{") + text.count("[") <= MAX_DEPTH:
        return
    from trialbook.api.json_outline import first_excess

    if excess := first_excess(text):
        try:
            _decode(text[: excess.end])
        except json.JSONDecodeError as error:
            # A lost quote or bracket makes all that follows look deep or bulky, and is the cause to tell.
            if error.pos < excess.end:
                raise
        raise excess.problem
