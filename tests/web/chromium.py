"""Fixtures for tests in a real Chromium. A conftest.py imports `chromium` and `browse` from here."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# Reaches loopback under a name, which makes it an insecure origin, like a server on a station's LAN.
LAN_HOST = "station.test"
PATIENCE_MS = 15_000
PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 900}
ARGUMENTS = [
    "--disable-background-networking",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP {LAN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def chromium_program():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def chromium():
    """For one module only: while Playwright runs, this thread can start no event loop of its own."""
    path = chromium_program()
    if path is None:
        reason = "no chromium on PATH, so the pages were not tested in a browser (apt install chromium)"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=ARGUMENTS)
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium):
    """`browse(url, token)` gives a signed-in page. A script error or a breach of the CSP fails the test."""
    contexts, errors = [], []

    def note_breach(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(url, token=None, *, locale="en-GB", viewport=DESKTOP, **options):
        context = chromium.new_context(base_url=url, locale=locale, viewport=viewport, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", note_breach)
        page = context.new_page()
        if token:
            page.goto(f"/sign-in#token={token}")
            page.wait_for_url(lambda address: "/sign-in" not in address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []
