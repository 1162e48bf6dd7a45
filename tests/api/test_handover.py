"""A phone's entries, handed over as a file. The files here are written from the format's description."""

import base64
import hashlib
import hmac
import json

import pytest

from tests.support.client import bearer, ok, refused, serving
from tests.support.commands import trialbook
from tests.support.events import enrol, event, shift
from tests.support.photos import attach, picture
from trialbook.core.errors import Refusal
from trialbook.logbook.handover_file import read_handover

RED = picture("red")
RED_SHA = hashlib.sha256(RED).hexdigest()


def person(api, name="Li", role="operator", trials=("t1",)):
    token = api.token(role, list(trials), name)
    return ok(api.get("/session", headers=bearer(token)))["person"] | {"token": token}


def entry(by, *events, **more):
    return by, {"by": by["id"], "events": list(events), **more}


def file_of(*entries, trial="t1", photos=()):
    people = list({by["id"]: by for by, _ in entries}.values())
    heading = {
        "trial": trial,
        "people": [
            {key: each[key] for key in ("id", "name", "trials", "as_operator") if key in each}
            for each in people
        ],
    }
    lines = map(json.dumps, [heading, *(each for _, each in entries)])
    text = "\n".join(["Trialbook hand-over 1", "请勿修改", *lines]).encode()
    digest = hashlib.sha256(text).hexdigest()
    macs = [hmac.new(each["seal"].encode(), digest.encode(), "sha256").hexdigest() for each in people]
    seal = " ".join(["seal", digest, *macs]).encode()
    return b"\n".join([text, seal, *(b"photo " + base64.b64encode(each) for each in photos), b""])


def drop(api, content, trial="t1", **options):
    return api.post(f"/v1/trials/{trial}/handovers", content=content, **options)


def outcomes(answer, status=201):
    return [each["code"] or each["outcome"] for each in ok(answer, status)["entries"]]


def reading(value, id, day):
    return event("meter_read", id=id, machine="M", reading=value, occurred_at=f"2026-06-{day:02}")


def correction(id, target, **changes):
    return event("record_corrected", id=id, target=target, changes=changes, reason="Typed wrongly")


def void(id, target):
    return event("record_voided", id=id, target=target, reason="Twice")


@pytest.fixture
def li(api):
    api.open()
    api.record(enrol(), enrol("M", meter_start=100))
    return person(api)


@pytest.mark.both_databases
def test_entries_are_their_makers_and_are_stored_once_whichever_way_they_come_first(api, li):
    wang = person(api, "Wang")
    by_signal, by_file = shift(8, id="s1", on="2026-06-01"), shift(7, id="s2", on="2026-06-02")
    fault = event("fault_reported", id="f", machine="A", severity="minor")
    api.record(by_signal, token=li["token"])
    content = file_of(
        entry(li, by_signal),
        entry(li, by_file),
        entry(wang, fault),
        entry(wang, attach("f", RED_SHA, id="p")),
        entry(wang, void("v", "s2")),
        entry(wang, event("trial_closed", id="c")),
        entry(wang, {key: value for key, value in shift(1).items() if key != "id"}),
        photos=[RED],
    )
    refusals = ["not_your_record", "unknown_event_type", "missing_field"]
    assert outcomes(drop(api, content)) == ["duplicate", "stored", "stored", "stored", *refusals]
    assert outcomes(drop(api, content), 200) == [*["duplicate"] * 4, *refusals]
    assert ok(api.try_record(by_file, token=li["token"]))["events"][0]["duplicate"]

    logged = api.items("/v1/trials/t1/events")[4:]
    assert [(each["id"], each["recorded_by"], each["token_id"], each["handed_in_by"]) for each in logged] == [
        ("s2", "Li", li["id"], "admin"),
        ("f", "Wang", wang["id"], "admin"),
        ("p", "Wang", wang["id"], "admin"),
    ]
    assert api.get(f"/v1/trials/t1/photos/{RED_SHA}").content == RED
    api.record(correction("mine", "s2", hours=6), token=li["token"])
    assert api.metrics()["operating_hours"] == 14


