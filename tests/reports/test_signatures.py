"""A signature covers the report's content, for trials and inspections alike."""

import pytest

from tests.inspection.bench import Bench
from tests.inspection.machines import checked
from tests.support.client import ok, refused
from tests.support.events import close, enrol, event, reading, reopen
from tests.support.issuing import (
    INSPECTION,
    STEPS,
    TRIAL,
    issue,
    issued,
    post,
    post_seen,
    settle,
    sign,
    state,
)
from tests.support.photos import picture
from tests.web.reading import read
from trialbook.core.roles import COMMAND_LINE
from trialbook.core.streams import parse_drafts
from trialbook.logbook.append import Batch
from trialbook.topics.issuing import Issuing
from trialbook.trial.stream import Trial


def view(api, base):
    return ok(api.get(f"{base}/issuing"))


def standing(api, base):
    return [each["step"] for each in view(api, base)["signatures"]]


def page(api, base, **params):
    return read(api, f"{base.removeprefix('/v1')}/issuing", **params)


def sign_all(api, base):
    for step in STEPS:
        ok(post_seen(api, base, sign(step)), 201)


def photo(api, base, colour):
    """The event that puts a photo of this colour on the first machine."""
    target = "m" if base == TRIAL else f"sample:{ok(api.get(base))['samples'][0]}"
    sha256 = api.post(f"{base}/photos", content=picture(colour)).json()["sha256"]
    return event("photo_attached", target=target, sha256=sha256)


def taken_off(attached):
    return {**attached, "type": "photo_removed", "reason": "Another machine"}


def ruling(cause):
    return event("fault_ruled", fault="chain", severity="general", related=True, cause=cause)


def objection(api, base, target=None, text="Not so"):
    """Raises one, and gives its question."""
    target = target or api.items(f"{base}/events")[2]["id"]
    version = ok(post(api, base, event("objection_raised", target=target, text=text)), 201)["version"]
    return f"{version}-objection"


def answer(question, text):
    return event("question_answered", question=question, answer=text)


def test_a_swapped_photo_or_a_reversed_answer_lapses_them_and_a_repeat_does_not(api, base):
    question, first = objection(api, base), photo(api, base, "red")
    saved = [first, answer(question, "Rejected"), state(client="Mill")]
    ok(post(api, base, *saved), 201)
    settle(api, base)
    for change in (
        [taken_off(first), photo(api, base, "blue")],
        [{**photo(api, base, "blue"), "caption": "Left side"}],
        [answer(question, "Upheld")],
        [state(client="Farm")],
    ):
        sign_all(api, base)
        ok(post(api, base, *saved), 201)
        assert standing(api, base) == list(STEPS)
        ok(post(api, base, *change), 201)
        assert standing(api, base) == []
        refused(post(api, base, issue("R-1")), 409, "not_ready_to_issue")
        saved = change[-1:]
    assert "Signatures have lapsed" in page(api, base)
    sign_all(api, base)
    ok(post(api, base, issue("R-1")), 201)
    report = read(api, f"{base}/report")
    assert "Upheld" in report and "Earlier answer: Rejected" in report
    assert "Taken off by #" in report and api.get(f"{base}/report").text.count("data:image/jpeg") == 2
    assert "Changed after" not in report


def test_another_cause_lapses_them_and_the_report_keeps_the_earlier_one(api, closed_trial):
    api.record(ruling("Weak link"))
    settle(api, TRIAL)
    sign_all(api, TRIAL)
    api.record(ruling("Weak link"), token=api.token("engineer", name="Repeater"))
    assert standing(api, TRIAL) == list(STEPS)
    assert "Repeater" not in read(api, f"{TRIAL}/report")
    api.record(ruling("Driver’s error"))
    assert standing(api, TRIAL) == []
    report = read(api, f"{TRIAL}/report")
    assert "Cause Driver’s error" in report
    assert "Earlier ruling General; Related (B.2.2); Cause: Weak link" in report


def test_components_lapse_them_where_the_report_prints_them(api, closed_trial):
    sign_all(api, TRIAL)
    api.record(event("components_listed", components=["Chain"]))
    assert standing(api, TRIAL) == list(STEPS)
    api.record(event("action_recorded", component="chain", action="A thicker one"))
    for change in (
        event("components_listed", components=["CHAIN"]),
        event("component_merged", component="Hose", into="Chain"),
    ):
        sign_all(api, TRIAL)
        api.record(change)
        assert standing(api, TRIAL) == []


