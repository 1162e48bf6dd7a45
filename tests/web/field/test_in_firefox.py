"""The field log's main ways in a second engine: its worker, its caches, its storage, its photos and its files."""

from urllib.parse import quote

import pytest

from tests.support.events import enrol
from tests.support.photos import picture
from tests.support.servers import wait_for
from tests.web.chromium import LAN_HOST

pytestmark = pytest.mark.drill


@pytest.fixture
def sign_in(firefox, station, mast, trial):
    station.api.record(enrol(), trial=trial)

    def scan(name, host="127.0.0.1"):
        """Gives the field log's address, once the phone has kept it."""
        origin = f"http://{host}:{mast.server_port}"
        firefox.open(f"{origin}/sign-in#token={station.api.token('operator', [trial], name=name)}")
        firefox.sees("#tasks")
        firefox.sees("#operator", name)
        if host == LAN_HOST:
            firefox.sees("#from-cache")
        else:
            wait_for(
                lambda: firefox.driver.execute_script("return Boolean(navigator.serviceWorker.controller)")
            )
        return f"{origin}/field/{quote(trial)}"

    return scan


def log_shift(firefox, hours):
    firefox.tap("Log a shift")
    firefox.type(hours=hours)
    save(firefox)


def report_fault(firefox, folder):
    (photo := folder / "photo.jpg").write_bytes(picture("red", (2400, 1800)))
    firefox.tap("Report a fault")
    firefox.type(component="链条")
    firefox.choose_file("#fault-form [type=file][multiple]", photo)
    firefox.sees("#fault-form .photos img")
    firefox.tap("Serious")
    save(firefox)


def save(firefox):
    firefox.sees("form .finish .primary").click()
    firefox.sees("#tasks")


@pytest.mark.parametrize("host", ["127.0.0.1", LAN_HOST])
def test_the_page_opens_without_signal_and_its_entries_arrive_once(
    firefox, sign_in, mast, stored, host, tmp_path
):
    address = sign_in("Li", host)
    mast.signal = "none"
    firefox.open(address)
    log_shift(firefox, "7小时30分")
    report_fault(firefox, tmp_path)
    firefox.open(address)
    firefox.sees("#status", "2 waiting, 1 photo waiting")

    mast.signal = "answers lost"
    wait_for(stored)
    mast.signal = "good"
    firefox.sees("#status", "Nothing waiting")
    assert [each.get("hours") or each.get("component") or each["type"] for each in stored()] == [
        7.5,
        "链条",
        "photo_attached",
    ]
    assert 200 in mast.entries


def test_drivers_swap_and_correct_without_signal(firefox, sign_in, mast, stored):
    sign_in("Wang")
    log_shift(firefox, "12")
    firefox.sees("#sent li", "12 h")
    address = sign_in("Li")
    mast.signal = "none"
    firefox.open(address)
    log_shift(firefox, "4")
    firefox.tap("Not you?")
    firefox.tap("Wang")
    firefox.sees("#sent button", "Correct").click()
    firefox.type(hours="7")
    firefox.tap("Typed wrongly")
    save(firefox)

    mast.signal = "good"
    firefox.sees("#status", "Nothing waiting")
    told = [(each.get("changes", each)["hours"], each["recorded_by"]) for each in stored()]
    assert told == [(12, "Wang"), (4, "Li"), (7, "Wang")]


def test_a_file_goes_from_the_phone_to_the_trials_page(
    firefox, sign_in, station, mast, trial, stored, tmp_path
):
    sign_in("Li", LAN_HOST)
    mast.signal = "none"
    report_fault(firefox, tmp_path)
    firefox.tap("Hand over by file")
    firefox.tap("Save the file")
    file = firefox.downloaded()

    firefox.open(f"{station.url}/sign-in#token={station.api.token('engineer')}")
    firefox.sees("#sign-out")
    firefox.open(f"{station.url}/trials/{quote(trial)}")
    firefox.tap("Take in a phone’s file")
    firefox.choose_file("#handover [type=file]", file)
    firefox.sees("#handover", "Went in: 2. There already: 0. Refused: 0.")
    assert [(each["type"], each["recorded_by"]) for each in stored()] == [
        ("fault_reported", "Li"),
        ("photo_attached", "Li"),
    ]
