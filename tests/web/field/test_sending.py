import re
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN, ok
from tests.support.events import close, enrol, fault, reading, reopen
from tests.support.servers import wait_for
from tests.web.chromium import LAN_HOST, PHONE
from tests.web.phone import Phone
from tests.web.reading import read


def test_three_records_entered_offline_survive_a_reload_and_are_each_stored_once(pick_up, mast, stored):
    phone = pick_up()
    phone.wait_until_installed()
    mast.signal = "none"
    phone.page.context.set_offline(True)

    phone.enter("Log a shift", hours="7,5", work_hours="６")
    phone.enter("Report a fault", "Serious", component="链条")
    phone.enter("Finish a repair", hours="1.5", parts_cost="260")
    phone.says("3 waiting")
    phone.page.reload()
    phone.says("3 waiting")
    expect(phone.page.locator("#waiting li")).to_have_count(3)
    assert stored() == []

    reconnected = datetime.now(UTC)
    mast.signal = "good"
    phone.page.context.set_offline(False)
    phone.says("Nothing waiting")
    shift, reported, repair = stored()
    assert (shift["type"], shift["hours"], shift["work_hours"]) == ("hours_logged", 7.5, 6)
    assert (reported["severity"], reported["component"]) == ("serious", "链条")
    assert (repair["fault"], repair["hours"], repair["parts_cost"]) == (reported["id"], 1.5, 260)
    assert all(datetime.fromisoformat(event["occurred_at"]) < reconnected for event in stored())


def test_an_entry_whose_answer_is_lost_is_sent_again_by_itself_and_stored_once(pick_up, mast, stored):
    phone = pick_up(service_workers="block")
    phone.page.clock.install()
    mast.signal = "answers lost"
    phone.enter("Log a shift", hours="8")
    expect(phone.page.locator("#status")).to_contain_text("No signal")
    phone.says("1 waiting")
    assert len(stored()) == 1
    # The server may hold it, so the phone must not offer to change or drop it.
    expect(phone.page.locator("#waiting li button")).to_have_count(0)

    mast.signal = "good"
    phone.page.clock.fast_forward(5000)
    phone.says("Nothing waiting")
    assert (mast.entries[0], mast.entries[-1], len(stored())) == (201, 200, 1)


def test_a_200_from_a_wifi_portal_is_no_acknowledgement(pick_up, mast, stored):
    phone = pick_up(service_workers="block")
    mast.signal = "portal"
    phone.enter("Log a shift", hours="8")
    expect(phone.page.locator("#status")).to_contain_text("No signal")
    assert mast.entries == [200]
    phone.says("1 waiting")
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert len(stored()) == 1


def test_a_refused_entry_blocks_no_other_and_can_be_mended(pick_up, stored):
    phone = pick_up(enrol(meter_start=100), reading(120))
    phone.enter("Log a shift", reading="12.8", work_hours="6", despite="now only 12.8 h?")
    phone.enter("Report a fault", "General", repair_hours="1")
    phone.says("1 to mend")
    assert [event["type"] for event in stored()] == ["fault_reported"]
    expect(phone.page.locator(".refused .problem")).to_contain_text("12.8")
    expect(phone.page.locator(".refused .problem")).not_to_contain_text("(record")

    phone.page.get_by_role("button", name="Mend").click()
    expect(phone.page.locator("[name=work_hours]")).to_have_value("6")
    phone.page.locator("[name=reading][aria-invalid]").fill("128")
    phone.save()
    phone.says("Nothing waiting")
    reported, meter, work = stored()
    assert (meter["reading"], work["work_hours"]) == (128, 6)
    assert meter["occurred_at"] < reported["occurred_at"]


def test_a_refusal_names_fields_as_the_form_does(pick_up):
    phone = pick_up(service_workers="block")
    phone.enter("Log a shift", hours="800000", despite="in one shift?")
    expect(phone.page.locator(".refused")).to_contain_text("Engine hours must be at most 100000")
    phone.page.once("dialog", lambda question: question.accept())
    phone.page.get_by_role("button", name="Discard").click()
    phone.says("Nothing waiting")


def test_a_repair_waits_for_its_refused_fault(pick_up, station, trial, stored):
    phone = pick_up()
    next_week = f"{datetime.now(UTC) + timedelta(7):%Y-%m-%dT08:00}"
    phone.start("Report a fault", ["General"])
    phone.type(occurred_at=next_week)
    phone.save(despite="has not come yet")
    phone.enter("Finish a repair", hours="2")
    phone.says("1 to mend, 1 waiting")
    waits = re.compile("Repair time 2.h It is about: Fault.* Machine A .* It waits for the refused entry")
    wait_for(lambda: waits.search(read(station.api, f"/trials/{quote(trial)}/terms")), 15)

    phone.page.locator(".refused").get_by_role("button", name="Mend").click()
    phone.type(occurred_at="")
    phone.save()
    phone.says("Nothing waiting")
    assert [event["type"] for event in stored()] == ["fault_reported", "repair_logged"]


def test_an_expired_sign_in_loses_nothing(pick_up, station, trial, stored):
    phone = pick_up(service_workers="block")
    [token] = [each for each in station.api.items("/v1/tokens") if each["name"] == trial]
    ok(station.api.delete(f"/v1/tokens/{token['id']}"), 204)
    phone.enter("Log a shift", hours="8")
    phone.page.reload()
    expect(phone.page.locator("#status")).to_contain_text("sign-in has ended")
    phone.enter("Log a shift", hours="4")
    phone.says("2 waiting")

    phone.page.get_by_role("link", name="Sign in", exact=True).click()
    phone.page.get_by_label("Token").fill(station.api.token("operator", [trial], name="Li"))
    phone.page.get_by_role("button", name="Sign in").click()
    phone.says("Nothing waiting")
    assert [(event["hours"], event["recorded_by"]) for event in stored()] == [(8, "Li"), (4, "Li")]
    assert [event["made_by"] for event in stored()] == [trial, trial]
    assert f"{trial}, sent by Li" in station.api.get(f"/trials/{quote(trial)}/records").text


def test_on_plain_http_the_queue_works_and_is_kept_for_the_next_visit(pick_up, mast, stored):
    phone = pick_up(host=LAN_HOST)
    assert phone.page.evaluate("[!!navigator.serviceWorker, !!crypto.randomUUID]") == [False, False]
    mast.signal = "none"
    phone.enter("Log a shift", hours="8")
    phone.enter("Log a shift", hours="8", despite="Is this another one?")
    phone.says("2 waiting")
    context, address = phone.page.context, phone.page.url
    phone.page.close()

    mast.signal = "good"
    page = context.new_page()
    page.goto(address)
    Phone(page).says("Nothing waiting")
    assert [event["hours"] for event in stored()] == [8, 8]


def test_a_first_visit_by_the_address_of_a_form_leaves_its_button_working(browse, station, trial):
    station.api.record(enrol(), trial=trial)
    page = browse(station.url, ADMIN_TOKEN, service_workers="block")
    page.goto(f"/field/{quote(trial)}#shift")
    Phone(page).enter("Log a shift", hours="8")
    expect(page.locator("#sent")).to_contain_text("Shift 8 h")


def test_the_installed_app_opens_offline_in_either_language_and_sends_when_shut(pick_up, mast, stored):
    phone = pick_up()
    page = phone.page
    phone.wait_until_installed()
    devtools = page.context.new_cdp_session(page)
    obstacles = devtools.send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert {each["errorId"] for each in obstacles} <= {"in-incognito"}
    registrations = []
    devtools.on("ServiceWorker.workerRegistrationUpdated", lambda e: registrations.extend(e["registrations"]))
    devtools.send("ServiceWorker.enable")

    mast.signal = "none"
    page.goto("/field/")
    phone.enter("Log a shift", hours="8")
    page.get_by_role("link", name="中文").click()
    phone.says("1 条待发送")
    page.goto("/field/")
    phone.says("1 条待发送")

    page.goto("about:blank")
    mast.signal = "good"
    origin, id = f"http://127.0.0.1:{mast.server_port}", registrations[0]["registrationId"]
    wake_up = {"origin": origin, "registrationId": id, "tag": "queue", "lastChance": False}
    devtools.send("ServiceWorker.dispatchSyncEvent", wake_up)
    assert [event["hours"] for event in wait_for(stored, 15)] == [8]


