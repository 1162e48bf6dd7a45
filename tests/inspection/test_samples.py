"""A sample's serial number can be amended, and a spare that has none is called by a word."""

import pytest

from tests.inspection.machines import CULTIVATOR, TILLER, checked
from tests.support.client import ok, refused
from tests.support.events import answer, event
from tests.support.issuing import state
from tests.support.photos import picture
from tests.web.reading import words

BASE = "/v1/inspections/i1"


def amend(**changes):
    return event("inspection_amended", changes=changes, reason="Misread")


def noise(sample, level=83):
    readings = {"ambient_noise_db": level, "operator_noise_db": 83}
    return event("item_recorded", sample=sample, item="noise", readings=readings)


def test_records_photos_plates_and_answers_follow_a_corrected_number(bench):
    bench.open(samples=["Z-01", "Z-02"])
    sha256 = ok(bench.api.post(f"{BASE}/photos", content=picture()), 201)["sha256"]
    bench.record(
        checked("emissions", "Z-02"),
        noise("Z-02", 830),
        event("photo_attached", target="sample:Z-02", sha256=sha256),
        state(machines=[{"machine": "Z-02", "built_on": "2026-05"}]),
    )
    bench.record(*(answer(each["id"]) for each in bench.questions()))
    before = bench.read()
    refused(bench.try_record(amend(samples=["Z-01", "Z-20"]), answer("1-none")), 422, "unknown_question")
    assert bench.read() == before

    after = bench.record(amend(samples=["Z-01", "Z-20"]))
    assert [after[name] for name in ("verdict", "classes", "open_questions")] == [
        "rejected",
        before["classes"],
        0,
    ]
    assert [each["sample"] for each in bench.item("emissions")["findings"]] == ["Z-20"]
    assert [each["target"] for each in bench.api.items(f"{BASE}/photos")] == ["sample:Z-20"]
    assert "Z-20 — Z-20 2026-05" in words(bench.api.get(f"{BASE}/report"))
    assert bench.read(version=after["version"]) == after
    refused(bench.try_record(noise("Z-20")), 409, "item_already_recorded")

    bench.record(amend(samples=["Z-20", "Z-01", "Z-02"]))
    assert [each["sample"] for each in bench.item("emissions")["findings"]] == ["Z-20"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"samples": ["Z-01", "Z-20"]}, "of sample Z-02 (#2) would no longer fit"),
        ({"configuration": {"running_gear": "tracked"}}, "That item would not apply"),
    ],
)
def test_an_amendment_that_would_strand_a_record_names_it_in_words(bench, changes, said):
    bench.open(samples=["Z-01", "Z-02", "Z-03"])
    bench.record(checked("service_brake", "Z-02") | {"id": "a1b2c3"})
    detail = refused(bench.try_record(amend(**changes)), 409, "amendment_unfits_record")["detail"]
    assert said in detail and "a1b2c3" not in detail and "_" not in detail


def test_numbers_that_differ_only_in_case_get_a_warning(bench):
    [warning] = bench.open(samples=["Z-01", "z01"])["warnings"]
    assert (warning["code"], warning["subjects"]) == ("similar_samples", ["Z-01", "z01"])


def test_a_spare_with_no_number_is_chinese_in_chinese_and_can_be_given_one(bench):
    bench.open(TILLER)
    bench.record(checked("guards"))
    bench.record(checked("guards", "spare"))
    pages = ("", "/record", "/record-sheet", "/particulars", "/issuing")
    for address in (*(f"/inspections/i1{page}" for page in pages), f"{BASE}/report"):
        assert "spare" not in words(bench.api.get(address, params={"lang": "zh"})), address
    bench.record(amend(spare="T-09"))
    assert bench.item("guards")["retest"]["sample"] == "T-09"


@pytest.mark.parametrize(
    ("totals", "is_asked"),
    [
        ([480, 520, 455, 530, 510, 499], True),
        ([480, 520, 455, 530, 511, 470, 494.3], True),
        ([480, 520, 455, 530, 510, 502], False),
        ([500] * 6, False),
        ([480, 520, 490, 510, 500], False),
    ],
)
def test_an_average_among_the_readings_is_asked_about(bench, totals, is_asked):
    bench.open(CULTIVATOR)
    bench.record(
        event(
            "item_recorded",
            sample="1",
            item="row_variation",
            readings={"row_discharges_g": [totals] * 2},
        )
    )
    assert ("average_as_reading" in [each["code"] for each in bench.questions()]) == is_asked


def test_two_failed_results_in_doubt_are_decisive_between_them(bench):
    bench.open()
    bench.record(noise("1", 830), noise("2", 830))
    assert (bench.read()["verdict"], [each["decisive"] for each in bench.questions()]) == (
        "rejected",
        [True, True],
    )
