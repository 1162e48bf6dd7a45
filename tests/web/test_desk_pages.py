"""An engineer's and an admin's work, in a real browser."""

import re
from urllib.parse import quote

import segno
from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN, ok
from tests.support.events import close, correct, enrol, event, fault, repair, shift, void
from tests.web.chromium import LAN_HOST, PHONE
from tests.web.phone import Phone

MARKUP = """<img src=x onerror="document.title='run'"></textarea><b>'&amp;{{7*7}}"""
SHEET = """Machine,Date,Engine hours,Work hours,Remarks by driver
H-1,2025-06-01,100,80,dry
H-1,2025-06-20,92,76,wet
"""


def in_dialog(page, opener, submit, **fields):
    """Opens a dialog, fills it by its labels (with _ for a space), and sends it."""
    opener.click()
    dialog = page.locator("dialog[open]")
    for label, value in fields.items():
        control = dialog.get_by_label(re.compile(rf"^\s*{label.replace('_', '.')}\b")).locator("visible=true")
        if control.evaluate("each => each.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
    sending = dialog.get_by_role("button", name=submit)
    sending.click()
    # It is held back once if its effect could not be shown in time.
    expect(sending.and_(page.locator(":disabled"))).to_have_count(0)
    if dialog.get_by_text("Nothing is saved yet").count():
        sending.click()


def button(place, name):
    return place.get_by_role("button", name=name, exact=True)


def tab(page, name):
    page.locator(".tabs").get_by_role("link", name=name).click()


def test_a_trial_is_run_from_opening_to_report(browse, station):
    page = browse(station.url, station.api.token("engineer", name="Wang"))
    page.get_by_role("link", name="Open a trial").click()
    page.get_by_role("radio", name="T/CAMA 118").check()
    page.locator("[name=id]").fill("割堆机 #1")
    button(page, "Open the trial").click()

    page.get_by_role("link", name="Enrol machines").click()
    in_dialog(page, button(page, "Enrol a machine"), "Enrol", Machine="H-1", Ex_works="300000")
    expect(page.get_by_role("row", name="H-1")).to_be_visible()

    tab(page, "Import")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    )
    page.get_by_label("What Remarks by driver is").select_option(label="Not read")
    expect(page.locator("#preview")).to_contain_text("192 h")
    assert station.api.metrics("割堆机 #1")["operating_hours"] == 0
    button(page, "Import 2 records").click()
    expect(page.locator("#verdict")).to_contain_text("192 h with 0 counted faults, the trial can still pass")

    page.get_by_role("link", name="Field log").click()
    phone = Phone(page)
    phone.enter("Report a fault", "General", component="Chain", repair_hours="100", despite="not minutes?")
    phone.enter("Report a fault", "Fatal", component="Engine")
    phone.enter("Log a shift", hours="8", work_hours="4")
    phone.says("Nothing waiting")

    page.get_by_role("link", name="See or correct").click()
    chain, engine = (page.get_by_role("row").filter(has_text=part) for part in ("Chain", "Component Engine"))
    in_dialog(page, button(chain, "Correct"), "Save", Repair_time="10", Why_it="A slip for 10")
    expect(chain).to_contain_text("Corrected")
    in_dialog(page, button(engine, "Void"), "Void it", Why_it="Another machine")
    expect(engine).to_contain_text("Voided")

    tab(page, "Rules and closing")
    in_dialog(page, button(page, "Close the trial"), "Close it")
    expect(page.get_by_role("heading", name="The trial is closed")).to_be_visible()
    page.get_by_role("link", name="Report").click()
    expect(page.locator(".verdict strong")).to_have_text("Pass")
    expect(page.locator("[data-figure=availability_pct]")).to_contain_text("200 / 200 + 10 × 100 % = 95.24 %")
    expect(page.get_by_role("row").filter(has_text="A slip for 10")).to_contain_text("100 h → 10 h")
    expect(page.locator("article")).to_contain_text("Voided: Another machine")
    # A4 is 595 by 842 points.
    assert re.search(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]\.\d+\]", page.pdf(prefer_css_page_size=True))


