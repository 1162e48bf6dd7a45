"""The same file, imported again with other choices, gives the right records once."""

import re

import pytest

from tests.sheets.files import imported, records, send, warnings

ORDERS = """Machine,Date,Description,Order,Cost
A,2025-06-01,Belt,K2,10
A,2025-06-02,Hose,K1,30
B,2025-06-03,Blade,K1,45
A,2025-06-04,Filter,K2,120
"""
GENERAL = {"default": "severity=general"}


def totals(result):
    return tuple(result["metrics"][name] for name in ("faults", "repair_hours", "parts_cost"))


@pytest.fixture
def fleet(api):
    api.open("custom")
    return api


@pytest.mark.parametrize(("field", "hours"), [("repair_hours", 205), ("repair_hours(min)", 205 / 60)])
def test_a_column_that_now_gives_another_field_no_longer_gives_the_first(fleet, field, hours):
    assert totals(imported(fleet, ORDERS, **GENERAL)) == (4, 0, 205)
    for corrected in (4, 0):
        result = imported(fleet, ORDERS, column=f"Cost={field}", **GENERAL)
        assert (result["corrected"], totals(result)) == (corrected, (4, pytest.approx(hours), 0))


def test_another_sheet_of_the_same_faults_takes_no_value_away(fleet):
    imported(fleet, ORDERS, **GENERAL)
    timed = ORDERS.replace("Cost", "Spent").replace(",120", ",2")
    assert totals(imported(fleet, timed, column="Spent=repair_hours", **GENERAL)) == (4, 87, 205)


@pytest.mark.parametrize(("kind", "added"), [("maintenance", 2), ("skip", 0)])
def test_rows_that_are_no_faults_after_all_are_told_of_and_can_be_voided(fleet, kind, added):
    imported(fleet, ORDERS, **GENERAL)
    options = {"event": f"Order=K2={kind}", **GENERAL}
    told = imported(fleet, ORDERS, dry_run=True, **options)
    [warning] = told["warnings"]
    assert (warning["code"], warning["count"], told["metrics"]["faults"]) == ("record_not_in_sheet", 2, 4)
    assert "#4 (machine A, 2025-06-01)" in warning["message"] and "missing_rows=void" in warning["message"]
    done = imported(fleet, ORDERS, missing_rows="void", **options)
    assert (done["added"], done["voided_missing"], totals(done)) == (added, 2, (2, 0, 75))
    assert records(fleet, "reason", type="record_voided") == [("Its row is no longer in the sheet.",)] * 2
    again = imported(fleet, ORDERS, missing_rows="void", **options)
    assert (again["id"], warnings(again)) == (None, [])


@pytest.mark.parametrize("rows", [(3, 4), (1, 2), (1, 2, 4)], ids=["later", "earlier", "one machine"])
def test_a_part_of_the_sheet_voids_nothing(fleet, rows):
    imported(fleet, ORDERS, **GENERAL)
    part = "\n".join(ORDERS.splitlines()[at] for at in (0, *rows))
    assert totals(imported(fleet, part, missing_rows="void", **GENERAL)) == (4, 0, 205)


def test_the_records_of_another_file_are_never_missing(fleet):
    imported(fleet, ORDERS, **GENERAL)
    imported(fleet, "Machine,Date,Description\nA,2025-06-03,Chain\n", **GENERAL)
    assert imported(fleet, ORDERS, missing_rows="void", **GENERAL)["metrics"]["faults"] == 5


def test_a_column_that_was_set_aside_is_offered_again(fleet):
    [cause] = send(fleet, ORDERS, column="Machine=ignore", **GENERAL).json()["causes"]
    assert cause["remedies"][0] == ["column=Machine=machine"]


def test_a_note_that_no_record_keeps_is_told_of(fleet):
    sheet = "Machine,Date,Component,Severity,Remarks\nA,2025-06-01,Pump,minor,It leaks\n"
    [warning] = imported(fleet, sheet)["warnings"]
    assert warning["code"] == "text_not_kept" and "column=Remarks=description" in warning["message"]
    assert warnings(imported(fleet, sheet, column="Remarks=description")) == []
    assert [each["description"] for each in fleet.items("/v1/trials/t1/faults")] == ["It leaks"]


def test_a_refusal_names_a_record_by_its_number_or_its_row(fleet):
    readings = "Machine,Date,Meter reading\nA,2025-06-01,10\nA,2025-06-03,30\n"
    assert "(record 'row 3')" in send(fleet, f"{readings}A,2025-06-04,20\n").json()["detail"]
    imported(fleet, readings)
    assert "(record '#4')" in send(fleet, f"{readings}A,2025-06-04,20\n").json()["detail"]


