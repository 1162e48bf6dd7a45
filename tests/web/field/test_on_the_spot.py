"""Questions before saving, units, drafts, progress and corrections."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest
import segno
from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN
from tests.support.events import correct, enrol, event, fault, reading, repair, shift
from tests.web.chromium import LAN_HOST


def hours_ago(hours):
    return (datetime.now(UTC) - timedelta(hours=hours)).isoformat()


def test_unlikely_values_and_repeats_are_asked_about_without_signal(pick_up, mast, stored):
    phone = pick_up(
        enrol(working_width_m=1.2),
        enrol("M", meter_start=0),
        reading(6, "M", on=hours_ago(240)),
        shift(9),
        fault(id="f", component="Fan"),
        repair("f", hours=8, finished=False),
    )
    mast.signal = "none"
    for task, choices, typed, question in [
        ("Log a shift", ["A"], {"hours": "80"}, "80 h in one shift?"),
        ("Log a shift", ["A"], {"hours": "9"}, "The same was entered for A"),
        ("Log a shift", ["A"], {"hours": "16"}, "25 h for A in one day"),
        ("Log a shift", ["A"], {"hours": "8", "area_hm2": "30"}, "30 hm² is 450 mu"),
        ("Log a shift", ["M"], {"reading": "215"}, "209 h since the last reading, of 6 h?"),
        ("Report a fault", ["A", "Minor"], {"component": "fan"}, "“A · General · Fan” was reported"),
        ("Report a fault", ["A", "Minor"], {"at_hours": "90"}, "when A has run 9 h?"),
        ("Finish a repair", [], {"hours": "45"}, "45 hours of repair, not minutes?"),
        ("Finish a repair", [], {"hours": "8"}, "A repair of the same length"),
    ]:
        phone.start(task)
        for choice in choices:
            phone.page.get_by_role("radio", name=choice, exact=len(choice) == 1).check()
        phone.type(**typed)
        phone.is_asked(question)
        phone.tap("No, change it")
        phone.page.get_by_role("link", name="Back").click()

    phone.start("Log a shift", ["A"], hours="8", work_hours="9")
    phone.tap("Save")
    expect(phone.page.locator("form:visible .problem")).to_contain_text(
        "9 h of work cannot be part of a shift of 8 h"
    )
    phone.says("Nothing waiting")
    phone.type(hours="80")
    phone.save(despite="80 h in one shift?")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert [each["hours"] for each in stored()] == [80]


def test_the_phone_asks_where_the_server_does(pick_up, station, mast, trial, stored):
    """In 8 h at 2 m, 24 hm² is 15 km/h and 33 hm² is 20.6 km/h. And 8 h 20 min is a sheet's 8.3 h."""
    phone = pick_up(*(enrol(name, working_width_m=2) for name in "XYZ"), shift(8.3, 7, "Z"))
    mast.signal = "none"
    phone.enter("Log a shift", "X", hours="8", work_hours="5", area_hm2="24")
    phone.enter("Log a shift", "Y", hours="8", work_hours="5", area_hm2="33", despite="33 hm² is 495 mu")
    phone.enter("Log a shift", "Z", hours="8 h 20 min", work_hours="7", despite="The same was entered for Z")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    asked = station.api.items(f"/v1/trials/{quote(trial)}/questions")
    _, too_fast, repeated = (each["id"] for each in stored())
    assert {each["code"]: each["records"][0] for each in asked} == {
        "area_unlikely": too_fast,
        "shift_twice": repeated,
    }


def test_facts_that_release_0_2_stored_serve_until_the_next_contact(pick_up, mast, stored):
    phone = pick_up(enrol(working_width_m=2))
    phone.wait_until_installed()
    phone.page.evaluate("import('/static/any/field/store.js').then(() => {})")
    mast.signal = "none"
    phone.page.evaluate("""async () => {
        const store = await import("/static/any/field/store.js");
        const [{ thresholds, ...facts }] = await store.knownTrials();
        await store.keepTrial({ ...facts, standing: "of release 0.2" });
    }""")
    phone.page.reload()
    phone.enter("Log a shift", hours="8", area_hm2="24", despite="24 hm² is 360 mu")
    phone.enter("Report a fault", "Minor", repair_hours="13", despite="13 hours of repair")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    phone.enter("Log a shift", hours="7", area_hm2="21")
    phone.says("Nothing waiting")
    assert [each.get("area_hm2") for each in stored()] == [24, None, 21]


