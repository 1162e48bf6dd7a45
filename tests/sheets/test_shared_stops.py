"""Rows whose repairs overlap on one machine may be jobs of one fault."""

import pytest

from tests.sheets.files import imported

HEAD = "Machine,Description,Severity,Repair start,Repair end\n"


def log(*stops, head=HEAD, more=""):
    rows = (
        f"{machine},Job {n},general,2025-06-02 {start},2025-06-02 {end}{more}\n"
        for n, (machine, start, end) in enumerate(stops)
    )
    return (head + "".join(rows)).encode()


def overlaps(result):
    return [each for each in result["warnings"] if each["code"] == "faults_overlap"]


JOBS = log(
    ("A", "09:00", "10:00"),
    ("A", "08:00", "12:00"),
    ("B", "08:00", "12:00"),
    ("A", "11:00", "12:00"),
    ("A", "14:00", "15:00"),
)


def test_jobs_within_a_stop_are_pointed_out_and_can_be_left_out(trial):
    result = imported(trial, JOBS, enrol=True, dry_run=True)
    [warning] = overlaps(result)
    assert (warning["row"], warning["count"]) == (2, 2)
    assert "row 3" in warning["message"]
    assert (result["metrics"]["faults"], result["metrics"]["repair_hours"]) == (5, 9)

    result = imported(trial, JOBS, enrol=True, skip_rows=["2", "5"])
    assert not overlaps(result)
    assert (result["metrics"]["faults"], result["metrics"]["repair_hours"]) == (3, 9)


def test_a_job_is_pointed_out_though_its_stop_was_imported_before(trial):
    imported(trial, JOBS, enrol=True, skip_rows=["2", "5"])
    assert [each["count"] for each in overlaps(imported(trial, JOBS, dry_run=True))] == [2]


def test_a_time_with_an_offset_is_compared_as_an_instant(trial):
    jobs = log(("A", "08:00+08:00", "10:00+08:00"), ("A", "01:00Z", "01:30Z"))
    assert [each["row"] for each in overlaps(imported(trial, jobs, enrol=True))] == [3]


@pytest.mark.parametrize(
    "sheet",
    [
        log(("A", "08:00", "09:00"), ("A", "09:00", "10:00")),
        log(("A", "08:00", "09:00"), head=HEAD.replace("\n", ",Count\n"), more=",2"),
    ],
    ids=["one after the other", "two faults on one row"],
)
def test_other_stops_are_not(trial, sheet):
    result = imported(trial, sheet, enrol=True)
    assert (result["metrics"]["faults"], overlaps(result)) == (2, [])