def test_markup_in_peoples_text_stays_text_on_every_page(browse, station):
    machine = MARKUP.replace("/", "")
    station.api.open(id=machine, name=MARKUP)
    station.api.record(
        enrol(machine, model=MARKUP),
        shift(8, machine=machine, note=MARKUP),
        fault(machine=machine, id=machine, component=MARKUP, at_hours=2),
        {**correct(machine, description=MARKUP), "reason": MARKUP},
        trial=machine,
    )
    page = browse(station.url, station.api.token("admin", name=MARKUP))
    here = quote(machine, safe="")

    def stays_text():
        expect(page.locator("body")).to_contain_text(MARKUP)
        assert page.locator("img[src=x], b").count() == 0
        assert page.title() != "run"

    page.goto(f"/field/{here}")
    phone = Phone(page)
    phone.enter("Report a fault", "Minor", description=MARKUP)
    expect(page.locator("#sent")).to_contain_text(MARKUP)
    page.get_by_role("link", name="Finish a repair").click()
    stays_text()
    tabs = ("", "/machines", "/terms", "/records", "/faults")
    for address in ("/", "/tokens", f"/v1/trials/{here}/report", *(f"/trials/{here}{each}" for each in tabs)):
        page.goto(address)
        stays_text()
    page.locator("summary").last.click()
    button(page, "Correct").click()
    expect(page.locator("dialog[open]").get_by_label("What happened")).to_have_value(MARKUP)
    stays_text()


def test_the_dashboard_polls_with_a_304_until_a_record_comes(browse, station, trial):
    station.api.record(enrol(), shift(50, 40), fault(repair_hours=1), trial=trial)
    page = browse(station.url, station.api.token("viewer"))
    page.clock.install()
    page.goto(f"/trials/{quote(trial)}")
    page.locator("summary").click()
    with page.expect_response(page.url) as poll:
        page.clock.fast_forward(5000)
    assert poll.value.status == 304

    station.api.record(shift(25, 20), trial=trial)
    page.clock.fast_forward(5000)
    expect(page.locator("[data-figure=mtbf_hours] .value")).to_have_text("75 h")
    expect(page.locator(".history")).to_be_visible()

    page.context.set_offline(True)
    page.clock.fast_forward(5000)
    expect(page.locator("#toast")).to_contain_text("may be out of date")


def test_a_correction_sends_only_what_was_changed_and_a_refusal_marks_its_field(browse, station, trial):
    reported = fault(id="f", on="2025-06-01T09:30:15.5+08:00", component="Belt", at_hours=5)
    station.api.record(enrol(), shift(8), reported, trial=trial)
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"/trials/{quote(trial)}/faults")
    page.locator("summary").click()
    changes = {"Unrelated": "A bad repair", "Component": "", "Repair_time": "-1", "Why_it": "Reviewed"}
    in_dialog(page, button(page, "Correct"), "Save", **changes)
    expect(page.locator("dialog[open] .problem")).to_contain_text("Repair time must be at least 0")
    page.locator("[aria-invalid]").fill("")
    button(page, "Save the correction").click()
    expect(page.locator(".faults")).to_contain_text("Unrelated (B.2.3): A bad repair")
    last = station.api.items(f"/v1/trials/{quote(trial)}/events")[-1]
    assert last["changes"] == {"related": False, "unrelated_reason": "bad_repair", "component": None}


def test_reopening_a_timed_repair_a_new_meter_and_a_withdrawal_each_have_a_form(browse, station, trial):
    station.api.record(enrol(meter_start=9990), fault(on="2025-06-01"), close(), trial=trial)
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"/trials/{quote(trial)}/terms")
    in_dialog(page, button(page, "Reopen the trial"), "Reopen it")
    expect(button(page, "Close the trial")).to_be_visible()
    tab(page, "Faults")
    in_dialog(
        page, button(page, "Log the repair"), "Save", Started="2025-06-01 09:00", Ended="2025-06-01 10:30"
    )
    expect(page.locator(".faults td.num")).to_have_text("1.5 h")
    tab(page, "Machines")
    in_dialog(page, button(page, "New meter"), "Save", Old_meter="10000", New_meter="0")
    expect(page.locator("tbody")).to_contain_text("meter at 0 h")
    in_dialog(page, button(page, "Withdraw"), "Withdraw it", Reason="Wrecked")
    expect(page.locator("tbody")).to_contain_text("Withdrawn")
    assert station.api.metrics(trial)["operating_hours"] == 10


