"""A request that says which version its sender saw is refused only if what it bears on has changed since."""

import pytest

from tests.inspection.bench import Bench
from tests.inspection.machines import HARVESTER, items, record
from tests.support import events as e
from tests.support.client import ok, refused
from tests.support.issuing import TRIAL, issued, sign, state
from trialbook.core.roles import COMMAND_LINE
from trialbook.core.streams import parse_drafts
from trialbook.logbook.append import Batch
from trialbook.trial.stream import Trial

UNRELATED = {"related": False, "unrelated_reason": "external"}
FAULT, REPAIR, SHIFT = "id-of-the-fault", "id-of-the-repair", "id-of-the-shift"
MERGE = e.event("component_merged", component="Chain", into="Drive")


@pytest.fixture
def seen(api):
    """The version of a trial whose fault is #4 and its repair #5."""
    api.open()
    return api.record(
        e.enrol(),
        e.shift(10, 8, id=SHIFT, on="2026-06-01"),
        e.fault(id=FAULT, component="Chain", on="2026-06-01"),
        e.repair(FAULT, id=REPAIR, hours=13, on="2026-06-01"),
        e.fault(id="other", component="Belt", on="2026-06-01"),
    )["version"]


@pytest.mark.parametrize(
    ("theirs", "mine", "said"),
    [
        (
            e.ruling(FAULT, **UNRELATED),
            e.ruling(FAULT),
            "Ruling for #4 (Fault, Machine A, 2026-06-01, “Chain”)",
        ),
        (e.correct(FAULT, description="A stone"), e.ruling(FAULT), "What happened — → “A stone”"),
        (e.correct(REPAIR, hours=130), e.ruling(FAULT), "Repair time 13 h → 130 h"),
        (e.objection(FAULT), e.ruling(FAULT), "That is not what happened"),
        (e.ruling(FAULT, "serious"), e.correct(FAULT, severity="minor"), "Severity Serious"),
        (e.correct(SHIFT, hours=9), e.correct(SHIFT, hours=11), "Engine hours 10 h → 9 h"),
        (e.void(SHIFT), e.correct(SHIFT, note="Rain"), "Voiding for #3"),
        (e.correct(SHIFT, hours=9), e.void(SHIFT), "Correction for #3"),
        (e.correct(SHIFT, hours=9), e.objection(SHIFT), "Correction for #3"),
        (e.repair(FAULT, hours=1), e.void(FAULT), "Repair for #4"),
        (e.repair("other", hours=1), e.repair("other", hours=1), "Repair for #6"),
        (e.rename("A", "B"), e.rename("A", "C"), "New name “B”"),
        (e.amend(rules={"min_mtbf_hours": 30}), e.amend(rules={"min_mtbf_hours": 50}), "MTBF limit 30"),
        (state(client="Mill"), state(client="Farm"), "Client “Mill”"),
        (MERGE, MERGE | {"into": "Belt"}, "Merged into “Drive”"),
        (e.fault("fatal"), e.close(), "Severity Fatal"),
    ],
)
def test_a_change_to_what_it_bears_on_refuses_it_and_is_told_in_words(api, seen, theirs, mine, said):
    version = api.record(theirs, token=api.token("engineer", name="Li"))["version"]
    problem = refused(api.try_record(e.shift(1), mine, seen=seen), 409, "changed_since")
    assert "Li recorded #7" in problem["detail"]
    assert said in problem["detail"]
    assert "id-of" not in problem["detail"]
    assert (problem["index"], problem["where"]) == (1, {"sequence": 7})
    assert api.metrics()["version"] == version


@pytest.mark.parametrize(
    ("theirs", "mine"),
    [
        (e.shift(10, 8), e.ruling(FAULT)),
        (e.ruling("other"), e.ruling(FAULT)),
        (e.fault(), e.fault()),
        (e.rename("A", "B"), e.shift(5)),
        (e.correct(SHIFT, note="Rain"), e.correct(SHIFT, hours=9)),
        (e.objection(FAULT), e.objection(FAULT)),
        (e.amend(rules={"confidence": 0.8}), e.amend(rules={"min_mtbf_hours": 50})),
        (state(client="Mill"), state(site="Field 3")),
        (state(client="Mill"), e.close()),
    ],
)
def test_other_new_events_are_no_obstacle(api, seen, theirs, mine):
    api.record(theirs)
    api.record(mine, seen=seen)
    first, second = api.items(f"{TRIAL}/events")[-2:]
    assert ("seen" in first, second["seen"]) == (False, seen)


