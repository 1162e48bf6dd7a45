"""Durations in days and milliseconds, and a note that says that all is well."""

import pytest

from tests.sheets.files import counts, errors, imported, records, warnings
from tests.support.events import enrol, shift
from trialbook.sheets.cells.quantities import read_quantity
from trialbook.sheets.findings import Unreadable

FAULTS = (
    "Machine,Date,Severity,Component,Repair hours\nA,2025-06-01,general,belt,2\nA,2025-06-05,serious,gear,"
)


@pytest.mark.parametrize(
    ("minutes", "cells"),
    [
        (1640, ["1d 3h 20m", "1d3h20m", "1天3小时20分钟", "1 day, 3:20:00", "1.03:20:00", "P1DT3H20M"]),
        (1640, ["1 day, 3 hours and 20 minutes", "1:03:20:00", "1 days 03:20"]),
        (1620, ["1天3小时", "1天零3个小时", "1D 3H"]),
        (20, ["0 days 00:20:00", "0d 0h 20m 0s", "PT20M", "1200000 ms", "1200000毫秒"]),
        (1.5, ["1m 30s", "1分30秒", "0 days 00:01:30.000000"]),
    ],
)
def test_a_duration_may_be_spelled_in_several_units(minutes, cells):
    assert {read_quantity(cell, "duration", "min", "point") for cell in cells} == {minutes / 60}


@pytest.mark.parametrize("cell", ["2 days", "1d 3", "3h 1d", "-1 days +23:00:00", "P1M", "PT", "1.200h 5m"])
def test_a_duration_that_may_mean_two_things_is_refused(cell):
    with pytest.raises(Unreadable):
        read_quantity(cell, "duration", None, "point")


def test_repairs_in_days_add_up(trial):
    assert imported(trial, FAULTS + "1d 3h 20m")["metrics"]["repair_hours"] == pytest.approx(29 + 1 / 3)


def test_days_alone_are_of_24_hours_only_where_their_column_shows_it(trial):
    assert errors(trial, FAULTS + "2天") == [("invalid_cell", 3, "E")]
    result = imported(trial, FAULTS + "2天\nA,2025-06-09,general,hose,1天3小时")
    assert result["metrics"]["repair_hours"] == 2 + 48 + 27


@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("Engine hours (ms)", {}),
        ("engine_hours_ms", {}),
        ("工作时间(毫秒)", {}),
        ("运转毫秒", {"column": "C=hours"}),
        ("runMillis", {"column": "C=hours"}),
    ],
)
def test_shifts_in_milliseconds_add_up(trial, heading, options):
    sheet = f"Machine,Date,{heading}\nA,2025-06-01,20400000\nA,2025-06-02,28800000"
    assert imported(trial, sheet, **options)["metrics"]["operating_hours"] == pytest.approx(13 + 2 / 3)


def test_a_note_that_all_is_well_is_kept_and_is_no_fault(trial):
    sheet = "样机编号,日期,工作时间,故障现象,备注\nA,2025-06-01,8,正常,正常\nA,2025-06-02,7,无,/\n"
    assert warnings(imported(trial, sheet)) == []
    assert records(trial, "type", "note") == [("hours_logged", "正常"), ("hours_logged", None)]


def test_a_shift_that_was_stored_without_that_note_is_the_same_shift(trial):
    trial.record(enrol(), shift(8, on="2025-06-01", id="row-0b-1"))
    assert counts(trial, "Machine,Date,Hours,Note\nA,2025-06-01,8,OK") == (0, 1, 0)
