"""A phone's first visit to the field log, at 400 kbit/s and 400 ms."""

import threading
import time

from playwright.sync_api import sync_playwright

from tests.support.events import enrol
from tests.web.chromium import ARGUMENTS, LAN_HOST, chromium_program
from tests.web.first_visit import MOST_KILOBYTES, MOST_REQUESTS, first_visit
from tests.web.mast import Mast, mast_to

BYTES_A_SECOND = 400_000 / 8
ROUND_TRIP_SECONDS = 0.4
PACKET_BYTES = 1400


class WeakMast(Mast):
    """The browser's own throttle would leave out what the service worker fetches."""

    _air = threading.Lock()

    def carry(self, path, answer, to_phone):
        self.carried.append((path, len(answer)))
        time.sleep(ROUND_TRIP_SECONDS)
        for start in range(0, len(answer), PACKET_BYTES):
            packet = answer[start : start + PACKET_BYTES]
            with self._air:
                time.sleep(len(packet) / BYTES_A_SECOND)
            to_phone.write(packet)


def weak_signal(bench, targets):
    server = bench.new_trialbook()
    server.api.open()
    server.api.record(enrol("A"), enrol("B"))
    token = server.api.token("operator", ["t1"])
    with sync_playwright() as playwright, mast_to(server.port, WeakMast) as mast:
        browser = playwright.chromium.launch(executable_path=chromium_program(), args=ARGUMENTS)
        for way, host in (("with a service worker", "127.0.0.1"), ("on plain HTTP", LAN_HOST)):
            visit, page = first_visit(browser, mast, host, token)
            page.close()
            work = f"first visit {way}"
            targets.at_most(f"{work}: requests", len(visit.addresses), MOST_REQUESTS, "")
            targets.at_most(f"{work}: size", visit.kilobytes, MOST_KILOBYTES, "kB")
            note = f"takes entries after {visit.usable:.1f} s; the sign-in before it takes {visit.signing_in:.1f} s"
            targets.at_most(f"{work}: kept after", visit.kept, None, "s", aim=3, note=note)
