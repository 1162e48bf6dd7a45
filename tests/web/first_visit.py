"""A new phone's first visit to the field log, from the scan of its sign-in code until it can do without signal."""

from typing import NamedTuple

from tests.support.servers import wait_for
from tests.web.chromium import PHONE

MOST_REQUESTS, MOST_KILOBYTES = 15, 100

# By the page's own clock, which starts when the browser asks for it. Frames would come late on a busy machine.
_WATCH = """
window.times = {};
const reached = (name, isReached) => isReached && (times[name] ??= performance.now());
setInterval(() => {
    reached("usable", document.querySelector("#tasks:not([hidden])"));
    reached("kept", navigator.serviceWorker?.controller ?? document.querySelector("#from-cache:not([hidden])"));
}, 10);
"""


class Visit(NamedTuple):
    addresses: list[str]
    kilobytes: float
    signing_in: float  # seconds until the field page is asked for
    usable: float  # and from then on
    kept: float


def first_visit(browser, mast, host, token):
    """Gives the `Visit`, and the page."""
    page = browser.new_page(viewport=PHONE, locale="zh-CN")
    page.add_init_script(_WATCH + "sessionStorage.scannedAt ??= performance.timeOrigin;")
    before = len(mast.carried)
    page.goto(f"http://{host}:{mast.server_port}/sign-in#token={token}", wait_until="commit")
    page.wait_for_url("**/field/*", wait_until="commit")
    times = wait_for(lambda: page.evaluate("window.times?.usable && times.kept && times"))
    addresses, sizes = zip(*mast.carried[before:], strict=True)
    signing_in = page.evaluate("performance.timeOrigin - sessionStorage.scannedAt")
    seconds = (each / 1000 for each in (signing_in, times["usable"], times["kept"]))
    return Visit(list(addresses), sum(sizes) / 1000, *seconds), page
