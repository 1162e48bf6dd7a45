"""Drivers who share a phone."""

from playwright.sync_api import expect

from tests.support.client import ok
from tests.support.photos import picture


def test_drivers_swap_without_signal_and_keep_their_own_drafts_and_rights(
    pick_up, station, mast, trial, stored
):
    phone = pick_up()
    page = phone.page
    phone.enter("Log a shift", hours="3")
    phone.says("Nothing waiting")
    phone.sign_in(station.api.token("operator", [trial], name="Li"))
    phone.wait_until_installed()
    mast.signal = "none"
    page.reload()
    phone.enter("Log a shift", hours="4")
    expect(page.locator("#sent button:visible")).to_have_count(0)

    phone.start("Log a shift", hours="5")
    expect(page.locator("form:visible")).to_contain_text("Recording as Li")
    phone.swap_to(trial)
    expect(page.locator("#shift-hours")).to_have_value("")
    phone.type(hours="6")
    phone.save()
    expect(page.locator("#waiting li", has_text="Shift 4 h").get_by_role("button")).to_have_count(0)
    expect(page.locator("#records")).to_be_hidden()
    phone.correct("Shift 3 h", hours="2")
    phone.swap_to("Li")
    phone.start("Log a shift")
    expect(page.locator("#shift-hours")).to_have_value("5")
    phone.save()

    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert [
        (each.get("changes", each)["hours"], each["made_by"], each["recorded_by"]) for each in stored()
    ] == [(hours, name, name) for hours, name in [(3, trial), (4, "Li"), (6, trial), (2, trial), (5, "Li")]]

    # The first driver goes on when the sign-in of the last has ended.
    ok(station.api.delete(f"/v1/tokens/{stored()[-1]['token_id']}"), 204)
    phone.swap_to(trial)
    phone.enter("Log a shift", hours="1")
    phone.says("Nothing waiting")
    assert (stored()[-1]["hours"], stored()[-1]["recorded_by"]) == (1, trial)


def test_a_driver_takes_along_what_they_filled_in_but_not_anothers_entry(
    pick_up, station, mast, trial, stored
):
    phone = pick_up(service_workers="block")
    page = phone.page
    phone.sign_in(station.api.token("operator", [trial], name="Li"))
    mast.signal = "none"
    phone.enter("Log a shift", hours="4")

    phone.start("Report a fault", ["Serious"], component="Fan")
    phone.choose_photos(picture())
    page.get_by_role("link", name="Not you?").click()
    expect(page.locator("#drivers button")).to_have_text([trial, "Li"])
    phone.tap(trial)
    expect(page.locator("form:visible")).to_contain_text("stays with Li")
    phone.tap("It is mine")
    phone.save()
    phone.swap_to("Li")
    phone.start("Report a fault")
    expect(page.locator("form:visible [name=component]")).to_have_value("")
    page.get_by_role("link", name="Back").click()

    phone.tap("Mend")
    phone.swap_to(trial)
    expect(page.locator("#tasks")).to_be_visible()
    with page.expect_event("framenavigated", lambda frame: "#change/" in frame.url):
        page.evaluate("history.back()")
    page.wait_for_url("**#home")
    expect(page.locator("form:visible")).to_have_count(0)

    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert [(each["type"], each["recorded_by"]) for each in stored()] == [
        ("hours_logged", "Li"),
        ("fault_reported", trial),
        ("photo_attached", trial),
    ]

    change = {"target": stored()[0]["id"], "changes": {"made_by": "Wang"}, "reason": "Wang drove"}
    station.api.record({"type": "record_corrected", **change}, trial=trial)
    phone.wake()
    expect(page.locator("#sent li", has_text="Shift 4 h")).to_contain_text("Wang")


def test_no_link_leaves_a_driver_without_a_way_back(pick_up, mast):
    phone = pick_up(service_workers="block")
    page = phone.page
    page.get_by_role("link", name="Not you?").click()
    page.get_by_role("link", name="Someone else").click()
    expect(page.get_by_text("trialbook token create")).to_be_hidden()
    page.get_by_role("link", name="Back").click()
    phone.says("Nothing waiting")

    mast.signal = "none"
    phone.wake()
    expect(page.locator("#status")).to_contain_text("No signal")
    for name in ("See or correct sent records", "Trialbook"):
        page.get_by_role("link", name=name).click()
        expect(page.locator("#toast")).to_have_text("That page needs signal.")
    phone.enter("Log a shift", hours="4")
