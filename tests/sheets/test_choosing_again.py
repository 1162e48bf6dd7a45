"""The same file, imported again with other choices, gives the right records once."""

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
