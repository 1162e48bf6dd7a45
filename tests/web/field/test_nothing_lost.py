"""Photos, a change of driver, an upgrade and a restore."""

import random
from io import BytesIO
from urllib.parse import quote

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.client import ok
from tests.support.commands import trialbook
from tests.support.events import enrol, shift
from tests.support.photos import picture
from tests.support.servers import wait_for
from tests.web.chromium import PHONE
from tests.web.mast import mast_to
from tests.web.phone import Phone

pytestmark = pytest.mark.drill


def from_a_camera():
    """Grainy, so that it is large, and stored on its side."""
    grain = Image.frombytes("RGB", (600, 450), random.Random(1).randbytes(600 * 450 * 3))
    exif, saved = Image.Exif(), BytesIO()
    exif[0x0112] = 6
    grain.resize((2400, 1800)).save(saved, "JPEG", quality=90, exif=exif)
    return saved.getvalue()


def test_a_fault_with_two_photos_made_offline_arrives_once_and_no_record_waits_for_them(
    pick_up, station, mast, trial, stored
):
    phone = pick_up()
    page, taken = phone.page, from_a_camera()
    phone.wait_until_installed()
    mast.signal = "none"
    phone.start("Report a fault", ["Serious"], component="链条")
    phone.choose_photos(taken, picture("blue"))
    page.reload()
    expect(page.locator("form:visible .photos img")).to_have_count(2)
    phone.save()
    phone.enter("Log a shift", hours="8")
    page.reload()
    phone.says("2 waiting, 2 photos waiting")

    mast.signal = "too weak for photos"
    phone.wake()
    phone.says("2 photos waiting")
    assert [each["type"] for each in stored()] == ["fault_reported", "hours_logged"]
    phones = f"/v1/trials/{quote(trial)}/phones"
    held = {"waiting": 0, "waiting_photos": 2, "refused": 0, "refusals": []}
    wait_for(lambda: ok(station.api.get(phones))["items"][0]["held"] == held, 15)

    mast.signal = "answers lost"
    phone.wake()
    wait_for(lambda: len(stored()) == 3, 15)
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    reported, _, *photos = stored()
    assert [(each["type"], each["target"]) for each in photos] == [("photo_attached", reported["id"])] * 2
    content = station.api.get(f"/v1/trials/{quote(trial)}/photos/{photos[0]['sha256']}").content
    width, height = Image.open(BytesIO(content)).size
    assert len(content) <= 300 * 1024 < len(taken)
    assert 1000 < height <= 1600 and width / height == pytest.approx(3 / 4, abs=0.01)


def test_photos_are_added_later_to_a_reading_a_repair_and_a_machine(pick_up, stored):
    phone = pick_up(enrol(id="样机 #1", meter_start=0))
    page = phone.page
    phone.enter("Log a shift", reading="8")
    phone.enter("Report a fault", "Minor")
    phone.enter("Finish a repair", hours="1")
    phone.says("Nothing waiting")
    for place in ("#sent li:has-text('Meter')", "#sent li:has-text('Repair')", "#machines"):
        page.locator(place).get_by_role("link", name="Add photo").click()
        phone.choose_photos(picture())
        phone.type(caption="Seen from the left")
        phone.save()
    phone.says("Nothing waiting")
    read, _, repaired, *photos = stored()
    assert [each["target"] for each in photos] == [read["id"], repaired["id"], "样机 #1"]
    assert {each["caption"] for each in photos} == {"Seen from the left"}
    expect(page.locator("#sent img")).to_have_count(3)

    phone.start("Report a fault")
    drawing = {"name": "a.svg", "mimeType": "image/svg+xml", "buffer": b"<svg/>"}
    page.locator("form:visible [type=file][multiple]").set_input_files(drawing)
    expect(page.locator("form:visible .problem")).to_contain_text("cannot be read as a photo")


def test_an_entry_stays_its_makers_when_the_next_driver_has_signed_in(pick_up, station, mast, trial, stored):
    phone = pick_up(service_workers="block")
    phone.enter("Log a shift", hours="3")
    phone.says("Nothing waiting")
    mast.signal = "answers lost"
    phone.enter("Log a shift", hours="4")
    wait_for(lambda: len(stored()) == 2, 15)
    mast.signal = "portal"
    phone.enter("Log a shift", hours="5")
    phone.sign_in(station.api.token("operator", [trial], name="Li"))
    phone.enter("Log a shift", hours="6")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    names = [(each["hours"], each["made_by"], each["recorded_by"]) for each in stored()]
    assert names == [(3, trial, trial), (4, trial, trial), (5, trial, trial), (6, "Li", "Li")]
    expect(phone.page.locator("#sent li", has_text="Shift 3 h").get_by_role("button")).to_have_count(0)


