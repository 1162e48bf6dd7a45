"""Two phones and three drivers, with lost signal, files, corrections and restores in random order.

The log must end as they meant it. `SEEDS=50` in the environment goes further.
"""

import os
import random
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date, timedelta
from hashlib import sha256
from pathlib import Path

import pytest

from tests.support.client import serving
from tests.support.commands import trialbook
from tests.support.events import correct, enrol, void
from tests.support.photos import picture
from tests.web.chromium import LAN_HOST
from trialbook.web.templating import static_url

STEPS = 60
DRIVERS = [("Zhang", "Li"), ("Li", "Wang")]  # of each phone
SEVERITIES = ("fatal", "serious", "general", "minor")


class Station:
    """The server in this process, where a restore is quick."""

    def __init__(self, environ, folder):
        self._environ, self._folder, self._running = environ, folder, ExitStack()
        self.backups = []
        self.api = self._running.enter_context(serving(environ))

    def back_up(self):
        self.backups.append(self._folder / f"backup-{len(self.backups)}.db")
        assert trialbook(self._environ, "backup", self.backups[-1]).exit_code == 0

    def restore(self, backup):
        self.close()
        assert trialbook(self._environ, "restore", backup).exit_code == 0
        self.api = self._running.enter_context(serving(self._environ))

    def close(self):
        self._running.close()

    def standing(self):
        """The drivers' records, folded here from the bare events, and the photos on each."""
        records = {}
        for event in self.api.items("/v1/trials/t1/events"):
            if event["type"] in ("hours_logged", "meter_read", "fault_reported", "repair_logged"):
                records[event["id"]] = event | {"photos": []}
            elif event["type"] == "record_corrected":
                records[event["target"]] |= event["changes"]
            elif event["type"] == "photo_attached":
                records[event["target"]]["photos"].append(event["sha256"])
            elif event["type"] == "record_voided":
                records = {
                    id: each for id, each in records.items() if event["target"] not in (id, each.get("fault"))
                }
        return records


class SimulatedPhone:
    def __init__(self, page, station, tokens):
        self._page, self._station = page, station
        self._requests_left, self._loses_an_answer = float("inf"), False
        page.route("**/*", self._relay)
        for token in tokens:
            page.goto("/sign-in")
            with page.expect_request("**/field/*"):
                page.get_by_label("Token").fill(token)
                page.keyboard.press("Enter")
            page.wait_for_url("**/field/*")
        page.goto("/sign-in")
        start = (
            "async (folder) => { window.phone = await (await import('/phone.js')).simulatedPhone(folder); }"
        )
        page.evaluate(start, f"{static_url()}/field")
        self.contact()

    def _relay(self, route):
        request = route.request
        path = request.url.partition(LAN_HOST)[2]
        if path == "/phone.js":
            return route.fulfill(
                path=Path(__file__).with_name("simulated_phone.js"), content_type="text/javascript"
            )
        if path.startswith("/field/"):  # the page itself would make contact whenever it likes
            return route.fulfill(body="", content_type="text/html")
        self._requests_left -= 1
        if self._requests_left < -self._loses_an_answer:
            return route.abort()
        api = self._station.api
        headers = {"authorization": "", **request.all_headers(), "accept-encoding": "identity"}
        answer = api.request(request.method, path, content=request.post_data_buffer, headers=headers)
        api.cookies.clear()
        if self._requests_left < 0:
            return route.abort()
        return route.fulfill(status=answer.status_code, headers=dict(answer.headers), body=answer.content)

    def __call__(self, action, *arguments):
        return self._page.evaluate("([action, given]) => phone[action](...given)", [action, arguments])

    def contact(self, requests=float("inf"), loses_an_answer=False):
        """The signal goes after so many requests. The next one may still reach the server."""
        self._requests_left, self._loses_an_answer = requests, loses_an_answer
        self("contact")


@dataclass
class Meant:
    phone: int
    driver: str
    values: dict
    photos: list = field(default_factory=list)


