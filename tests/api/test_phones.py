"""What the station learns of the phones, and the name of an entry's maker."""

import re

import pytest

from tests.support.client import bearer, ok, refused
from tests.support.commands import trialbook
from tests.support.events import amend, correct, enrol, event, fault, ruling, shift, void
from tests.support.photos import picture, put_photo
from tests.web.reading import words
from trialbook.core.errors import Outage
from trialbook.language import Text


@pytest.fixture
def zhang(api):
    api.open()
    api.record(enrol())
    return api.token("operator", ["t1"], name="Zhang")


def contact(api, token, phone="p1", **held):
    ok(api.post("/trials/t1/field-contact", json={"phone": phone, "held": held}, headers=bearer(token)))


def phones(api):
    listed = api.items("/v1/trials/t1/phones", limit=7)
    return [(each["name"], (each["contacted_at"] or "")[:16], each["held"]["waiting"]) for each in listed]


@pytest.mark.both_databases
def test_the_closing_dialog_has_each_phones_last_contact_and_what_it_held(api, clock, zhang):
    li = api.token("operator", ["t1"], name="Li")
    api.token("operator", ["t2"], name="Of another trial")
    clock.set("2026-12-24T01:00:00Z")
    contact(api, zhang, waiting=3, waiting_photos=2)
    assert phones(api) == [("Zhang", "2026-12-24T01:00", 3), ("Li", "", 0)]
    dialog = re.search(r'<dialog id="close"[^>]*>(.*?)</dialog>', api.get("/trials/t1/terms").text, re.S)[1]
    assert "Zhang 2026-12-24 09:00 3 entries waiting Photos waiting: 2 Li — Not heard from" in words(dialog)
    assert "Zhang" not in api.get("/trials/t1/terms", headers=bearer(api.token("viewer"))).text

    clock.set("2026-12-24T02:00:00Z")
    contact(api, zhang, waiting=3, waiting_photos=2)
    assert phones(api)[0] == ("Zhang", "2026-12-24T02:00", 3)
    contact(api, li)
    assert phones(api) == [("Li", "2026-12-24T02:00", 0)]
    assert "Li, Zhang 2026-12-24 10:00 Nothing waiting" in words(api.get("/trials/t1/terms"))
    for number in range(25):
        contact(api, zhang, f"invented {number}")
    assert [name for name, _, _ in phones(api)] == ["Li", *["Zhang"] * 20]


def test_whatever_a_phone_reports_as_refused_is_shown_as_text(api, zhang):
    events = [
        fault("serious", description="<b>Chain</b>", made_by="Wang", on="2026-06-01T00:30:00.000Z"),
        correct("s", hours=9, note=None, occurred_at="soon"),
        fault("no such severity"),
        shift(8, on="yesterday"),
        {"type": "photo_attached", "target": "f"},
    ]
    refusals = [{"code": "invalid_field", "detail": "<i>Why</i>", "events": [each]} for each in events]
    contact(api, zhang, refused=5, refusals=refusals)
    shown = words(api.get("/trials/t1/terms"))
    assert "<b>Chain</b>" in shown and "2026-06-01 08:30" in shown and "Wang, sent by Zhang" in shown
    assert shown.count("<i>Why</i>") == 5
    assert api.metrics()["faults"] == 0


def test_a_phone_is_told_which_photos_a_bare_log_did_not_bring(api, zhang):
    api.record(fault(id="f"), token=zhang)
    kept = {"ids": ["f", "lost"], "photos": [put_photo(api, "f", picture()), "0" * 64]}
    facts = ok(api.post("/trials/t1/field-facts", json=kept, headers=bearer(zhang)))
    assert (facts["holds"], facts["lacking_photos"]) == (["f"], ["0" * 64])