def test_a_plain_shift_takes_three_taps_and_is_then_asked_for_its_work_hours(pick_up, station, trial):
    phone = pick_up(enrol(), shift(115, 100, on="2026-06-01"))
    page = phone.page
    expect(page.locator("#operator")).to_contain_text(f"Recording as {trial}")
    expect(page.locator("#machines")).to_contain_text("115 of 200 h")
    page.get_by_role("link", name="Log a shift").click()
    expect(page.locator("[data-amount=work_hours]").get_by_text("This trial needs it")).to_be_visible()
    phone.tap("8")
    phone.save()
    expect(page.locator("#machines")).to_contain_text("123 of 200 h")
    phone.says("Nothing waiting")

    page.locator("#lacking", has_text="were work?").get_by_role("link").click()
    phone.type(work_hours="6小时30分")
    phone.tap("Left out before")
    phone.save()
    expect(page.locator("#lacking")).to_be_hidden()
    phone.says("Nothing waiting")
    figures = station.api.metrics(trial)
    assert (figures["operating_hours"], figures["work_hours"]) == (123, 106.5)


def test_a_half_filled_form_in_minutes_and_mu_outlives_a_reload(pick_up, stored):
    phone = pick_up(enrol(), fault(id="f"))
    page = phone.page
    phone.start("Log a shift", hours="8", area_hm2="30")
    page.locator("[name=area_hm2_unit]").select_option("mu")
    page.reload()
    expect(page.locator("form:visible")).to_contain_text("is not saved yet")
    phone.save()
    phone.start("Log a shift")
    expect(page.locator("#shift-hours")).to_have_value("")
    expect(page.locator("[name=area_hm2_unit]")).to_have_value("mu")
    page.get_by_role("link", name="Back").click()

    phone.start("Finish a repair", hours="45")
    page.locator("form:visible [name=hours_unit]").select_option("minutes")
    page.get_by_label("Not finished yet").check()
    phone.save()
    phone.says("Nothing waiting")
    expect(page.locator("#open-count")).to_have_text("1")
    phone.enter("Finish a repair", hours="2")
    expect(page.locator("#open-count")).to_have_text("")
    phone.says("Nothing waiting")
    worked, first, second = stored()
    assert (worked["hours"], worked["area_hm2"]) == (8, 2)
    assert [(each["hours"], each["finished"]) for each in (first, second)] == [(0.75, False), (2, True)]


def test_a_reading_and_its_shift_are_corrected_and_voided_together(pick_up, station, mast, trial, stored):
    phone = pick_up(enrol(meter_start=100), enrol("B", meter_start=100))
    page, entry = phone.page, phone.page.locator("#sent li")
    phone.enter("Log a shift", "A", reading="108", work_hours="6")
    phone.says("Nothing waiting")

    mast.signal = "none"
    entry.get_by_role("button", name="Correct").click()
    page.get_by_role("radio", name="B").check()
    phone.type(reading="109", reason="Wrong machine")
    phone.save()
    expect(entry).to_contain_text("B · Meter 109 h")
    expect(page.locator("#machines li").last).to_contain_text("9 of 200 h")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    read, work, *corrections = stored()
    assert [(each["target"], each["changes"]) for each in corrections] == [
        (read["id"], {"machine": "B", "reading": 109}),
        (work["id"], {"machine": "B"}),
    ]

    station.api.record(
        correct(work["id"], work_hours=7), event("machine_renamed", machine="B", to="B2"), trial=trial
    )
    phone.wake()
    expect(entry).to_contain_text("B2 · Meter 109 hwork 7 h")
    phone.void("Meter 109 h")
    phone.says("Nothing waiting")
    expect(entry).to_contain_text("Voided")
    figures = station.api.metrics(trial)
    assert (figures["operating_hours"], figures["work_hours"]) == (0, 0)