def test_a_row_edited_since_its_import_is_offered_as_a_correction(browse, station, trial):
    imports = f"/v1/trials/{quote(trial)}/imports"
    ok(station.api.post(imports, params={"enrol": True}, content=SHEET), 201)
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"/trials/{quote(trial)}/import")
    edited = {"name": "a.csv", "mimeType": "text/csv", "buffer": SHEET.replace("92,76", "90,76").encode()}
    page.get_by_label("File", exact=True).set_input_files(edited)
    page.get_by_label("What Remarks by driver is").select_option(label="Not read")
    expect(page.get_by_text("What is it?")).to_have_count(0)
    page.get_by_label("Take them as corrections").click()
    button(page, "Change 1 record").click()
    expect(page.locator("#verdict")).to_contain_text("190 h")


def test_an_emptied_limit_is_removed_and_listed_as_a_deviation(browse, station, trial):
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"/trials/{quote(trial)}/terms")
    in_dialog(page, button(page, "Amend"), "Save", MTBF_limit="", Reason="Agreed")
    expect(page.locator("main")).to_contain_text("The MTBF limit was amended from 40 to none")
    assert len(ok(station.api.get(f"/v1/trials/{quote(trial)}"))["deviations"]) == 1


def test_a_sheet_with_mistakes_shows_them_all_and_an_option_settles_them(browse, station, trial):
    page = browse(station.url, ADMIN_TOKEN, locale="zh-CN")
    page.goto(f"/trials/{quote(trial)}/import")
    sheet = "样机编号,日期,发动机工作时间\n甲,2025-06-01,8\n乙,2025-06-01,6\n".encode("gb18030")
    page.locator("#import [type=file]").set_input_files(
        {"name": "班次.csv", "mimeType": "text/csv", "buffer": sheet}
    )
    expect(page.locator("#import .problem p")).to_contain_text(["甲", "乙"])
    page.get_by_label("自动登记").check()
    button(page, "导入 4 条记录").click()
    expect(page.locator("#verdict")).to_contain_text("累计工作 14 h")


def test_a_file_chosen_before_the_script_has_loaded_is_previewed(browse, station, trial):
    page, held = browse(station.url, ADMIN_TOKEN), []
    page.route("**/import.js", lambda route: held.append(route))
    page.goto(f"/trials/{quote(trial)}/import", wait_until="commit")
    sheet = b"Machine,Model\nA,4GD-10\n"
    page.locator("#import [type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": sheet}
    )
    held[0].continue_()
    expect(button(page, "Import 1 record")).to_be_visible()


def test_an_operators_code_signs_a_phone_in_to_one_trial_until_it_is_revoked(browse, station, trial):
    station.api.record(enrol(), trial=trial)
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"/trials/{quote(trial)}")
    page.get_by_role("link", name="QR code").click()
    page.get_by_label("Operator’s name").fill("Driver Zhao")
    button(page, "Make the code").click()
    expect(page.locator("#loopback")).to_contain_text("A phone cannot reach 127.0.0.1")
    expect(page.locator("#code")).to_be_hidden()
    page.get_by_label("Address that the phone").fill(LAN_HOST)
    page.keyboard.press("Enter")
    expect(page.locator("#code")).to_be_visible()
    # The page cannot tell whether the server listens there.
    expect(page.locator("#loopback").get_by_text("--host 0.0.0.0")).to_be_visible()
    link = page.locator("[name=signInLink]").input_value()
    assert link.startswith(f"http://{LAN_HOST}:{station.port}/sign-in#")
    code = segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True)
    expect(page.locator("#code img")).to_have_attribute("src", code)

    phone, sent = browse(station.url, viewport=PHONE), []
    phone.on("request", lambda request: sent.append((request.url, request.headers.get("referer", ""))))
    phone.goto(link)
    expect(phone.locator("h1")).to_have_text(trial)
    token = link.partition("#token=")[2]
    assert token not in f"{sent} {station.output} {phone.url} {phone.evaluate('document.cookie')}"
    assert "/session" in station.output

    expect(page.get_by_label("Token, for the API")).to_be_hidden()  # a photo of the code must not hold it

    button(page, "Done").click()
    button(page.get_by_role("row", name="Driver Zhao"), "Sign-in code").click()
    expect(page.locator("#code")).to_be_visible()
    another = page.locator("[name=signInLink]").input_value()
    assert another != link
    phone.context.clear_cookies()
    phone.goto(another)
    expect(phone.locator("#operator")).to_contain_text("Driver Zhao")

    button(page, "Done").click()
    in_dialog(page, button(page.get_by_role("row", name="Driver Zhao"), "Revoke"), "Revoke it")
    expect(page.get_by_role("row", name="Driver Zhao")).to_contain_text("Revoked")
    phone.goto(link.partition("sign-in")[0])
    expect(phone.locator("main")).to_contain_text("Your sign-in has ended")


