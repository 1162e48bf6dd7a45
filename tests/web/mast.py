"""The radio link between a phone and the server: a loopback proxy that fails as a weak signal does."""

import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from trialbook.web.templating import static_url


class _Relay(BaseHTTPRequestHandler):
    def do_GET(self):
        mast, signal = self.server, self.server.signal
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        is_entry = self.command == "POST" and self.path.partition("?")[0].endswith("/events")
        if signal == "none" or (signal == "too weak for photos" and self.path.endswith("/photos")):
            return
        if signal in ("portal", "another release's replica") and is_entry:
            mast.entries.append(200)
            self._answer(200, [("content-type", "text/html")], b"<h1>Accept our terms</h1>")
            return
        own, other = static_url(), mast.release(self.path)
        if signal == "another release's replica":
            self.path = self.path.replace(own, "/static/ba9876543210")
        if other:
            del self.headers["accept-encoding"]  # an address cannot be replaced in a compressed answer
        with closing(HTTPConnection("127.0.0.1", mast.target)) as connection:
            connection.request(self.command, self.path.replace(other or own, own), body, dict(self.headers))
            answer = connection.getresponse()
            content = answer.read()
        if other:
            content = content.replace(own.encode(), other.encode())
        if is_entry:
            mast.entries.append(answer.status)
        if not (signal == "answers lost" and is_entry):
            self._answer(answer.status, answer.getheaders(), content)

    do_POST = do_GET

    def _answer(self, status, headers, content):
        with suppress(ConnectionError):  # the page may have moved on
            lines = [f"HTTP/1.0 {status} -", *(f"{name}: {value}" for name, value in headers), "", ""]
            self.server.carry(self.path, "\r\n".join(lines).encode("latin-1") + content, self.wfile)


class Mast(ThreadingHTTPServer):
    """`signal` is good, none, answers lost, portal, too weak for photos, or another release's replica.

    `carried` has the address and the size of each answer, with its headers.
    `entries` has the status given to each posted entry.
    `release(path)` may give another release's static address, for the server to stand for that release there.
    """

    request_queue_size = 64

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target, self.signal, self.entries = target, "good", []
        self.release = lambda path: None
        self.carried = []

    def carry(self, path, answer, to_phone):
        self.carried.append((path, len(answer)))
        to_phone.write(answer)


@contextmanager
def mast_to(port, kind=Mast):
    with kind(port) as mast:
        threading.Thread(target=mast.serve_forever, args=(0.01,), daemon=True).start()
        yield mast
        mast.shutdown()
