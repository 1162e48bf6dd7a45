"""Hours, meters and the cut."""

from itertools import permutations

import pytest
from pytest import approx

from tests.support.client import refused
from tests.support.events import correct, enrol, fault, reading, rename, replacement, shift, void


def codes(api):
    return [warning["code"] for warning in api.metrics()["warnings"]]


@pytest.fixture
def metered(api):
    api.open()
    api.record(enrol(meter_start=100, id="m", on="2026-06-01"))
    return api


def test_hours_after_the_last_fault_count(api):
    api.open("custom")
    days = [f"2026-{month:02}-{day:02}" for month in (1, 2, 3, 4) for day in range(1, 26)]
    api.record(enrol(), *(shift(10, on=day) for day in days), fault(on=days[9]), fault(on=days[19]))
    assert (api.metrics()["mtbf_hours"], api.metrics()["verdict"]) == (500, None)


def test_calendar_time_is_never_operating_time(api):
    api.open()
    api.record(enrol(on="2026-01-01"))
    m = api.metrics()
    assert (m["operating_hours"], m["mtbf_hours"], m["mtbf_lower_hours"], m["availability_pct"]) == (
        0,
        None,
        None,
        None,
    )


@pytest.mark.parametrize(("hours", "count"), [(0.1, 2000), (20 / 60, 600)])
def test_small_entries_add_up_exactly(api, hours, count):
    api.open()
    api.record(enrol(), *[shift(hours, hours)] * count)
    assert (api.metrics()["logged_hours"], api.metrics()["verdict"]) == (200, "pass")


def test_only_the_shift_that_crosses_the_cut_is_prorated(api):
    api.open()
    api.record(
        enrol(),
        shift(20, 10, on="2026-06-03"),
        shift(50, 50, on="2026-06-04"),
        shift(190, 146, on="2026-06-01"),
    )
    assert api.metrics()["work_hours"] == 146 + 5


def test_a_day_of_more_than_24_hours_counts_with_a_warning(api):
    api.open()
    api.record(enrol(), shift(14, on="2026-06-01T00:30"), shift(10, on="2026-06-01T23:30"))
    assert "long_day" not in codes(api)
    api.record(shift(0.5, on="2026-06-01", id="more"))
    [warning] = [each for each in api.metrics()["warnings"] if each["code"] == "long_day"]
    assert (warning["subjects"], api.metrics()["operating_hours"]) == (["A 2026-06-01"], 24.5)
    api.record(void("more"))
    assert "long_day" not in codes(api)


def test_a_rollover_is_refused_with_advice_until_it_is_declared(api):
    api.open("custom")
    api.record(enrol(meter_start=9990))
    problem = refused(api.try_record(reading(15, on="2026-06-05")), 422, "meter_backwards")
    assert "replacement" in problem["detail"]
    api.record(replacement(10000, 0, on="2026-06-04"), reading(15, on="2026-06-05"))
    assert api.metrics()["operating_hours"] == 25
    assert api.items("/v1/trials/t1/machines")[0]["last_reading"] == 15


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_readings_give_the_same_hours_in_any_order_of_arrival(metered, order):
    readings = [reading(100, on="2026-06-01"), reading(160, on="2026-06-10"), reading(130, on="2026-06-05")]
    for index in order:
        metered.record(readings[index])
    assert metered.metrics()["operating_hours"] == 60
    assert metered.metrics(**{"from": "2026-06-05", "to": "2026-06-06"})["operating_hours"] == 30


@pytest.mark.parametrize(
    ("value", "on", "words"),
    [
        (115, "2026-06-05", "below the 120 h of 2026-06-02 (record 'early')"),
        (170, "2026-06-05", "above the 160 h of 2026-06-10 (record 'late')"),
        (150, "2026-06-10T18:00", "below the 160 h of 2026-06-10 (record 'late')"),
        (165, "2026-06-10T08:00", "above the 160 h of 2026-06-10 (record 'late')"),
        (99, "2026-05-01", "below the meter_start of 100 h"),
    ],
)
def test_a_backward_reading_is_refused_naming_its_neighbour(metered, value, on, words):
    metered.record(reading(120, on="2026-06-02", id="early"), reading(160, on="2026-06-10T12:00", id="late"))
    assert words in refused(metered.try_record(reading(value, on=on)), 422, "meter_backwards")["detail"]


def test_a_bare_date_sorts_within_its_day_by_value(metered):
    metered.record(
        reading(105, on="2026-06-02T10:00"), reading(110, on="2026-06-02"), reading(102, on="2026-06-02")
    )
    assert metered.metrics()["operating_hours"] == 10
    assert metered.metrics(to="2026-06-02T09:00")["operating_hours"] == 2


def test_readings_on_the_day_of_a_replacement_go_to_the_meter_they_fit(metered):
    day = "2026-06-02"
    metered.record(replacement(150, 0, on=day), reading(4, on=day), reading(148, on=day))
    assert metered.metrics()["operating_hours"] == 54