def test_a_subscription_is_added_changed_turned_off_and_deleted(browse, station, trial):
    page = browse(station.url, ADMIN_TOKEN)
    page.goto("/subscriptions")
    button(page, "Add a subscription").click()
    page.get_by_label("Channel").select_option("webhook")
    page.get_by_label("Webhook address").fill(f"{station.url}/hook")
    page.get_by_label(trial).check()
    button(page, "Add it").click()
    expect(page.locator("#secret input")).to_have_value(re.compile("^whsec_"))
    page.get_by_role("link", name="Done").click()

    button(page, "Send a test").click()
    expect(page.get_by_role("row", name="Test message")).to_contain_text("Failed")
    button(page, "Change").click()
    page.get_by_label("Alerts").uncheck()
    page.get_by_label(trial).uncheck()
    button(page, "Save").click()
    expect(page.locator("#toast")).to_have_text("Saved.")
    button(page, "Turn off").click()
    expect(button(page, "Turn on")).to_be_visible()
    [saved] = station.api.items("/v1/subscriptions")
    assert (saved["topics"], saved["trials"], saved["enabled"]) == (["summary"], None, False)
    in_dialog(page, button(page, "Delete"), "Delete it")
    expect(page.locator("main")).to_contain_text("Nobody is notified yet")


def test_the_language_is_the_browsers_until_it_is_switched_and_signing_out_signs_out(browse, station):
    page = browse(station.url, ADMIN_TOKEN, locale="zh-CN")
    expect(page.locator("h1")).to_have_text("可靠性试验")
    page.get_by_role("link", name="English").click()
    page.get_by_role("link", name="Access").click()
    button(page, "Sign out").click()
    page.wait_for_url("/sign-in")
    assert page.goto("/tokens").status == 401
    page.get_by_label("Token").fill(f"{station.url}/sign-in#token={ADMIN_TOKEN}")
    button(page, "Sign in").click()
    expect(page.locator("h1")).to_have_text("Access")


def test_a_server_on_utc_offers_the_browsers_time_zone(browse, station):
    page = browse(station.url, ADMIN_TOKEN, timezone_id="Asia/Urumqi")
    page.goto("/new-inspection")
    expect(page.get_by_label("Time zone")).to_have_value("Asia/Shanghai")
    on_utc = station.api.get("/new-trial").text.replace('"Asia/Shanghai"', '"Etc/UTC"')
    page.route("/new-trial", lambda route: route.fulfill(body=on_utc, content_type="text/html"))
    page.goto("/new-trial")
    expect(page.get_by_label("Time zone")).to_have_value("Asia/Urumqi")


def test_no_page_is_wider_than_a_phone(browse, station, trial):
    long = "SN" + "0123456789" * 12
    station.api.record(
        enrol(long, model=long),
        shift(8, machine=long, note=long),
        fault(machine=long, id="f", component=long, description=long),
        repair("f", hours=1, id="r"),
        void("r"),
        event("machine_withdrawn", machine=long, reason=long),
        trial=trial,
    )
    page = browse(station.url, ADMIN_TOKEN, viewport=PHONE)
    tabs = ("", "/faults", "/machines", "/records", "/summaries", "/import", "/terms")
    for address in ("/", "/new-trial", "/tokens", *(f"/trials/{quote(trial)}{each}" for each in tabs)):
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], address