@pytest.mark.parametrize("hours", [130, 1.3])
def test_an_answer_does_not_cover_a_record_that_was_corrected_meanwhile(api, seen, hours):
    [question] = [each["id"] for each in api.items(f"{TRIAL}/questions") if REPAIR in each["records"]]
    api.record(e.shift(10, 8, on="2026-06-02"), e.correct(REPAIR, hours=hours))
    [change] = refused(api.try_record(e.answer(question), seen=seen), 409, "changed_since")["errors"]
    assert f"13 h → {hours} h" in change["detail"]


def test_a_retry_stays_a_duplicate_and_without_seen_the_last_word_wins(api, seen):
    mine = e.ruling(FAULT, "serious", id="mine")
    api.record(mine, seen=seen)
    api.record(mine, e.correct(FAULT, description="Snapped"), e.void(REPAIR), seen=seen)
    api.record(e.ruling(FAULT, "minor"))
    assert ok(api.try_record(mine, seen=seen))["events"][0]["duplicate"]
    assert api.items(f"{TRIAL}/faults")[0]["severity"] == "minor"


@pytest.mark.both_databases
def test_of_two_requests_in_one_commit_the_second_is_refused(api, seen):
    api.record(e.shift(1))
    rulings = (e.ruling(FAULT, severity) for severity in ("minor", "serious"))
    batches = [Batch(parse_drafts(each, Trial.models), COMMAND_LINE, seen=seen) for each in rulings]
    first, second = api.service.logbook.record_together(Trial, "t1", batches)
    assert (first.version, second.code, second.where) == (8, "changed_since", {"sequence": 8})


def test_a_signer_must_have_seen_the_content_and_whoever_reopens_the_issued_report(api, seen):
    closed = api.record(e.close())["version"]
    stated = api.record(state(client="Mill"))["version"]
    refused(api.try_record(sign("prepared"), seen=closed), 409, "changed_since")
    issued(api, TRIAL, "R-1")
    for late in (e.reopen(), state(site="Field 3"), MERGE):
        assert (
            "Report issued: R-1" in refused(api.try_record(late, seen=stated), 409, "changed_since")["detail"]
        )
    api.record(e.objection(SHIFT), seen=stated)


def test_many_changes_are_counted_and_a_version_that_is_gone_is_refused(api, seen):
    api.record(*[e.shift(1)] * 25)
    problem = refused(api.try_record(e.close(), seen=seen), 409, "changed_since")
    assert (len(problem["errors"]), problem["errors"][-1]["detail"]) == (11, "There are 15 more changes.")
    assert "restored" in refused(api.try_record(e.shift(1), seen=99), 409, "changed_since")["detail"]
    refused(api.try_record(e.close(), seen=seen, token=api.token("operator")), 403, "role_too_low")


def test_two_readings_of_an_item_are_both_kept_and_one_reading_clashes(api):
    bench, noise = Bench(api), record(HARVESTER, items(HARVESTER)["noise"])
    empty = bench.open()["version"]
    seen = bench.record(noise)["version"]
    refused(bench.try_record(noise | {"id": "again"}, seen=empty), 409, "changed_since")
    for readings in ({"ambient_noise_db": 86}, {"operator_noise_db": 84}):
        ok(bench.try_record(e.correct(noise["id"], readings=readings), seen=seen), 201)
    clash = bench.try_record(e.correct(noise["id"], readings={"ambient_noise_db": 88}), seen=seen)
    detail = refused(clash, 409, "changed_since")["detail"]
    assert ("87 → 86" in detail, "Sample 1" in detail, noise["id"] in detail) == (True, True, False)
    assert bench.item("noise")["findings"][0]["readings"] == {"ambient_noise_db": 86, "operator_noise_db": 84}
    refused(bench.try_record(e.event("inspection_closed"), seen=seen), 409, "changed_since")
