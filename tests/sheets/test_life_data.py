"""Ages and ends with no column of machines, and final ages that have no date."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.sheets.files import imported, records, send, warnings

# Made up: 3 machines failed and 4 did not, after 100 + 2 x 250 + 3 x 400 + 250 = 2,050 h in all.
LIVES = "Hours\tEvent\tCount\n100.000\tFail\t1.000\n250.000\tFail\t2.000\n1400.000\tCensored\t0.000\n"
LIVES += "400.000\tCensored\t3.000\n250.000\tCensored\t1.000\n"


@pytest.fixture
def fleet(api):
    api.open("custom")
    return api


@pytest.mark.parametrize("options", [{}, {"default": "machine=1"}])
def test_several_final_ages_are_not_given_to_one_machine(fleet, options):
    [cause] = send(fleet, LIVES, **options).json()["causes"]
    assert (cause["code"], cause["remedies"]) == ("missing_column", [["machine_per_row=true"]])


def test_each_row_is_as_many_machines_as_it_counts_and_goes_in_once(fleet):
    figures = imported(fleet, LIVES, machine_per_row=True)["metrics"]
    assert (figures["operating_hours"], figures["faults"]) == (2050, 3)
    faults = sorted(records(fleet, "machine", "at_hours", type="fault_reported"))
    assert faults == [("F100-1", 100), ("F250-1", 250), ("F250-2", 250)]
    assert len(records(fleet, "machine", type="machine_enrolled")) == 7
    heading, *rows = LIVES.splitlines()
    again = imported(fleet, "\n".join([heading, *reversed(rows)]), machine_per_row=True)
    assert (again["added"], again["edited"]) == (0, 0)


def test_a_rows_cost_counts_once_however_many_machines_it_is(fleet):
    sheet = "Hours,Event,Count,Cost\n100,Fail,3,60\n200,End,1,\n300,End,1,\n"
    assert imported(fleet, sheet, machine_per_row=True)["metrics"]["parts_cost"] == 60


def test_more_machines_than_an_import_can_hold_are_refused_before_they_are_made(fleet):
    sheet = "Hours,Event,Count\n" + "".join(f"{age},End,1000\n" for age in range(1, 200))
    assert send(fleet, sheet, machine_per_row=True).json()["code"] == "too_many_records"


def test_a_count_of_one_thousand_is_not_read_as_one(fleet):
    sheet = "Machine;Date;Severity;Count;Repair hours\nA;2025-06-01;minor;1.000;{}\n"
    assert imported(fleet, sheet.format("1,5"), dry_run=True)["added_by_type"]["fault_reported"] == 1000
    assert imported(fleet, sheet.format("1.5"), dry_run=True)["added_by_type"]["fault_reported"] == 1
    assert send(fleet, sheet.format("2")).json()["causes"][0]["code"] == "ambiguous_number"


def test_a_final_age_is_not_taken_for_one_days_hours(fleet):
    result = imported(fleet, "Machine,Hours,Event\nA,100,Repair\nA,16000,End\n")
    assert "long_day" not in [each["code"] for each in result["metrics"]["warnings"]]
    assert "long_day" not in [each["code"] for each in fleet.items("/v1/trials/t1/questions")]
    assert warnings(result) == ["severity_assumed"]
    dated = "Machine,Date,Meter reading\nB,2025-06-01,0\nB,2025-06-02,160\n"
    assert "long_day" in [each["code"] for each in imported(fleet, dated)["metrics"]["warnings"]]


@pytest.mark.parametrize(("start", "dated"), [(0, [8, 16, 24]), (100, [108, 116, 124]), (100, [])])
def test_an_undated_reading_of_a_real_meter_is_still_checked(fleet, clock, start, dated):
    today = datetime.fromtimestamp(clock() / 1e6, UTC).date()
    days = [str(today - timedelta(back)) for back in (5, 4, 3, 2)]
    fleet.record({"type": "machine_enrolled", "machine": "M", "meter_start": start, "occurred_at": days[0]})
    for day, value in zip(days[1:], dated, strict=False):
        fleet.record({"type": "meter_read", "machine": "M", "reading": value, "occurred_at": day})
    result = imported(fleet, "Machine,Meter reading\nM,1300\n")
    assert "long_day" in [each["code"] for each in result["metrics"]["warnings"]]
    assert "long_day" in [each["code"] for each in fleet.items("/v1/trials/t1/questions")]


def test_machines_with_names_and_one_row_each_may_end_at_their_faults(fleet):
    sheet = "Machine,Hours,Event\nA,100,Fail\nB,250,End\nC,400,End\n"
    told = imported(fleet, sheet, dry_run=True)["warnings"]
    assert [each["code"] for each in told if "machine_per_row=true" in each["message"]] == ["no_final_age"]
    assert imported(fleet, sheet, machine_per_row=True)["metrics"]["operating_hours"] == 750
    assert records(fleet, "machine", type="machine_enrolled") == [("A",), ("B",), ("C",)]


def test_the_first_column_names_the_machines_only_if_each_has_one_end(fleet):
    sheet = "Nr,Hours,Event\n7,100,Repair\n7,250,End\n{},400,End\n"
    assert send(fleet, sheet.format(7)).json()["causes"][0]["code"] == "missing_column"
    assert imported(fleet, sheet.format(8))["metrics"]["operating_hours"] == 650
