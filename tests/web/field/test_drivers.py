"""Drivers who share a phone."""

from playwright.sync_api import expect

from tests.support.client import ok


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
