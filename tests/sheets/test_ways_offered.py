"""A column of amounts is never passed over in silence, and no way that is offered is a trap."""

import pytest

from tests.sheets.files import imported, previewed
from tests.support.client import ok
from trialbook.web.import_choices import remedies_shown


def ways(api, sheet, *options):
    shown = previewed(api, sheet.encode(), ["enrol=true", *options])
    return [remedy for cause in shown.causes for remedy in cause.all_remedies()]


@pytest.fixture(autouse=True)
def _trial(api):
    api.open("custom")


@pytest.mark.parametrize(
    "cells",
    [("0 days 00:20:00", "1 days 02:10:00"), ("半小时", "1个半小时"), ("PT1H30M", "PT20M"), ("2", "见附页")],
)
def test_amounts_under_an_unknown_heading_are_asked_about_however_they_are_written(api, cells):
    sheet = "Machine,Date,Severity,Took\n" + "".join(f"A,2025-06-01,general,{it}\n" for it in cells)
    assert ways(api, sheet) == [("column=Took=…",)]


def test_the_ages_of_life_data_cannot_be_left_unread(api):
    sheet = "System,Months,Event\nS1,4,Repair\nS1,14,End\nS2,18,End\n"
    assert ways(api, sheet) == [("hours_per_unit=Months=…",)]


def test_neither_end_of_a_shift_is_offered_as_the_meter(api):
    sheet = "Machine,Date,Out,Back\nA,2025-06-01,100,108\nA,2025-06-02,108,117\nA,2025-06-03,117,124\n"
    assert not [it for it in ways(api, sheet) if it[0].endswith("=reading")]
    assert ("column=Back=reading",) in ways(api, sheet, "column=Out=ignore")


def test_a_log_that_repeats_its_machines_is_not_offered_as_a_list_of_them(api):
    sheet = "Machine,Problema\nA,Motor\nA,Freio\n"
    assert ways(api, sheet) == [("column=…",)]


def test_shift_time_is_offered_for_the_engine_hours_that_a_sheet_lacks(api):
    sheet = "样机编号,日期,班次时间\nA,2025-06-01,8\nA,2025-06-02,9\n"
    [first] = ways(api, sheet)[0]
    assert previewed(api, sheet.encode(), ["enrol=true", first]).result.metrics.operating_hours == 17


def test_no_way_is_offered_twice(api):
    offered = ways(api, "机车编号,日期,故障类别\nA,2025-06-01,一般\n")
    assert offered[:2] == [("column=机车编号=machine",), ("default=machine=1",)]


def test_the_page_offers_rows_as_faults_only_once_no_column_could_hold_the_hours(api):
    sheet = b"Machine,Date,Spent\nA,2025-06-01,8\nA,2025-06-02,7\n"
    as_faults = ("default=event=fault",)
    assert as_faults not in remedies_shown(previewed(api, sheet))
    assert as_faults in remedies_shown(previewed(api, sheet, ["column=Spent=ignore"]))


def test_the_choices_of_an_undone_import_are_not_offered_again(api):
    sheet = b"Machine,Date,Spent\nA,2025-06-01,8\n"
    id = imported(api, sheet, column="Spent=repair_hours", default="severity=general")["id"]
    undo = f"/v1/trials/t1/imports/{id}/undo"
    ok(api.post(f"{undo}?dry_run=true", json={"reason": "Wrong column"}))
    assert "column=Spent=repair_hours" in previewed(api, sheet, starting=True).remembered
    ok(api.post(undo, json={"reason": "Wrong column"}), 201)
    assert previewed(api, sheet, starting=True).remembered == []


def test_the_page_asks_about_every_unread_column_until_it_knows_what_the_sheet_records(api):
    sheet = "Machine,Problema,Inicio,Fim\n" + "A,Motor,2025-06-01 08:00,2025-06-01 09:00\n" * 2
    html = ok(api.post("/trials/t1/import-preview", content=sheet))["html"]
    assert html.count("Not read: what is this?") == 3
