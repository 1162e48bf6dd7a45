"""An operator's taps on the field page, and fixtures for them. A conftest.py imports `mast`, `pick_up` and `stored`."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support.events import enrol
from tests.web.chromium import PHONE
from tests.web.mast import mast_to


class Phone:
    def __init__(self, page):
        self.page = page
        expect(page.locator("#tasks")).to_be_visible()

    def start(self, task, choices=(), **typed):
        self.page.get_by_role("link", name=task).click()
        for choice in choices:
            self.page.get_by_role("radio", name=choice).check()
        self.type(**typed)

    def type(self, **typed):
        for name, value in typed.items():
            control = self.page.locator(f"form:visible [name={name}]")
            control.evaluate("control => control.closest('details')?.setAttribute('open', '')")
            control.fill(value)

    def tap(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()

    def is_asked(self, question):
        self.tap("Save")
        expect(self.page.get_by_role("alertdialog")).to_contain_text(question)

    def save(self, despite=None):
        """`despite` is the question that the page must ask first."""
        if despite:
            self.is_asked(despite)
        self.tap("Yes, it is right" if despite else "Save")
        expect(self.page.locator("#tasks")).to_be_visible()

    def enter(self, task, *choices, despite=None, **typed):
        self.start(task, choices, **typed)
        self.save(despite)

    def correct(self, entry, despite=None, among="#sent", **typed):
        self.page.locator(f"{among} li", has_text=entry).get_by_role("button", name="Correct").click()
        self.type(**typed)
        self.tap("Typed wrongly")
        self.save(despite)

    def void(self, entry):
        self.page.locator("#sent li", has_text=entry).get_by_role("button", name="Void").click()
        self.tap("Entered twice")
        self.tap("Void it")
        expect(self.page.locator("#tasks")).to_be_visible()

    def choose_photos(self, *contents):
        shown = self.page.locator("form:visible .photos img")
        count = shown.count() + len(contents)
        files = [{"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": each} for each in contents]
        self.page.locator("form:visible [type=file][multiple]").set_input_files(files)
        expect(shown).to_have_count(count)

    def sign_in(self, token):
        self.page.goto(f"/sign-in#token={token}")
        expect(self.page.locator("#tasks")).to_be_visible()

    def swap_to(self, name):
        self.page.get_by_role("link", name="Not you?").click()
        self.tap(name)
        expect(self.page.locator(".recorder:visible strong")).to_have_text(name)

    def hand_over(self, button="Hand over by file"):
        """Gives the file's bytes."""
        self.tap(button)
        expect(self.page.locator("#handover-ready")).to_be_focused()
        with self.page.expect_download() as saving:
            self.tap("Save the file")
        return saving.value.path().read_bytes()

    def says(self, headline):
        expect(self.page.locator("#status strong")).to_have_text(headline)

    def wait_until_installed(self):
        self.page.evaluate("navigator.serviceWorker.ready.then(() => true)")

    def look_for_an_upgrade(self):
        """As a browser does at each visit. Gives the state in which the new worker ends."""
        return self.page.evaluate("""async () => {
            const registration = await navigator.serviceWorker.ready;
            await registration.update();
            // The browser may have found the upgrade by itself a moment ago.
            const worker = registration.installing ?? registration.waiting ?? registration.active;
            while (!["activated", "redundant"].includes(worker.state)) {
                await new Promise((changed) => (worker.onstatechange = changed));
            }
            return worker.state;
        }""")

    def wake(self):
        """As when the screen comes on, so that a test need not wait for the next retry."""
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def drop_file(page, content):
    """On a trial's page. Gives the place in which the engineer is told the outcome."""
    page.locator("h1").evaluate(
        """(heading, text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "from-the-phone.txt"));
            heading.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        content.decode(),
    )
    return page.locator("#handover [data-outcomes]")


@pytest.fixture
def mast(station):
    with mast_to(station.port) as link:
        yield link


@pytest.fixture
def pick_up(browse, station, mast, trial):
    """A phone that has scanned an operator's code, for a trial with these first records."""

    def scan(*events, host="127.0.0.1", **options):
        station.api.record(*(events or [enrol()]), trial=trial)
        token = station.api.token("operator", [trial], name=trial)
        return Phone(browse(f"http://{host}:{mast.server_port}", token, viewport=PHONE, **options))

    return scan


@pytest.fixture
def stored(station, trial):
    def by_the_operator():
        events = station.api.items(f"/v1/trials/{quote(trial)}/events")
        return [event for event in events if event["recorded_by"] != "admin"]

    return by_the_operator