class Season:
    def __init__(self, chance, station, phones):
        self.chance, self.station, self.phones = chance, station, phones
        self.meant = {}
        self.decided = set()  # the records that an engineer has changed
        self._files = []
        self._count = 0

    def _next(self):
        """Never the same twice, so that each correction changes something."""
        self._count += 1
        return self._count

    def _save(self, phone, driver, *form):
        self.phones[phone]("swapTo", driver)
        return self.phones[phone]("save", *form)

    def _enter(self, kind, values, phone=None, driver=None, typo=None):
        phone = self.chance.randrange(2) if phone is None else phone
        driver = driver or self.chance.choice(DRIVERS[phone])
        number, form = self._next(), []
        time = f"{date(2026, 1, 1) + timedelta(number)}T08:00"
        meant = Meant(phone, driver, values)
        if self.chance.random() < 0.2:
            content = picture((number % 256, 0, 0))
            meant.photos.append(sha256(content).hexdigest())
            form.append({"id": f"photo-{number}", "bytes": list(content)})
        id = self._save(phone, driver, f"#{kind}", {**values, **(typo or {}), "occurred_at": time}, *form)
        self.meant[id] = meant
        return id

    def _any(self, having=None, among=None):
        ids = [
            id for id, each in self.meant.items() if having in (None, *each.values) and id in (among or [id])
        ]
        return self.chance.choice(ids) if ids else None

    def _other_values(self, id):
        values = self.meant[id].values
        if "severity" in values:
            return {
                "severity": self.chance.choice([each for each in SEVERITIES if each != values["severity"]])
            }
        if "reading" in values:
            return {"reading": values["reading"] + 1 / 64}
        return {"hours": self._next() / 16}

    def _forget(self, id):
        self.meant = {
            key: each for key, each in self.meant.items() if id not in (key, each.values.get("fault"))
        }

    def _change(self, verb, id, typed):
        meant = self.meant[id]
        return self._save(meant.phone, meant.driver, f"#{verb}/{id}", {**typed, "reason": "Mistyped"})

    def shift(self):
        self._enter("shift", {"machine": "A", "hours": self._next() / 16})

    def reading(self):
        """One in three is mistyped, and is corrected only after it may have been sent."""
        values = {"machine": "M", "reading": 100 + self._next()}
        typo = {"reading": values["reading"] + 900} if self.chance.random() < 1 / 3 else None
        id = self._enter("shift", values, typo=typo)
        if typo:
            self.weak_contact(self.meant[id].phone)
            if not self._change("change", id, values):
                self.contact(self.meant[id].phone)
                assert self._change("change", id, values)

    def fault(self):
        self._enter("fault", {"machine": "A", "severity": self.chance.choice(SEVERITIES)})

    def repair(self):
        if id := self._any("severity"):
            self._enter(
                "repair",
                {"fault": id, "hours": self._next() / 16},
                self.meant[id].phone,
                self.meant[id].driver,
            )

    def correction(self):
        if (id := self._any()) and self._change("change", id, typed := self._other_values(id)):
            self.meant[id].values |= typed

    def void(self):
        if (id := self._any()) and self._change("void", id, {}):
            self._forget(id)

    def engineers_change(self):
        """The phone hears of it: what it has never heard of, it cannot bring back."""
        id = self._any(among=self.station.standing().keys() or ["none"])
        if not id:
            return
        phone, changes = self.meant[id].phone, self._other_values(id)
        self.decided |= {id, *(key for key, each in self.meant.items() if each.values.get("fault") == id)}
        if self.chance.random() < 0.3:
            self.station.api.record(void(id))
            self._forget(id)
        elif self.station.api.try_record(
            correct(id, **changes)
        ).is_success:  # a mistyped reading may be in the way
            self.meant[id].values |= changes
        self.contact(phone)

    def contact(self, phone=None):
        phone = self.chance.randrange(2) if phone is None else phone
        self.phones[phone].contact()

    def weak_contact(self, phone=None):
        phone = self.chance.randrange(2) if phone is None else phone
        self.phones[phone].contact(self.chance.randrange(10), self.chance.random() < 0.5)

    def hand_over(self):
        phone = self.chance.randrange(2)
        if file := self.phones[phone]("handOver"):
            self._files.append(file)
            if self.chance.random() < 0.6:
                self._take_in(file)

    def old_file(self):
        """Messages are read late, out of order, and twice."""
        if self._files:
            self._take_in(self.chance.choice(self._files))

    def _take_in(self, file):
        self.station.api.post("/v1/trials/t1/handovers", content=file.encode()).raise_for_status()

    def backup(self):
        self.station.back_up()

    def restore(self):
        self.station.restore(self.chance.choice(self.station.backups))


WEIGHTS = {
    Season.shift: 2,
    Season.reading: 3,
    Season.fault: 3,
    Season.repair: 2,
    Season.correction: 4,
    Season.void: 2,
    Season.engineers_change: 3,
    Season.contact: 3,
    Season.weak_contact: 4,
    Season.hand_over: 3,
    Season.old_file: 2,
    Season.backup: 2,
    Season.restore: 2,
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 3))))
def test_the_log_ends_as_the_drivers_meant_it(browse, environ, tmp_path, request, seed):
    chance, station = random.Random(seed), Station(environ, tmp_path)
    request.addfinalizer(station.close)
    station.api.open()
    station.api.record(enrol(), enrol("M", meter_start=100))
    tokens = {name: station.api.token("operator", ["t1"], name=name) for name in ("Zhang", "Li", "Wang")}
    phones = [
        SimulatedPhone(browse(f"http://{LAN_HOST}"), station, map(tokens.get, names)) for names in DRIVERS
    ]
    season = Season(chance, station, phones)
    season.backup()
    for step in chance.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS):
        print(step.__name__)  # shown if the test fails
        step(season)
    for phone in (*phones, *phones):
        phone.contact()

    # Only what an engineer's decision has overtaken stays out, and the station is told of it.
    left = [entry["events"][0] for phone in phones for entry in phone("unsent")]
    assert all({each.get("target"), each.get("fault")} & season.decided for each in left)
    told = [each for phone in station.api.items("/v1/trials/t1/phones") for each in phone["held"]["refusals"]]
    assert sorted(each["events"][0]["id"] for each in told) == sorted(each["id"] for each in left)
    standing = station.standing()
    assert standing.keys() == season.meant.keys() and standing
    for id, meant in season.meant.items():
        expected = {
            **meant.values,
            "made_by": meant.driver,
            "recorded_by": meant.driver,
            "photos": meant.photos,
        }
        assert {name: standing[id][name] for name in expected} == expected