@pytest.mark.parametrize("role", ["operator", "engineer"])
def test_a_file_raises_the_questions_that_the_signal_would(api, role):
    events = [event("fault_reported", id="f", machine="A", severity="serious"), void("v", "f")]
    maker, asked = person(api, role=role, trials=["t1", "t2"]), []
    for trial in ("t1", "t2"):
        api.open(id=trial)
        api.record(enrol(), shift(8, 7), trial=trial)
    for each in events:
        api.record(each, token=maker["token"])
    ok(drop(api, file_of(*(entry(maker, each) for each in events), trial="t2"), "t2"), 201)
    for trial in ("t1", "t2"):
        asked.append([each["code"] for each in api.items(f"/v1/trials/{trial}/questions")])
        assert api.items(f"/v1/trials/{trial}/events")[-1]["recorded_as"] == role
    assert asked[0] == asked[1]
    assert bool(asked[0]) == (role == "operator")


def test_records_go_in_as_they_last_stood_and_a_late_correction_undoes_no_later_one(api, li):
    api.record(reading(116, "other", 5))
    content = file_of(
        entry(li, reading(180, "r1", 2)),
        entry(li, correction("c1", "r1", reading=150)),
        entry(li, correction("c2", "r1", reading=108)),
        entry(li, reading(190, "r2", 3)),
        entry(li, void("v", "r2")),
        entry(li, reading(90, "r3", 4)),
    )
    first = outcomes(drop(api, content))
    assert first == ["stored", "superseded", "stored", "superseded", "superseded", "meter_backwards"]
    api.record(correction("room", "other", reading=160))
    ok(drop(api, content), 200)
    assert api.metrics(to="2026-06-03")["operating_hours"] == 8


def made(change, day):
    return change | {"occurred_at": f"2026-06-{day:02}T08:00:00Z"}


@pytest.mark.parametrize("by_file", [True, False])
def test_a_late_change_yields_to_a_later_decision_and_says_so(api, li, by_file):
    def send(change):
        if by_file:
            [told] = drop(api, file_of(entry(li, change))).json()["entries"]
            return told
        path = "/v1/trials/t1/events?yield_to_later=true"
        return api.post(path, json=change, headers=bearer(li["token"])).json()

    api.record(shift(12, id="s", on="2026-06-01"), token=li["token"])
    api.record(made(correction("e", "s", hours=5), 4), token=api.token("engineer", name="Chen"))
    told = send(made(correction("c", "s", hours=7), 3))
    assert told["code"] == "overtaken" and "Chen recorded #5" in told["detail"]
    assert send(made(void("v", "s"), 3))["code"] == "overtaken"
    assert not send(made(correction("same", "s", hours=5, note="Wet"), 3)).get("code")

    assert api.metrics()["operating_hours"] == 5
    assert not send(made(correction("after", "s", hours=6), 5)).get("code")

    [question] = [
        each for each in api.items("/v1/trials/t1/questions") if each["code"] == "work_hours_missing"
    ]
    api.record(event("question_answered", question=question["id"], answer="It only drove"))
    assert send(made(correction("work", "s", work_hours=2), 6))["code"] == "overtaken"
    api.record(made(correction("unasked", "s", hours=2), 3), token=li["token"])
    assert api.metrics()["operating_hours"] == 2


def test_an_engineer_whose_sign_in_the_phone_no_longer_has_gives_only_an_operators_rights(api, li):
    api.record(shift(8, id="s"), token=li["token"])
    chen = person(api, "Chen", "engineer") | {"as_operator": True}
    assert outcomes(drop(api, file_of(entry(chen, void("v", "s")))), 200) == ["not_your_record"]


