"""Labels, fresh data, meters, amounts and the form of a fault."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.events import enrol, fault, reading, withdraw
from tests.support.photos import picture
from tests.web.chromium import PHONE


def days_ago(days):
    return f"{datetime.now(UTC) - timedelta(days):%Y-%m-%dT%H:%M}"


def test_a_label_leads_to_its_machine_with_fresh_facts_or_to_a_clear_word(
    pick_up, station, mast, trial, stored
):
    phone = pick_up(enrol("1", meter_start=116), reading(124, "1"), service_workers="block")
    page, form = phone.page, phone.page.locator("form:visible")

    def scan(machine):
        page.goto(f"/field/{quote(trial)}#shift/{machine}")

    mast.signal = "none"
    station.api.record(enrol("2"), enrol("3"), withdraw("3"), trial=trial)
    scan("2")
    expect(form).to_contain_text("This phone does not know machine 2")
    expect(form.locator("[name=machine]:checked")).to_have_count(0)
    phone.type(work_hours="5")
    mast.signal = "good"
    phone.wake()
    expect(page.get_by_role("radio", name="2")).to_be_checked()
    expect(page.locator("#shift-work_hours")).to_have_value("5")

    scan("3")
    expect(form).to_contain_text("Machine 3 is withdrawn")
    expect(form.locator("[name=machine]:checked")).to_have_count(0)
    expect(page.locator("#shift-work_hours")).to_have_value("")

    station.api.record(reading(140, "1"), trial=trial)
    scan("1")
    phone.type(reading="140")
    phone.is_asked("The same was entered for 1")
    expect(form).to_contain_text("Last reading: 140 h")

    scan("2")
    expect(page.locator("#shift-work_hours")).to_have_value("5")
    phone.type(hours="8")
    phone.save()
    phone.says("Nothing waiting")
    assert [(each["machine"], each["hours"]) for each in stored()] == [("2", 8)]


def test_without_signal_a_meters_hours_are_those_of_its_last_reading(pick_up, mast):
    phone = pick_up(enrol(meter_start=100), service_workers="block")
    machines = phone.page.locator("#machines")
    phone.enter("Log a shift", reading="108", occurred_at=days_ago(2))
    phone.enter("Log a shift", reading="180", despite="72 h since the last reading")
    phone.says("Nothing waiting")
    mast.signal = "none"
    phone.correct("Meter 180 h", reading="118")  # and is not asked why it is below 180
    expect(machines).to_contain_text("A18 of 200 h")
    phone.void("Meter 118 h")
    expect(machines).to_contain_text("A8 of 200 h")
    phone.enter("Log a shift", reading="116")
    phone.enter("Log a shift", reading="104", occurred_at=days_ago(3))
    phone.says("4 waiting")
    expect(machines).to_contain_text("A16 of 200 h")


def test_a_fault_fits_one_screen_and_takes_not_sure_spoken_times_and_an_old_iphones_photo(pick_up, stored):
    known = [fault(on="2026-06-01", component=name, repair_hours=1) for name in ("Fan", "Base cutter")]
    phone = pick_up(enrol(), enrol("B"), *known, service_workers="block")
    page = phone.page
    page.evaluate("delete Blob.prototype.arrayBuffer")
    phone.start("Report a fault", ["B", "Not sure"], description="A loud knock")
    phone.choose_photos(picture())
    assert page.evaluate("document.documentElement.scrollHeight") <= PHONE["height"]
    phone.type(repair_hours="-3")
    phone.tap("Save")
    expect(page.locator("form:visible .problem")).to_contain_text("cannot be below 0")
    phone.type(repair_hours="四十五分钟")
    phone.save()
    phone.says("Nothing waiting")
    reported, photo = stored()
    assert (reported["severity"], reported["severity_unsure"], reported["repair_hours"]) == (
        "general",
        True,
        0.75,
    )
    assert photo["target"] == reported["id"]

    page.locator("#sent li", has_text="B · Not sure").get_by_role("button", name="Correct").click()
    expect(page.locator("#fault-repair_hours")).to_have_value("45")
    expect(page.locator("[name=repair_hours_unit]")).to_have_value("min")

    minutes = {"半小时": 30, "半个钟头": 30, "四十分钟": 40, "十五分": 15, "一个半小时": 90, "两小时半": 150}
    minutes |= {"一小时零五分": 65, "1小时二十分": 80, "一刻钟": 15, "一百二十分钟": 120, "一点五小时": 90}
    minutes |= {
        "一百零二分钟": 102,
        "十": 10,
        "三四十分钟": None,
        "半天": None,
        "4十分钟": None,
        "十几分钟": None,
    }
    read = """async (texts) => {
        const { readValues } = await import("/static/any/field/units.js");
        const form = document.getElementById("fault-form");
        return texts.map((text) => {
            form.elements.repair_hours.value = text;
            try { return Math.round(readValues(form).repair_hours * 60); } catch { return null; }
        });
    }"""
    assert dict(zip(minutes, page.evaluate(read, list(minutes)), strict=True)) == minutes
