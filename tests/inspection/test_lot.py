"""Acceptance numbers on both sides, what is missing, and the retest."""

import pytest

from tests.inspection.machines import CULTIVATOR, HARVESTER, TILLER, all_conforming, checked, items, record
from tests.support import events
from tests.support.client import bearer, ok, refused

# Checks that can be failed, by class. One that needs readings is excused from them by failing.
FAILABLE = {
    HARVESTER: {
        "A": ["emissions"],
        "B": ["lights", "signals", "engine"],
        "C": ["hydraulics", "electrics", "manual", "nameplate"],
    },
    CULTIVATOR: {
        "A": ["safety"],
        "B": ["engine", "signals", "assembly"],
        "C": ["welds", "paint", "hopper", "manual"],
    },
    TILLER: {"A": ["guards"], "B": ["wiring", "manual"], "C": ["paint", "gearbox"]},
}


@pytest.mark.parametrize(
    ("standard", "name", "most"),
    [
        (standard, name, most)
        for standard, numbers in {HARVESTER: (0, 2, 3), CULTIVATOR: (0, 2, 3), TILLER: (0, 1, 1)}.items()
        for name, most in zip("ABC", numbers, strict=True)
    ],
)
def test_a_lot_is_accepted_up_to_the_acceptance_number_and_no_further(bench, standard, name, most):
    *allowed, last = FAILABLE[standard][name][: most + 1]
    assert bench.complete(standard, *map(checked, allowed))["verdict"] == "accepted"
    lot = bench.record(events.correct(f"1-{last}", conforming=False, note="Seen later"))
    if standard == TILLER:
        assert (lot["verdict"], set(lot["retest"])) == ("undecided", {*allowed, last})
        lot = bench.record(*[checked(item, "spare") for item in lot["retest"]])
    assert lot["verdict"] == "rejected"
    assert {each["class"]: each["nonconforming"] for each in lot["classes"]}[name] == most + 1


def test_missing_items_are_listed_until_rejection_is_certain(bench):
    bench.open()
    lot = bench.record(*all_conforming(HARVESTER, "12", but=["2-emissions", "2-manual"]))
    assert lot["verdict"] == "undecided"
    assert [(each["item"], each["sample"]) for each in lot["missing"]] == [
        ("emissions", "2"),
        ("mtbf", None),
        ("availability", None),
        ("manual", "2"),
    ]
    assert bench.record(checked("emissions", "2"))["verdict"] == "rejected"


def test_an_item_counts_for_each_sample_and_a_rejection_that_rests_on_that_says_so(bench):
    lot = bench.complete(HARVESTER, checked("lights", "1"), checked("lights", "2"), checked("signals", "1"))
    assert (lot["verdict"], [each["code"] for each in lot["warnings"]]) == (
        "rejected",
        ["rejected_by_repeats"],
    )
    assert bench.record(events.correct("1-engine", conforming=False, note="Stalls"))["warnings"] == []


def test_an_item_with_no_class_warns_but_does_not_count(bench):
    light = record(HARVESTER, items(HARVESTER)["collected_mass"], pile_masses_kg=[90] * 3)
    lot = bench.complete(HARVESTER, light)
    assert lot["verdict"] == "accepted"
    assert [(w["code"], w["subjects"]) for w in lot["warnings"]] == [
        ("unclassed_item_missed", ["collected_mass"])
    ]


def test_a_retest_that_every_failed_item_passes_accepts_the_lot(bench):
    bench.complete(TILLER, checked("wiring"), checked("manual"), checked("paint"))
    refused(bench.try_record(checked("paint", "spare", True)), 409, "retest_not_due")
    assert bench.record(checked("wiring", "spare", True))["missing"] == [
        {"item": "manual", "sample": "spare", "retest": True}
    ]
    lot = bench.record(checked("manual", "spare", True))
    assert (lot["verdict"], lot["classes"][1]["nonconforming_on_retest"]) == ("accepted", 0)


def test_one_item_that_fails_its_retest_rejects_the_lot(bench):
    """T/CAMA 75 7.2.5, though table 3 allows the sample one failure in class B."""
    bench.complete(TILLER, checked("wiring"), checked("manual"))
    assert bench.record(checked("wiring", "spare"))["verdict"] == "rejected"
    lot = bench.record(checked("manual", "spare", True))
    assert (lot["verdict"], lot["classes"][1]["nonconforming_on_retest"]) == ("rejected", 1)


def test_two_classes_over_their_numbers_reject_with_no_retest(bench):
    bench.complete(TILLER, checked("guards"), checked("paint"))
    assert bench.record(checked("guards", "spare", True))["verdict"] == "accepted"
    lot = bench.record(events.correct("1-gearbox", conforming=False, note="Leaks"))
    assert (lot["verdict"], lot["retest"]) == ("rejected", [])
    assert "Retests that no longer count" in bench.api.get("/v1/inspections/i1/report").text


