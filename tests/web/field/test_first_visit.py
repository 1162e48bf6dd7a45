"""What a first visit costs on a weak signal."""

import pytest

from tests.support.events import enrol
from tests.web.chromium import LAN_HOST
from tests.web.first_visit import MOST_KILOBYTES, MOST_REQUESTS, first_visit
from tests.web.phone import Phone


@pytest.mark.parametrize("host", ["127.0.0.1", LAN_HOST])
def test_few_requests_keep_the_page_in_both_languages(chromium, station, mast, trial, host):
    station.api.record(enrol(), trial=trial)
    visit, page = first_visit(chromium, mast, host, station.api.token("operator", [trial]))
    mast.signal = "none"
    assert len(visit.addresses) <= MOST_REQUESTS, visit.addresses
    assert visit.kilobytes <= MOST_KILOBYTES

    address = page.url
    page.goto("about:blank")
    page.goto(address)
    Phone(page).says("没有待发送的记录")
    page.get_by_role("link", name="English").click()
    Phone(page).says("Nothing waiting")
    page.close()