def test_without_seen_they_stand_and_the_report_names_what_changed(api, closed_trial):
    settle(api, TRIAL)
    api.record(sign("prepared"), token=api.token("engineer", name="Wei"))
    ok(post_seen(api, TRIAL, sign("checked")), 201)
    version = api.record(ruling("Stones"), token=api.token("engineer", name="Lan"))["version"]
    assert standing(api, TRIAL) == ["prepared"]
    api.record(sign("checked"), sign("approved"), issue("R-1"))
    assert f"Changed after Wei signed for preparing: #{version} by Lan: Ruling for #23" in read(
        api, f"{TRIAL}/report"
    )


def test_unchanged_particulars_after_a_renaming_leave_the_report_in_force(api, closed_trial):
    plate = {"serial_number": "S-1"}
    api.record(reopen(), state(machines=[{"machine": "A", **plate}]))
    api.record(event("machine_renamed", machine="A", to="B"), close())
    issued(api, TRIAL, "R-1")
    api.record(state(machines=[{"machine": "B", **plate}]))
    assert view(api, TRIAL)["reports"][0]["in_force"]
    api.record(state(machines=[{"machine": "B", "serial_number": "S-2"}]))
    assert not view(api, TRIAL)["reports"][0]["in_force"]


def test_a_withdrawn_signature_puts_the_issued_report_back_in_force(api, base):
    issued(api, base, "R-1")
    wei, lan = (api.token("engineer", name=name) for name in ("Wei", "Lan"))
    withdrawal = event("signature_withdrawn", step="prepared")
    refused(post(api, base, withdrawal), 409, "not_signed")
    ok(post_seen(api, base, sign("prepared"), token=wei), 201)
    ok(post_seen(api, base, sign("checked"), token=lan), 201)
    assert not view(api, base)["reports"][0]["in_force"]
    refused(post(api, base, withdrawal, token=lan), 403, "not_your_signature")
    ok(post(api, base, withdrawal, token=wei), 201)
    assert standing(api, base) == [] and view(api, base)["reports"][0]["in_force"]


def test_another_name_of_the_station_lapses_them(api, base):
    settle(api, base)
    sign_all(api, base)
    ok(api.put("/v1/station", json={"name": "Its first name"}))
    assert standing(api, base) == list(STEPS)
    ok(post(api, base, event("signature_withdrawn", step="prepared")), 201)
    sign_all(api, base)
    seen = view(api, base)["context"]
    ok(api.put("/v1/station", json={"name": "Another station"}))
    assert standing(api, base) == []
    refused(post(api, base, issue("R-1")), 409, "not_ready_to_issue")
    refused(post_seen(api, base, {**sign("prepared"), "context": seen}), 409, "changed_since")
    ok(post_seen(api, base, {**sign("prepared"), "context": view(api, base)["context"]}), 201)


def test_a_linked_trial_that_moves_lapses_them_and_stops_the_signer(api, closed_inspection):
    settle(api, INSPECTION)
    sign_all(api, INSPECTION)
    assert "Do not sign" not in page(api, INSPECTION)
    api.record(reopen())
    assert standing(api, INSPECTION) == []
    assert "Do not sign or issue this report yet. Trial t1 was reopened" in page(api, INSPECTION)


def test_an_issued_inspection_is_flagged_when_its_trial_moves(api, closed_inspection):
    issued(api, INSPECTION, "R-1")
    api.record(reopen())
    assert "Report R-1 rests on a trial that has moved" in page(api, INSPECTION)


def test_an_undecided_lot_stops_the_signer(api):
    ok(api.post("/v1/inspections", json={"id": "i1", "standard": "t-cama-75-2022", "kind": "factory"}), 201)
    ok(post(api, INSPECTION, event("inspection_closed")), 201)
    warning = "The lot is undecided, because results are missing."
    assert f"Do not sign or issue this report yet. {warning}" in page(api, INSPECTION)
    assert f"Warning: {warning}" in read(api, f"{INSPECTION}/report")


def test_an_objection_after_the_issue_is_mentioned_until_a_report_holds_it(api, base):
    settle(api, base)
    sign_all(api, base)
    ok(post_seen(api, base, issue("R-1")), 201)
    ok(post(api, base, answer(objection(api, base, text="Too late?"), "It stands")), 201)
    assert view(api, base)["reports"][0]["in_force"]
    assert "objected after the issue: “Too late?”" in page(api, base)
    issued(api, base, "R-2")
    assert "after the issue" not in page(api, base)