def test_a_file_that_cannot_be_trusted_is_refused_whole_with_the_cause(api, li):
    api.open(id="t2")
    one, gone = shift(8, id="s1"), person(api, "Gone")
    content = file_of(entry(li, one))
    ok(api.delete(f"/v1/tokens/{gone['id']}"), 204)

    refused(drop(api, content.replace(b'"hours": 8', b'"hours": 9')), 422, "handover_altered")
    assert "'t1'" in refused(drop(api, content, "t2"), 422, "handover_of_other_trial")["detail"]
    refused(drop(api, file_of(entry(li, one), trial="t2"), "t2"), 403, "handover_access_ended")
    assert "Gone" in refused(drop(api, file_of(entry(gone, one))), 403, "handover_access_ended")["detail"]
    refused(drop(api, file_of(entry(li | {"seal": gone["seal"]}, one))), 422, "handover_not_sealed_here")
    refused(drop(api, b"Machine,Hours\nA,8\n"), 422, "not_a_handover")
    refused(drop(api, content + b" " * 25 * 2**20), 413, "handover_too_large")
    refused(drop(api, content, headers=bearer(li["token"])), 403, "role_too_low")
    refused(api.get("/session", headers=bearer(li["seal"])), 401, "invalid_token")
    assert api.metrics()["operating_hours"] == 0

    shared = file_of(entry(gone, shift(3, id="s0")), entry(li, one))
    assert outcomes(drop(api, shared)) == ["handover_access_ended", "stored"]


SOMEONE = {"id": "1", "name": "李", "trials": None, "seal": "k" * 64}
SMALL = file_of(entry(SOMEONE, attach("f", hashlib.sha256(b"abc").hexdigest(), id="p")), photos=[b"abc"])


def read(content):
    return read_handover(content, "t1", lambda _: SOMEONE["seal"])


def test_any_changed_byte_and_any_cut_is_refused():
    for at in range(len(SMALL) - 1):
        for damaged in (SMALL[:at], SMALL[:at] + bytes([SMALL[at] ^ 1]) + SMALL[at + 1 :]):
            with pytest.raises(Refusal):
                read(damaged)


def test_line_ends_and_a_byte_order_mark_change_nothing():
    assert read(b"\xef\xbb\xbf\r\n" + SMALL.replace(b"\n", b" \r\n\r\n")) == read(SMALL)
    assert read(SMALL.replace(b"\n", b"\r")) == read(SMALL)
    assert list(read(SMALL).photos.values()) == [b"abc"]


@pytest.mark.parametrize(
    "content",
    [
        lambda: file_of(*[entry(SOMEONE, shift(1))] * 2001),
        lambda: file_of(entry(SOMEONE, shift(1)), photos=[b"abc"] * 201),
        lambda: file_of(entry(SOMEONE, shift(1, note="x" * 300_000))),
        lambda: file_of(*[entry(SOMEONE, shift(1, note="x" * 200_000))] * 22),
        lambda: SMALL + b"\n" * 1_000_000,
    ],
)
def test_a_file_past_a_limit_is_refused(content):
    with pytest.raises(Refusal, match="at most 25 MB"):
        read(content())


def test_a_file_goes_in_after_a_restore_that_lost_its_maker_and_the_record_it_corrects(
    api, li, environ, tmp_path
):
    trialbook(environ, "backup", tmp_path / "backup.db")
    late, lost = person(api, "Late"), shift(12, id="s1")
    api.record(lost, token=late["token"])
    content = file_of(entry(late, lost, if_lost="s1"), entry(late, correction("c", "s1", hours=7)))
    assert outcomes(drop(api, content)) == ["stored"]

    with serving(environ | {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path / 'backup.db'}"}) as restored:
        answer = drop(restored, content)
        assert (outcomes(answer), answer.json()["unlisted"]) == (["stored", "stored"], ["Late"])
        assert restored.metrics()["operating_hours"] == 7