def test_a_phone_is_told_every_change_to_its_records_as_an_operator_can_send_it(api, zhang):
    api.record(fault("fatal", id="f"), fault(id="another's"), token=zhang)
    photo = put_photo(api, "f", picture())
    removal = event("photo_removed", target="f", sha256=photo, reason="Blurred")
    api.record(ruling("f"), correct("f", component="Fan", made_by="Li"), removal, void("another's"))
    kept = {"ids": ["f"], "photos": [photo]}
    facts = ok(api.post("/trials/t1/field-facts", json=kept, headers=bearer(zhang)))
    told = [each["event"] for each in facts["changes"]]
    assert [(each["type"], each.get("changes"), each["made_by"]) for each in told] == [
        ("record_corrected", {"severity": "general"}, "admin"),
        ("record_corrected", {"made_by": "Li"}, "admin"),
        ("record_corrected", {"component": "Fan"}, "admin"),
        ("photo_removed", None, "admin"),
    ]
    assert len({each["id"] for each in told} & set(facts["holds"])) == 4


def test_a_server_that_doubts_its_clock_gives_phones_no_time(api, clock):
    def in_doubt(_):
        raise Outage("clock_in_doubt", Text("none"))

    clock.set("2026-06-01T00:00:00Z")
    assert ok(api.get("/session"))["now"] == pytest.approx(1_780_272_000_000, abs=60_000)
    api.service.logbook.require_clock = in_doubt
    assert ok(api.get("/session"))["now"] is None


def test_a_makers_name_is_on_the_log_and_gives_no_rights(api, environ, tmp_path, zhang):
    li, entry = api.token("operator", name="Li"), fault(id="f", made_by="Zhang")
    api.record(entry, correct("f", component="Fan") | {"made_by": "Wang"}, token=li)
    ok(api.try_record(entry, token=zhang))
    refused(api.try_record(void("f"), token=zhang), 403, "not_your_record")
    refused(api.try_record(correct("f", made_by="Li"), token=li), 403, "role_too_low")
    [listed] = api.items("/v1/trials/t1/faults")
    assert [(each["made_by"], each["recorded_by"]) for each in listed["history"]] == [
        ("Zhang", "Li"),
        ("Wang", "Li"),
    ]
    assert "Zhang, sent by Li" in api.get("/v1/trials/t1/export?format=csv&lang=en").text
    assert "Wang sent by Li" in words(api.get("/v1/trials/t1/report?lang=en"))
    (tmp_path / "t1.jsonl").write_bytes(api.get("/v1/trials/t1/export?format=jsonl").content)
    assert trialbook(environ, "verify", tmp_path / "t1.jsonl").exit_code == 0


def test_an_engineer_corrects_who_made_a_record(api, environ, tmp_path, zhang):
    api.record(fault(id="f", made_by="Zhang"), token=zhang)
    assert 'name="changes.made_by"' not in api.get("/trials/t1/records", headers=bearer(zhang)).text
    assert 'name="changes.made_by"' in api.get("/trials/t1/records").text
    api.record(correct("f", made_by="Li"))
    assert "Li, sent by Zhang" in words(api.get("/trials/t1/records"))
    assert "Li, sent by Zhang" in api.get("/v1/trials/t1/export?format=csv&lang=en").text
    assert "Entered by: Zhang → Li" in words(api.get("/v1/trials/t1/report?lang=en"))
    assert api.get("/v1/trials/t1/export?format=xlsx").status_code == 200
    (tmp_path / "t1.jsonl").write_bytes(api.get("/v1/trials/t1/export?format=jsonl").content)
    assert trialbook(environ, "verify", tmp_path / "t1.jsonl").exit_code == 0


def test_a_fault_of_unsure_severity_counts_as_general_and_is_asked_about_until_it_is_ruled_on(api, zhang):
    api.record(amend(rules={"fatal_fails": True}))
    api.record(fault(id="f", component="Fan", severity_unsure=True), token=zhang)
    [asked] = api.items("/v1/trials/t1/questions")
    assert (asked["code"], asked["decisive"], api.metrics()["faults"]) == ("fault_unsure", True, 1)
    api.record(ruling("f"))
    assert api.items("/v1/trials/t1/questions") == []
