"""A restore is made good as things last stood."""

import pytest
from playwright.sync_api import expect

from tests.support.commands import trialbook
from tests.support.events import correct, enrol, ruling, void
from tests.support.servers import wait_for
from tests.web.chromium import PHONE
from tests.web.mast import mast_to
from tests.web.phone import Phone
from tests.web.reading import read


@pytest.fixture
def first(servers):
    server = servers.start()
    server.api.open()
    return server


@pytest.fixture
def back_up(servers, environ, tmp_path):
    """Gives a function that gives a server on that backup."""

    def make():
        trialbook(environ, "backup", tmp_path / "backup.db")
        return servers.launch(TRIALBOOK_DATABASE_URL=f"sqlite:///{tmp_path / 'backup.db'}").ready

    return make


def driver(server, name):
    return server.api.token("operator", ["t1"], name=name)


def phone_of(browse, mast, token):
    return Phone(
        browse(f"http://127.0.0.1:{mast.server_port}", token, viewport=PHONE, service_workers="block")
    )


def events(server, type):
    return [each for each in server.api.items("/v1/trials/t1/events") if each["type"] == type]


def test_changes_come_back_whoever_made_them_and_the_engineer_is_told_of_the_rest(first, back_up, browse):
    first.api.record(enrol())
    zhang, li = driver(first, "Zhang"), driver(first, "Li")
    with mast_to(first.port) as mast:
        phone = phone_of(browse, mast, zhang)
        page = phone.page
        phone.enter("Log a shift", hours="12")
        phone.enter("Log a shift", hours="3")
        for severity, component in [("Fatal", "Axle"), ("Serious", "Pump"), ("Minor", "Lamp")]:
            phone.enter("Report a fault", severity, component=component)
        phone.says("Nothing waiting")
        (_, short), (_, pump, _) = events(first, "hours_logged"), events(first, "fault_reported")
        first.api.record(ruling(pump["id"], "serious"))
        restore = back_up()

        phone.correct("Shift 3 h", hours="4")
        phone.void("Lamp")
        phone.enter("Report a fault", "Fatal", component="Brake")
        phone.says("Nothing waiting")
        brake = events(first, "fault_reported")[-1]
        first.api.record(void(pump["id"]), ruling(brake["id"], "general"))

        page.goto("/trials/t1/records")
        page.locator("tr", has_text="Axle").get_by_role("button", name="Void").click()
        page.locator("dialog[open] [name=reason]").fill("Another machine's")
        page.locator("dialog[open]").get_by_role("button", name="Void it").click()
        expect(page.locator("tr", has_text="Axle")).to_contain_text("Voided")
        page.locator("tr", has_text="12 h").get_by_role("button", name="Correct").click()
        page.locator("dialog[open] [name='changes.hours']").fill("7")
        page.locator("dialog[open] [name=reason]").fill("Misread")
        with page.expect_response(
            lambda answer: answer.url.endswith("/field-facts") and "Misread" in answer.text()
        ):
            page.locator("dialog[open]").get_by_role("button", name="Save the correction").click()
        expect(page.locator("tr", has_text="Misread")).to_be_visible()

        restored = restore()
        restored.api.record(correct(short["id"], hours=5))  # later than the lost correction, so it stands
        mast.target = restored.port
        phone.sign_in(li)
        phone.says("2 on hold")
        told = wait_for(
            lambda: (
                "A restore lost" in (shown := read(restored.api, "/trials/t1/terms"))
                and "came late" in shown
                and shown
            ),
            15,
        )

    assert restored.api.metrics()["operating_hours"] == 7 + 5
    faults = restored.api.items("/v1/trials/t1/faults")
    standing = [
        (each["component"], each["severity"]) for each in faults if each["excluded_because"] != "voided"
    ]
    assert standing == [("Pump", "serious"), ("Brake", "general")]
    assert [each["recorded_by"] for each in events(restored, "record_voided")] == ["Zhang", "Zhang"]
    assert f"It is about: #{pump['sequence']} Fault" in told and "Machine A" in told and "Pump" in told


def test_a_corrected_reading_comes_back_below_one_that_another_phone_sent_first(first, back_up, browse):
    first.api.record(enrol(meter_start=100))
    zhang, li = driver(first, "Zhang"), driver(first, "Li")
    restore = back_up()
    with mast_to(first.port) as near, mast_to(first.port) as far:
        one = phone_of(browse, far, zhang)
        one.enter("Log a shift", reading="180", despite="80 h since")
        one.says("Nothing waiting")
        one.correct("Meter 180 h", reading="108")
        one.says("Nothing waiting")
        other = phone_of(browse, near, li)
        other.enter("Log a shift", reading="116")
        other.says("Nothing waiting")

        restored = restore()
        for phone, mast in [(other, near), (one, far)]:
            mast.target = restored.port
            phone.wake()
            expect(phone.page.locator("#sent")).to_contain_text("Sent again")
            phone.says("Nothing waiting")
    assert [each["reading"] for each in events(restored, "meter_read")] == [116, 108]
    assert restored.api.metrics()["operating_hours"] == 16