def test_entries_that_release_0_1_left_on_a_phone_are_sent(browse, station, trial, stored):
    token = station.api.token("operator", [trial])
    station.api.record(enrol(), trial=trial)
    events = [shift(hours, id=f"s{hours}", on="2026-06-01T00:00:00.000Z") for hours in (1, 2, 3)]
    station.api.record(*events[:2], trial=trial, token=token)
    states = [{"state": "sent", "version": 3}, {"state": "waiting", "unsure": True}, {"state": "waiting"}]
    kept = [
        {
            "trial": trial,
            "kind": "shift",
            "values": {"machine": "A", "hours": event["hours"]},
            "events": [event],
        }
        | {"madeAt": 1780272000000, "language": "en", **state}
        for event, state in zip(events, states, strict=True)
    ]
    page = browse(station.url, viewport=PHONE)
    page.goto("/healthz")
    # It stays open, as in a tab of that release.
    page.evaluate(
        """(kept) => new Promise((done) => {
            const request = indexedDB.open("trialbook", 1);
            request.onupgradeneeded = () => {
                const entries = request.result.createObjectStore("entries", { keyPath: "key", autoIncrement: true });
                request.result.createObjectStore("trials", { keyPath: "id" });
                kept.forEach((entry) => entries.add(entry));
            };
            request.onsuccess = () => done(Boolean(window.database = request.result));
        })""",
        kept,
    )
    upgraded = page.context.new_page()
    upgraded.goto(f"/sign-in#token={token}")
    expect(upgraded.locator("#sent li")).to_have_count(3)
    upgraded.reload()
    expect(upgraded.locator("#machines")).to_contain_text("6 of 200 h")
    expect(upgraded.locator("#sent li")).to_have_count(3)
    assert [(each["id"], each["occurred_at"][:10]) for each in stored()] == [
        (f"s{n}", "2026-06-01") for n in (1, 2, 3)
    ]


def test_a_restore_is_made_good_by_the_phone_with_no_tap(servers, environ, browse, tmp_path):
    first = servers.start()
    first.api.open()
    first.api.record(enrol(), *(shift(10, 8, on=f"2026-06-{day:02}") for day in range(1, 20)))
    zhang = ok(
        first.api.post("/v1/tokens", json={"name": "Zhang", "role": "operator", "trials": ["t1"]}), 201
    )
    link = ok(first.api.post(f"/v1/tokens/{zhang['id']}/links"), 201)
    trialbook(environ, "backup", tmp_path / "backup.db")

    def logged(server):
        events = server.api.items("/v1/trials/t1/events")
        return sorted((each["id"], each["fingerprint"]) for each in events if each["recorded_by"] == "Zhang")

    with mast_to(first.port) as mast:
        phone = Phone(browse(f"http://127.0.0.1:{mast.server_port}", link["code"], viewport=PHONE))
        phone.start("Report a fault", ["Serious"], repair_hours="2", at_hours="195")
        phone.choose_photos(picture("red"))
        phone.save()
        phone.start("Report a fault", ["Minor"])
        phone.choose_photos(picture("blue"))
        phone.save()
        phone.enter("Log a shift", hours="10", work_hours="8")
        phone.says("Nothing waiting")
        phone.correct("Serious", repair_hours="20", despite="not minutes?")
        phone.void("Minor")
        phone.says("Nothing waiting")
        figures = first.api.metrics()
        assert (figures["repair_hours"], figures["verdict"], len(logged(first))) == (20, "fail", 7)

        restored = servers.start(TRIALBOOK_DATABASE_URL=f"sqlite:///{tmp_path / 'backup.db'}")
        # Its log is soon as long as the lost one, so a version alone would not show the loss.
        restored.api.record(*(enrol(f"S{n}", role="spare") for n in range(7)))
        mast.target = restored.port
        wait_for(lambda: logged(restored) == logged(first), 40)
        phone.says("Nothing waiting")
    again = restored.api.metrics()
    assert (again["repair_hours"], again["faults"], again["verdict"]) == (20, 1, "fail")
    for photo in first.api.items("/v1/trials/t1/photos"):
        address = f"/v1/trials/t1/photos/{photo['sha256']}"
        assert restored.api.get(address).content == first.api.get(address).content


def test_entries_do_not_go_by_themselves_into_another_trial_of_the_same_id(servers, browse, tmp_path):
    practice, real = (
        servers.launch(),
        servers.launch(TRIALBOOK_DATABASE_URL=f"sqlite:///{tmp_path / 'real.db'}"),
    )
    for server in (practice, real):
        server.ready().api.open()
        server.api.record(enrol())
    with mast_to(practice.port) as mast:
        phone = Phone(browse(f"http://127.0.0.1:{mast.server_port}", practice.api.token("operator", ["t1"])))
        phone.enter("Log a shift", hours="8")
        phone.says("Nothing waiting")
        mast.target = real.port
        phone.sign_in(real.api.token("operator", ["t1"]))
        expect(phone.page.locator(".refused")).to_contain_text("opened anew")
        assert real.api.metrics()["operating_hours"] == 0
        phone.tap("Retry")
        phone.says("Nothing waiting")
    assert real.api.metrics()["operating_hours"] == 8