def test_a_charge_by_the_hour_is_not_the_column_of_hours(fleet):
    sheet = "Machine,Date,Description,{}\nA,2025-06-01,Belt,{}\nA,2025-06-02,Hose,{}\nB,2025-06-03,Fan,{}\n"
    imported(fleet, sheet.format("Repair hours", 1, 2, 4), **GENERAL)
    charged = imported(fleet, sheet.format("Charge", 60, 120, 240), column="Charge=parts_cost", **GENERAL)
    assert totals(charged) == (3, 7, 420)


@pytest.mark.parametrize("heading", ["Cost", "Spent"])
def test_a_column_can_be_moved_back_and_on(fleet, heading):
    sheet = ORDERS.replace("Cost", heading)
    for field, hours, cost in [("parts_cost", 0, 205), ("repair_hours", 205, 0)] * 2 + [("at_hours", 0, 0)]:
        assert totals(imported(fleet, sheet, column=f"{heading}={field}", **GENERAL)) == (4, hours, cost)


@pytest.mark.parametrize("kind", ["maintenance", "skip"])
def test_a_column_is_named_and_rows_are_set_aside_at_once(fleet, kind):
    sheet = ORDERS.replace("Date", "Wann")
    imported(fleet, sheet, **GENERAL)
    options = {"column": "Wann=date", "event": f"Order=K2={kind}", "missing_rows": "void"}
    result = imported(fleet, sheet, **options, **GENERAL)
    assert totals(result) == (2, 0, 75)
    assert re.fullmatch(r"Date: \d{4}-\d\d-\d\d \d\d:\d\d → 2025-06-02", result["edits"][0]["summary"])


def test_faults_move_to_the_machines_of_a_newly_named_column(fleet):
    sheet = ORDERS.replace("Machine", "Wer")
    imported(fleet, sheet, default=["severity=general", "machine=1"])
    assert totals(imported(fleet, sheet, column="Wer=machine", **GENERAL)) == (4, 0, 205)
    assert sorted(each["machine"] for each in fleet.items("/v1/trials/t1/faults")) == ["A", "A", "A", "B"]


def test_the_same_shifts_of_another_machine_are_added_and_pointed_out(fleet):
    sheet = "Wer,Date,Hours\nA,2025-06-01,8\nA,2025-06-02,6\n"
    imported(fleet, sheet, column="Wer=machine")
    twin = imported(fleet, sheet.replace("A,", "B,"), column="Wer=machine", missing_rows="void")
    assert (twin["metrics"]["operating_hours"], warnings(twin)) == (28, ["resembles_record"])


def test_rows_that_are_left_out_do_not_explain_the_weeks_that_a_sheet_drops(fleet):
    rolled = ORDERS.replace("A,2025-06-01,Belt,K2,10\n", "") + "A,2025-06-09,Fan,K2,5\n"
    imported(fleet, ORDERS, skip="Order=K1", **GENERAL)
    assert totals(imported(fleet, rolled, skip="Order=K1", missing_rows="void", **GENERAL)) == (3, 0, 135)


def test_a_rewritten_last_row_is_pointed_out(fleet):
    imported(fleet, ORDERS, **GENERAL)
    rewritten = ORDERS.replace("2025-06-04,Filter,K2,120", "2025-06-03,Pump,K2,99")
    assert warnings(imported(fleet, rewritten, **GENERAL)) == ["record_not_in_sheet"]


def test_maintenance_that_is_a_fault_after_all_is_voided(fleet):
    imported(fleet, ORDERS, event="Order=K2=maintenance", **GENERAL)
    again = imported(fleet, ORDERS, missing_rows="void", **GENERAL)
    assert (again["voided_missing"], totals(again)) == (2, (4, 0, 205))


@pytest.mark.parametrize(
    ("fault", "options", "hours"), [(",", {}, 15), ("Belt,general", {"skip_rows": "2"}, 7)]
)
def test_the_only_fault_of_a_daily_log_is_voided_with_its_cells_or_its_row(fleet, fault, options, hours):
    log = "Machine,Date,Hours,Description,Severity\nA,2025-06-01,8,{}\nA,2025-06-02,7,,\n"
    imported(fleet, log.format("Belt,general"))
    figures = imported(fleet, log.format(fault), missing_rows="void", **options)["metrics"]
    assert (figures["operating_hours"], figures["faults"]) == (hours, 0)


def test_a_row_that_came_alone_is_missed_in_a_file_of_the_same_name(fleet):
    for rows in ((1,), (1, 2), (1, 2, 3, 4), (1, 3, 4)):
        sheet = "\n".join(ORDERS.splitlines()[at] for at in (0, *rows))
        result = imported(fleet, sheet, file_name="orders.csv", missing_rows="void", **GENERAL)
    assert totals(result) == (3, 0, 175)


def test_notes_are_not_offered_as_descriptions_where_that_would_make_faults(fleet):
    sheet = "{},Date,Component,Remarks\nA,2025-06-01,Pump,leaks\nA,2025-06-02,,washed\n"
    for heading in ("Machine", "Vehicle ref"):
        assert "Remarks=description" not in send(fleet, sheet.format(heading), dry_run=True, **GENERAL).text
