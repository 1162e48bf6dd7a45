"""Requests from a command to a running server."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from trialbook.cli.terminal import language, progress
from trialbook.core.errors import NotFound, Outage, Problem, Refusal
from trialbook.language import Text, joined, verbatim

if TYPE_CHECKING:
    import httpx

_CHUNK = 2**16
_CONNECT_SECONDS, _ANSWER_SECONDS = 10, 900

_UNREACHED = Text(
    "The server at --url did not answer: {cause}. Check the address, then run the command again; "
    "nothing is ever imported twice."
)
_NOT_OURS = Text(
    "The server at --url answered with status {status}, and not as Trialbook does. Check the address."
)
_BY_PROXY = Text(
    "This computer has a proxy set. To go past it, put the server's name in NO_PROXY. "
    "A proxy's address must begin with http://, https:// or socks5://."
)


def trial_path(trial: str) -> str:
    return f"/v1/trials/{quote(trial, safe='')}"


class Remote:
    def __init__(self, url: str, token: str) -> None:
        self._url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token.strip()}", "Accept-Language": language()}

    def request(self, method: str, path: str, *, size: int | None = None, **sent: Any) -> "httpx.Response":
        """The server's answer, or its refusal as a `Problem`."""
        import httpx
        from socksio import SOCKSError

        headers = self._headers | ({} if size is None else {"Content-Length": str(size)})
        timeout = httpx.Timeout(_ANSWER_SECONDS, connect=_CONNECT_SECONDS)
        try:
            response = httpx.request(method, self._url + path, headers=headers, timeout=timeout, **sent)
        except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, ValueError) as error:
            # A complaint about a header would quote the token, and one about a proxy's scheme its user.
            cause = type(error).__name__ if type(error) in (httpx.LocalProtocolError, ValueError) else error
            raise _unreachable(_UNREACHED.fill(cause=cause)) from None
        media_type = response.headers.get("content-type", "")
        if media_type == "application/problem+json":
            document = response.json()
            raise _problem(document, [_problem(each, []) for each in document.get("errors", ())])
        if not response.is_success or media_type.startswith("text/html"):
            raise _unreachable(_NOT_OURS.fill(status=response.status_code))
        return response

    def upload(self, path: str, content: bytes, params: Mapping[str, Any]) -> bytes:
        """Post a file, showing the bytes sent and then the seconds that the server has worked."""
        sent = Event()

        def chunks() -> Iterator[bytes]:
            with progress("upload", len(content), "B") as step:
                for start in range(0, len(content), _CHUNK):
                    yield (chunk := content[start : start + _CHUNK])
                    step(len(chunk))
            sent.set()

        with ThreadPoolExecutor(1) as pool:
            answer = pool.submit(
                self.request, "POST", path, size=len(content), content=chunks(), params=params
            )
            answer.add_done_callback(lambda _: sent.set())
            sent.wait()
            with progress("import", None, "s") as step:
                while not wait([answer], 1).done:
                    step(1)
            return answer.result().content


def _unreachable(message: Text) -> Problem:
    from urllib.request import getproxies

    if getproxies().keys() & {"http", "https", "all"}:
        message = joined([message, _BY_PROXY], verbatim(" "))
    return Outage("server_unreachable", message)


def _problem(document: Mapping[str, Any], errors: list[Problem]) -> Problem:
    detail = str(document.get("detail"))
    if "causes" in document:
        from trialbook.sheets.findings import Cause, ImportRefused, Likely, Place, Safe

        refused = ImportRefused(str(document.get("code")), verbatim(detail), errors=errors)
        refused.causes = [
            Cause(
                each["code"],
                [*map(Safe if each.get("safe") else Likely, each["remedies"])],
                [(Place(), verbatim(each["message"]))],
                each["count"],
            )
            for each in document["causes"]
        ]
        return refused
    kind = NotFound if document.get("status") == 404 else Refusal
    return kind(str(document.get("code")), verbatim(detail), errors=errors)