def test_the_annex_says_what_an_objection_disputes(api, closed_trial):
    version = api.record({**ruling("Weak link"), "id": "r"})["version"]
    api.record({**answer(objection(api, TRIAL, "r"), "We measured it"), "id": "a"})
    objection(api, TRIAL, "a")
    report, fault = read(api, f"{TRIAL}/report"), "Concerning: #23 Fault · 2025-06-03 · A · Chain"
    assert f"Disputed: #{version} Ruling · General · Related (B.2.2) · Weak link {fault}" in report
    assert f"Disputed: #{version + 2} Question answered · We measured it" in report
    assert report.count(fault) == 2


@pytest.mark.parametrize(
    ("sound", "slip", "warning"),
    [
        (
            {"instruments": [{"name": "Watch", "calibration_due": "2025-06"}]},
            {"instruments": [{"name": "Watch", "calibration_due": "2024-12"}]},
            "The calibration of “Watch” was due on 2024-12, before the readings of 2025-06-20.",
        ),
        (
            {"machines": [{"machine": "A", "built_on": "2025-06"}]},
            {"machines": [{"machine": "A", "built_on": "2025-09"}]},
            "A is stated as built in 2025-09, but it was sampled or tested on 2025-06-01.",
        ),
        (
            {"sampling": {"sampled_on": "2025-05-20", "received_on": "2025-05"}},
            {"sampling": {"sampled_on": "2025-05-20", "received_on": "2025-05-02"}},
            "The samples are stated as received on 2025-05-02, before they were drawn on 2025-05-20.",
        ),
        (
            {"conditions": [{"key": "soil_moisture_pct", "name": "Soil", "value": 30}]},
            {"conditions": [{"key": "soil_moisture_pct", "name": "Soil", "value": 55}]},
            "55 %",
        ),
    ],
)
def test_doubtful_particulars_are_shown_to_the_signer_and_printed(api, closed_trial, sound, slip, warning):
    api.record(state(**sound))
    assert view(api, TRIAL)["warnings"] == []
    api.record(state(**slip))
    [said] = view(api, TRIAL)["warnings"]
    assert warning in said and said in page(api, TRIAL) and said in read(api, f"{TRIAL}/report")


def test_an_inspections_impossible_particulars_are_shown_too(api, closed_inspection):
    sample = ok(api.get(INSPECTION))["samples"][0]
    ok(post(api, INSPECTION, state(machines=[{"machine": sample, "built_on": "2099-01"}])), 201)
    warning = f"{sample} is stated as built in 2099-01"
    assert warning in page(api, INSPECTION) and f"Warning: {warning}" in read(api, f"{INSPECTION}/report")


def test_a_report_of_release_0_2_gains_no_question_warning_or_photo(api, monkeypatch):
    api.open()
    api.record(enrol("M1", id="m", meter_start=0, on="2025-01-01"), enrol("m1", role="spare"))
    api.record(reading(200, "M1", on="2025-06-01"), wrong := photo(api, TRIAL, "red"))
    api.record(taken_off(wrong), close())
    with monkeypatch.context() as as_then:  # That release asked nothing here, and noted no context.
        as_then.setattr(Issuing, "lacking", lambda *_: ())
        drafts = parse_drafts([*map(sign, STEPS), issue("R-1")], Trial.models)
        api.service.logbook.record(Trial, "t1", Batch(drafts, COMMAND_LINE))
    report, draft = (read(api, f"{TRIAL}/report", unissued=each) for each in (False, True))
    for added in ("Not answered", "differ only in how they are typed", "Taken off by"):
        assert added in draft and added not in report


def test_a_rejection_after_the_closing_does_not_slip_into_a_signed_report(api, closed_inspection):
    bench, same = Bench(api), {"model": "4GD-10", "samples": ["H-01", "H-02"]}
    amendment = event("inspection_amended", changes=same, reason="From the plates")
    bench.record(event("inspection_reopened", reason="Numbers"), amendment, event("inspection_closed"))
    settle(api, INSPECTION)
    sign_all(api, INSPECTION)
    bench.open(id="later", **same)
    ok(post(api, "/v1/inspections/later", checked("emissions", "H-01")), 201)
    ok(post_seen(api, INSPECTION, issue("R-1")), 201)
    assert "rejected before" not in read(api, f"{INSPECTION}/report")
    reopened = bench.record(event("inspection_reopened", reason="Again"))
    assert "rejected_before" in [each["code"] for each in reopened["warnings"]]