def test_a_fault_gets_its_age_from_the_meter_fitted_then_and_adds_no_hours(metered):
    metered.record(replacement(150, 0, on="2026-06-05"), reading(30, on="2026-06-09"))
    metered.record(fault(meter_reading=140, on="2026-06-04"), fault(meter_reading=45, on="2026-06-10"))
    assert [each["age_hours"] for each in metered.items("/v1/trials/t1/faults")] == [40, 95]
    assert metered.metrics()["operating_hours"] == 80


@pytest.mark.parametrize(
    "change", [void("swap"), correct("swap", occurred_at="2026-06-20"), correct("m", meter_start=155)]
)
def test_no_change_may_make_the_meter_run_backwards(metered, change):
    metered.record(replacement(150, 0, on="2026-06-05", id="swap"), reading(30, on="2026-06-09"))
    refused(metered.try_record(change), 422, "meter_backwards")


def test_a_machine_has_one_source_of_engine_hours(metered):
    metered.record(enrol("B"))
    refused(metered.try_record(shift(5)), 422, "metered_machine")
    refused(metered.try_record(reading(5, "B")), 422, "no_meter")
    refused(metered.try_record(fault(machine="B", meter_reading=5)), 422, "no_meter")
    assert refused(metered.try_record(shift(None, 5, "B")), 422, "missing_field")["field"] == "hours"


@pytest.mark.parametrize("order", [(0, 1), (1, 0)], ids=["work first", "reading first"])
@pytest.mark.parametrize("on", [None, "2026-06-20"])
def test_the_work_of_the_last_day_counts_whichever_is_entered_first(metered, order, on):
    for index in order:
        metered.record([shift(None, 160, on=on), reading(300, on=on)][index])
    assert (metered.metrics()["work_hours"], metered.metrics()["verdict"]) == (160, "pass")


def test_work_between_the_readings_around_the_cut_is_prorated(metered):
    metered.record(shift(None, 150, on="2026-06-19"), reading(290, on="2026-06-19"))
    metered.record(
        shift(None, 16, on="2026-06-21"), reading(310, on="2026-06-22"), shift(None, 9, on="2026-06-23")
    )
    assert metered.metrics()["work_hours"] == 158


def test_more_work_than_the_meter_shows_holds_back_a_pass(metered):
    metered.record(shift(None, 210, on="2026-06-19"), reading(300, on="2026-06-20"))
    assert metered.metrics()["verdict"] == "in_progress"
    assert "work_above_engine" in codes(metered)


def test_a_meter_may_gain_24_hours_for_each_day_since_its_last_reading(metered):
    metered.record(reading(160, on="2026-06-10"))
    assert "long_day" not in codes(metered)
    metered.record(reading(1700, on="2026-06-11"))
    assert "long_day" in codes(metered)


@pytest.mark.parametrize(
    ("fields", "excluded", "doubted"),
    [
        ({"at_hours": 200}, None, False),
        ({"at_hours": 200.1}, "past_cut", False),
        ({"at_hours": 230}, "past_cut", False),
        ({"at_hours": 230.1}, None, True),
        ({"on": "2026-06-02T23:59"}, None, False),
        ({"on": "2026-06-03"}, None, False),  # no shift lies wholly beyond the cut
        ({"on": "2026-06-03", "at_hours": 199}, None, False),
    ],
)
def test_which_faults_are_past_the_cut(api, fields, excluded, doubted):
    api.open()
    api.record(enrol(), shift(190, on="2026-06-01"), shift(40, on="2026-06-02"), fault(**fields))
    assert api.items("/v1/trials/t1/faults")[0]["excluded_because"] == excluded
    assert ("age_in_doubt" in codes(api)) == doubted


def test_the_work_basis_divides_work_hours(api):
    api.open(rules={"time_basis": "work"})
    api.record(enrol(), shift(200, 160), fault(repair_hours=40))
    m = api.metrics()
    assert (m["operating_hours"], m["mtbf_hours"], m["availability_pct"]) == (160, 160, 80)


@pytest.mark.parametrize(
    ("hours", "faults", "confidence", "bound"),
    [
        (800, 2, 0.95, approx(127.069, abs=5e-4)),
        (19520, 7, 0.9, approx(1658.32485)),
        (2640, 0, 0.7, approx(2192.7, abs=0.05)),
    ],
    ids=["NIST e-Handbook 8.4.5.1", "reliability 0.9 test planner", "GB 5080.4 worked example"],
)
def test_published_lower_bounds(api, hours, faults, confidence, bound):
    api.open("custom")
    api.record(enrol(), shift(hours), *[fault()] * faults)
    assert api.metrics(confidence=confidence)["mtbf_lower_hours"] == bound


def test_machines_whose_names_differ_only_in_how_they_are_typed_get_a_warning(api):
    def warned():
        return [each["subjects"] for each in api.metrics()["warnings"] if each["code"] == "similar_machines"]

    api.open()
    api.record(enrol("M1"), enrol("M11"), enrol("M1-1"))
    assert warned() == []
    api.record(enrol("m1", id="small"), enrol("Ｍ-1"))
    assert warned() == [["M1", "m1", "Ｍ-1"]]
    assert "differ only in how they are typed" in api.get("/trials/t1/machines").text
    api.record(void("small"), rename("M1", "M2"))
    assert warned() == []