def test_an_upgrade_replaces_the_kept_page_and_keeps_what_is_waiting(pick_up, station, mast, stored):
    new, old = re.search(r"/static/\w+", station.api.get("/field/").text)[0], "/static/0123456789ab"
    mast.release = lambda path: old
    phone = pick_up()
    page = phone.page
    phone.wait_until_installed()
    mast.signal = "portal"  # takes no entry
    phone.enter("Log a shift", hours="8")

    def opens_offline_as(release):
        mast.signal = "none"
        page.reload()
        phone.says("1 waiting")
        expect(page.locator("script[src]")).to_have_attribute("src", f"{release}/joined/field.js")
        mast.signal = "portal"

    # Half way through, one replica has the new worker and another other scripts.
    mast.release, mast.signal = lambda path: None, "another release's replica"
    assert phone.look_for_an_upgrade() == "redundant"
    opens_offline_as(old)

    assert phone.look_for_an_upgrade() == "activated"
    assert page.evaluate("caches.keys()") == [f"trialbook{new}"]
    opens_offline_as(new)
    mast.signal = "good"
    phone.wake()
    phone.says("Nothing waiting")
    assert [event["hours"] for event in stored()] == [8]


def test_a_number_that_could_be_read_two_ways_is_not_saved(pick_up):
    phone = pick_up()
    phone.start("Log a shift", hours="1,200")
    phone.page.get_by_role("button", name="Save").click()
    expect(phone.page.locator("form:visible .problem")).to_contain_text("not a plain number")
    phone.says("Nothing waiting")


def test_a_fault_takes_four_taps_with_a_component_used_before(pick_up, stored):
    phone = pick_up(
        enrol(), enrol("S", role="spare"), fault(on="2026-06-01", component="Base cutter", repair_hours=1)
    )
    page = phone.page
    page.get_by_role("link", name="Report a fault").click()
    page.get_by_role("button", name="Base cutter").click()
    page.get_by_role("radio", name="Serious").check()
    expect(page.get_by_text("a main part is ruined")).to_be_visible()
    targets = page.locator(
        "form:visible :is(button, .button, summary, label:has([type=radio]), [type=text]):visible"
    )
    assert min(targets.evaluate_all("all => all.map(each => each.offsetHeight)")) >= 56
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    phone.save()
    phone.says("Nothing waiting")
    [reported] = stored()
    assert (reported["machine"], reported["severity"], reported["component"]) == (
        "A",
        "serious",
        "Base cutter",
    )


def test_an_entry_for_a_closed_trial_is_shown_to_the_engineer_and_goes_in_after_a_reopening(
    pick_up, station, trial, stored
):
    phone = pick_up()
    phone.start("Log a shift", hours="8")
    station.api.record(close(), trial=trial)
    phone.tap("Save")
    phone.says("1 on hold")
    expect(phone.page.locator(".on-hold .problem")).to_contain_text("An engineer can reopen it")
    expect(phone.page.get_by_role("button", name="Mend")).to_have_count(0)
    expect(phone.page.locator("#tasks")).to_be_hidden()
    wait_for(lambda: "A phone holds 1 refused entry" in read(station.api, f"/trials/{quote(trial)}"), 15)
    shown = read(station.api, f"/trials/{quote(trial)}/terms")
    assert re.search("Engine hours 8.h .* Refused because the trial was closed", shown)

    station.api.record(reopen(), trial=trial)
    phone.wake()
    phone.says("Nothing waiting")
    assert len(stored()) == 1
    wait_for(lambda: "refused" not in read(station.api, f"/trials/{quote(trial)}"), 15)