def test_a_factory_inspection_takes_one_machine_no_declared_values_and_no_retest(bench):
    bench.open(TILLER, kind="factory", declared={})
    assert bench.record(*all_conforming(TILLER, "1", "factory"))["verdict"] == "accepted"
    assert bench.record(events.correct("1-guards", conforming=False, note="Loose"))["verdict"] == "rejected"


def no_load_run(id, rise):
    return {
        **record(HARVESTER, items(HARVESTER, "factory")["no_load_run"], temperature_rise_c=rise),
        "id": id,
    }


def test_a_harvester_leaves_the_factory_only_after_a_no_load_run_that_conforms(bench):
    """T/CAMA 118 7.1.2 and 7.1.3."""
    awaited = ("undecided", [{"item": "no_load_run", "sample": "1", "retest": False}])
    bench.open(kind="factory")
    lot = bench.record(*all_conforming(HARVESTER, "1", "factory"))
    assert (lot["verdict"], lot["missing"]) == awaited
    lot = bench.record(no_load_run("hot", 80))
    assert (lot["verdict"], lot["missing"]) == awaited
    assert [each["code"] for each in lot["warnings"]] == ["run_to_repeat"]

    lot = bench.record(no_load_run("mended", 30))
    assert (lot["verdict"], lot["warnings"]) == ("accepted", [])
    assert [each["record"] for each in bench.item("no_load_run")["earlier_runs"]] == ["hot"]
    refused(bench.try_record(no_load_run("third", 20)), 409, "item_already_recorded")
    assert bench.record(events.correct("hot", readings={"temperature_rise_c": 70}))["verdict"] == "accepted"
    lot = bench.record(events.void("mended"))
    assert (lot["verdict"], lot["missing"]) == awaited


def warned(lot):
    return [(each["code"], each["subjects"]) for each in lot["warnings"]]


def test_a_rejected_inspection_that_is_reopened_says_so_for_good(bench):
    close, reopen = {"type": "inspection_closed"}, {"type": "inspection_reopened"}
    bench.open()
    assert warned(bench.record(close, reopen, checked("emissions"), close)) == []
    assert warned(bench.record(reopen, events.void("1-emissions"), close)) == [
        ("reopened_after_rejection", [])
    ]


def test_machines_that_were_rejected_before_are_known_again(bench):
    bench.open(model="4GD-10", samples=["H-01", "H-02"])
    early = bench.open(id="early", model="4GD-10", samples=["H-01", "H-02"])
    bench.record(checked("emissions", "H-01"))
    again = bench.open(id="again", model="4gd 10", samples=["H-03", "h02"])
    assert warned(again) == [("rejected_before", ["i1"])]
    assert warned(bench.open(id="other", model="4GD-12", samples=["H-01", "H-02"])) == []
    assert warned(bench.open(id="fresh", model="4GD-10", samples=["H-03", "H-04"])) == []
    assert bench.api.get("/v1/inspections/early").json() == early


@pytest.mark.parametrize(
    ("first", "second", "samples", "is_said"),
    [
        ("North Works", "South Works", None, False),
        ("North Works", "South Works", ["H-01", "H-02"], False),
        ("North Works", None, None, False),
        ("North Works", None, ["H-01", "H-02"], True),
        ("North Works", "north works Ltd", None, True),
    ],
)
def test_a_rejection_is_not_laid_at_another_makers_door(bench, first, second, samples, is_said):
    rejected = bench.open(model="4GD-10", maker=first, samples=samples)
    bench.record(checked("emissions", rejected["samples"][0]))
    again = bench.open(id="again", model="4GD-10", maker=second, samples=samples)
    assert warned(again) == [("rejected_before", ["i1"])] * is_said


def test_a_limited_token_is_not_told_which_inspection_rejected_the_machine(bench):
    same = {"model": "4GD-10", "samples": ["H-01", "H-02"]}
    bench.open(id="secret-lot", **same)
    ok(bench.api.post("/v1/inspections/secret-lot/events", json=checked("emissions", "H-01")), 201)
    bench.trial()
    assert warned(bench.open(trial="t1", **same)) == [("rejected_before", ["secret-lot"])]
    witness = bearer(bench.api.token("witness", ["t1"]))
    for address in ("/v1/inspections/i1", "/inspections/i1", "/v1/inspections/i1/report"):
        text = bench.api.get(address, headers=witness).text
        assert "rejected before, in another inspection" in text and "secret-lot" not in text
