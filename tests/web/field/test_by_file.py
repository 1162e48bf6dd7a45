"""A driver saves what waits as a file, and an engineer drops it on the trial's page."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support.photos import picture
from tests.web.chromium import LAN_HOST
from tests.web.phone import drop_file


@pytest.fixture
def desk(browse, station, trial):
    def open_page():
        page = browse(station.url, station.api.token("engineer", name="Chen"))
        page.goto(f"/trials/{quote(trial)}")
        return page

    return open_page


def test_on_plain_http_a_file_brings_entries_and_photos_once(pick_up, desk, station, mast, trial, stored):
    phone = pick_up(host=LAN_HOST)
    assert phone.page.evaluate("crypto.subtle") is None
    mast.signal = "none"
    phone.enter("Log a shift", hours="12")
    phone.start("Report a fault", ["Serious"], component="<b>链条</b>")
    phone.choose_photos(picture("red"))
    phone.save()
    first = phone.hand_over()
    expect(phone.page.locator("#handover-saved")).to_contain_text("downloads for trialbook-")
    assert phone.page.get_by_role("button", name="Discard").count() == 0
    people = phone.page.evaluate("""() => new Promise((done) => {
        indexedDB.open("trialbook-field").onsuccess = ({ target }) => {
            const notes = target.result.transaction("notes").objectStore("notes");
            notes.get("people").onsuccess = (got) => done(got.target.result.all);
        };
    })""")
    for secret in (people[0]["key"], people[0]["seal"], "tb_"):
        assert secret.encode() not in first

    page = desk()
    told = drop_file(page, first.replace(b'"hours":12', b'"hours":21'))
    expect(told).to_contain_text("changed or cut short")
    expect(drop_file(page, first)).to_contain_text("Went in: 3. There already: 0. Refused: 0.")
    expect(told).to_contain_text("<b>链条</b>")

    phone.correct("Shift 12 h", among="#waiting", hours="7")
    expect(drop_file(page, phone.hand_over())).to_contain_text("Went in: 1. There already: 3.")
    page.get_by_role("button", name="Close").click()
    expect(page.locator("main")).to_contain_text("Version 6")

    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert mast.entries == []
    assert [(each["type"], each["recorded_by"], each["handed_in_by"]) for each in stored()] == [
        (type, trial, "Chen")
        for type in ("hours_logged", "fault_reported", "photo_attached", "record_corrected")
    ]
    assert station.api.metrics(trial)["operating_hours"] == 7


def test_a_file_is_shared_or_copied_and_the_signal_may_come_first(pick_up, desk, mast, stored):
    phone = pick_up(permissions=["clipboard-read"])
    phone.page.evaluate("""() => {
        navigator.canShare = () => true;
        navigator.share = async ({ files }) => (window.shared = files[0]);
    }""")
    mast.signal = "none"
    phone.start("Log a shift", hours="8")
    phone.choose_photos(picture("red"))
    phone.save()
    phone.tap("Hand over by file")
    phone.tap("Send the file")
    assert phone.page.evaluate("[shared.name.slice(-4), shared.type]") == [".txt", "text/plain"]
    phone.tap("Cannot save it? Copy as text, without photos")
    message = phone.page.evaluate("navigator.clipboard.readText()")

    page = desk()
    page.get_by_role("button", name="Take in a phone’s file").click()
    page.locator("#handover textarea").evaluate(
        """(area, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            area.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        message,
    )
    expect(page.locator("#handover")).to_contain_text("Went in: 1. There already: 0.")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    shared = {
        "name": "a.txt",
        "mimeType": "text/plain",
        "buffer": phone.page.evaluate("shared.text()").encode(),
    }
    page.goto(f"{page.url}/import")
    page.locator("#import [type=file]").set_input_files(shared)
    expect(page.locator("#handover")).to_contain_text("Went in: 0. There already: 2.")
    assert [each["type"] for each in stored()] == ["hours_logged", "photo_attached"]


def test_photos_that_do_not_fit_go_into_the_next_file(pick_up, station, mast, trial, stored):
    phone = pick_up()
    phone.page.evaluate("import('/static/any/field/store.js').then(() => {})")
    mast.signal = "none"
    phone.start("Log a shift", hours="8")
    phone.choose_photos(picture("red"), picture("blue"))
    phone.save()
    # What follows the end of a JPEG is ignored.
    phone.page.evaluate("""async () => {
        const store = await import("/static/any/field/store.js");
        for (const { events: [{ id }] } of (await store.entries()).filter(({ kind }) => kind === "photo")) {
            const large = new Uint8Array(9 * 2 ** 20);
            large.set(new Uint8Array(await store.photoBytes(id)));
            await store.keepPhoto(id, large.buffer);
        }
    }""")
    files = [phone.hand_over()]
    expect(phone.page.locator("#handover-left")).to_contain_text("1 more did not fit")
    files.append(phone.hand_over("Make the next file"))
    expect(phone.page.locator("#handover-left")).to_be_hidden()
    for content in reversed(files):
        assert station.api.post(f"/v1/trials/{quote(trial)}/handovers", content=content).status_code == 201
    assert [each["type"] for each in stored()] == ["hours_logged", "photo_attached", "photo_attached"]
