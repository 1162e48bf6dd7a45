"""What differs on a station's own network, on an iPhone and in an old browser, as far as Chromium can show it."""

import re
import shutil
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support.events import enrol
from tests.support.servers import wait_for
from tests.web.chromium import ARGUMENTS, LAN_HOST, PHONE
from tests.web.phone import Phone

pytestmark = pytest.mark.drill

IPHONE = (
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148 Safari/604.1"
)


def test_on_plain_http_a_signed_out_phone_is_told_so_and_gets_no_password_box(browse, station, trial):
    page = browse(f"http://{LAN_HOST}:{station.port}", viewport=PHONE)
    with page.expect_response("**/session") as asked:
        page.goto(f"/field/{quote(trial)}")
    assert "sec-fetch-mode" not in asked.value.request.all_headers()
    assert asked.value.header_values("www-authenticate") == ['Bearer realm="Trialbook"']
    expect(page.locator("#status")).to_contain_text("sign-in has ended")


def test_the_advice_follows_what_the_browser_has_really_kept(pick_up, mast):
    phone = pick_up()
    advice = phone.page.locator("#keep-open:visible, #from-cache:visible, #seven-days:visible")
    phone.wait_until_installed()
    expect(advice).to_have_count(0)

    # As with an untrusted certificate: the worker is refused, and nothing is cached.
    context = phone.page.context
    context.add_init_script(
        "navigator.serviceWorker.register = () => Promise.reject(new Error('SecurityError'))"
    )
    phone.page.evaluate("navigator.serviceWorker.ready.then((registration) => registration.unregister())")
    context.route("**/no-such-address", lambda route: route.abort())  # any route turns the HTTP cache off
    context.new_cdp_session(phone.page).send("Network.clearBrowserCache")
    phone.page.reload()
    expect(advice).to_contain_text(["cannot be opened without signal"])


def test_an_iphones_home_screen_copy_finds_its_trial_by_its_cookies(browse, station, trial):
    station.api.record(enrol(), trial=trial)
    safari = browse(station.url, station.api.token("operator"), user_agent=IPHONE)
    safari.goto(f"/field/{quote(trial)}")
    expect(Phone(safari).page.get_by_text("after seven days without a visit")).to_be_visible()
    own = browse(station.url, station.api.token("operator", [trial]))
    sign_in_only = [each for each in own.context.cookies() if each["name"] == "trialbook"]

    for cookies in (safari.context.cookies(), sign_in_only):
        copy = browse(station.url, user_agent=IPHONE, storage_state={"cookies": cookies})
        copy.add_init_script("navigator.standalone = true")
        copy.goto("/field/")
        expect(Phone(copy).page.locator("h1")).to_have_text(trial)
        expect(copy.locator("#seven-days")).to_be_hidden()


def test_an_old_browser_is_told_so_and_nothing_false(browse, station, trial):
    page = browse(station.url, locale="zh-CN")
    page.add_init_script("delete Element.prototype.replaceChildren")
    for address in ("/sign-in", f"/field/{quote(trial)}"):
        page.goto(address)
        expect(page.get_by_text("浏览器版本太旧")).to_be_visible()
        expect(page.locator("form:visible, #obstacle:visible, #status:visible")).to_have_count(0)


def test_the_worker_is_a_classic_script(pick_up):
    phone = pick_up()
    phone.wait_until_installed()
    [worker] = phone.page.context.service_workers
    # Only a module worker refuses importScripts.
    assert worker.evaluate("importScripts() ?? 'classic'") == "classic"


def test_on_plain_http_the_page_opens_after_a_restart_without_signal_and_takes_a_new_release(
    chromium, station, mast, trial, stored, tmp_path
):
    station.api.record(enrol(), trial=trial)
    new, old = re.search(r"/static/\w+", station.api.get("/field/").text)[0], "/static/0123456789ab"
    origin = f"http://{LAN_HOST}:{mast.server_port}"
    address = f"{origin}/field/{quote(trial)}"

    def browser():
        return chromium.browser_type.launch_persistent_context(
            tmp_path / "profile", executable_path=shutil.which("chromium"), args=ARGUMENTS, locale="en-GB"
        )

    def opened(context, address, release):
        page = context.new_page()
        page.goto(address)
        expect(page.locator("#from-cache")).not_to_have_attribute("hidden", "")
        expect(page.locator("script[src]")).to_have_attribute("src", f"{release}/joined/field.js")
        return page

    mast.release = lambda path: old
    with browser() as context:
        opened(context, f"{origin}/sign-in#token={station.api.token('operator', [trial])}", old)
    mast.signal = "none"
    with browser() as context:
        page = opened(context, f"{address}#shift/A", old)
        page.get_by_role("button", name="8").click()
        page.get_by_role("button", name="Save").click()
        Phone(page).says("1 waiting")
        page.get_by_role("link", name="中文").click()
        Phone(page).says("1 条待发送")

        mast.signal, mast.release = "good", lambda path: None
        Phone(opened(context, address, old)).says("没有待发送的记录")
        assert [event["hours"] for event in wait_for(stored, 15)] == [8]
    mast.signal = "none"
    with browser() as context:
        Phone(opened(context, address, new)).says("没有待发送的记录")