def test_a_ruling_and_a_new_name_that_came_while_the_phone_was_away_stand(
    pick_up, station, mast, trial, stored
):
    phone = pick_up()
    phone.enter("Report a fault", "Serious")
    phone.says("Nothing waiting")
    mast.signal = "none"
    phone.void("Serious")
    phone.enter("Log a shift", hours="8")
    ruling = event("fault_ruled", fault=stored()[0]["id"], severity="fatal", related=True)
    station.api.record(ruling, event("machine_renamed", machine="A", to="No. 1"), trial=trial)

    mast.signal = "good"
    phone.wake()
    phone.says("1 to mend")
    expect(phone.page.locator(".refused")).to_contain_text("An engineer has ruled")
    expect(phone.page.locator(".refused")).not_to_contain_text(ruling["fault"])
    ruled = phone.page.locator("#sent li", has_text="No. 1 · Fatal")
    expect(ruled.get_by_role("button")).to_have_text(["Correct"])
    expect(phone.page.locator("#machines")).to_contain_text("No. 18 of 200 h")
    assert [(each["type"], each["machine"]) for each in stored()] == [
        ("fault_reported", "A"),
        ("hours_logged", "No. 1"),
    ]


@pytest.mark.drill
@pytest.mark.parametrize("is_put_right", [False, True], ids=["still wrong", "put right by the network"])
def test_entries_made_by_a_reset_clock_get_their_true_time(pick_up, mast, stored, is_put_right):
    phone = pick_up(service_workers="block")
    page, began = phone.page, datetime.now(UTC)
    mast.signal = "none"
    phone.enter("Log a shift", hours="4")
    page.evaluate("() => { window.trueNow = Date.now; Date.now = () => trueNow() - 10 * 365 * 864e5; }")
    phone.enter("Log a shift", hours="5")
    expect(page.locator("#clock")).to_contain_text("has gone back")
    if is_put_right:
        page.evaluate("() => { Date.now = trueNow; }")

    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    expect(page.locator("#sent li", has_text="Time set by the server")).to_contain_text(["Shift 5 h"])
    expect(page.locator("#clock", has_text="clock is wrong")).to_be_visible(visible=not is_put_right)
    phone.enter("Log a shift", hours="6")
    phone.says("Nothing waiting")
    times = [datetime.fromisoformat(each["occurred_at"]) for each in stored()]
    assert [abs(time - began) < timedelta(minutes=2) for time in times] == [True] * 3


@pytest.mark.drill
def test_an_entry_whose_time_cannot_be_known_waits_for_the_operator(pick_up, mast, stored):
    phone = pick_up()
    phone.wait_until_installed()
    mast.signal = "none"
    phone.page.evaluate("() => { Date.now = () => Date.UTC(2016, 0, 1); }")
    phone.enter("Log a shift", hours="5")
    mast.signal = "good"
    phone.page.reload()
    expect(phone.page.locator(".refused")).to_contain_text("clock was wrong")
    assert stored() == []
    yesterday = f"{datetime.now(UTC) - timedelta(1):%Y-%m-%d}"
    phone.tap("Mend")
    phone.type(occurred_at=f"{yesterday}T12:00")
    phone.save()
    phone.says("Nothing waiting")
    assert abs(datetime.fromisoformat(stored()[0]["occurred_at"]) - datetime.now(UTC)) < timedelta(3)


def test_a_printed_label_opens_its_machines_form_and_holds_no_secret(
    pick_up, browse, station, mast, trial, stored
):
    phone = pick_up(enrol(), enrol("2 号#机"), enrol("S", role="spare"), host=LAN_HOST)
    origin = f"http://{LAN_HOST}:{mast.server_port}"
    desk = browse(station.url, ADMIN_TOKEN)
    desk.goto(f"/trials/{quote(trial)}/machines")
    desk.get_by_role("link", name="Print QR labels").click()
    expect(desk.locator("#loopback")).to_be_visible()
    desk.get_by_label("Address that the phone").fill(origin)
    desk.keyboard.press("Enter")
    expect(desk.locator(".labels img")).to_have_count(2)
    address = f"{origin}/field/{quote(trial)}#shift/2%20%E5%8F%B7%23%E6%9C%BA"
    code = segno.make_qr(address, error="m").svg_data_uri(light="#fff", omitsize=True)
    expect(desk.locator(".labels img").last).to_have_attribute("src", code)

    phone.page.goto(address)
    phone.tap("8")
    phone.save()
    phone.enter("Report a fault", "Minor")
    phone.says("Nothing waiting")
    assert [each["machine"] for each in stored()] == ["2 号#机"] * 2

    stranger = browse(origin)
    stranger.goto(address)
    expect(stranger.locator("#tasks")).to_be_hidden()
    stranger.get_by_role("link", name="Sign in", exact=True).click()
    stranger.get_by_label("Token").fill(station.api.token("operator", [trial]))
    stranger.get_by_role("button", name="Sign in").click()
    expect(stranger.get_by_role("radio", name="2 号#机")).to_be_checked()
