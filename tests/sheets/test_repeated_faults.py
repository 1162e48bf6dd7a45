"""Two tables that tell of the same faults."""

import pytest

from tests.sheets.files import (
    as_xlsx,
    by_first_button,
    by_first_remedy,
    counts,
    imported,
    previewed,
    rows_of,
    warnings,
)

FAULTS = rows_of(
    "样机编号,故障日期,故障部位,故障类别,故障排除时间(h)\n"
    + "".join(f"A1,2025-06-{day:02},部件{day},一般,1\n" for day in (3, 10, 16))
)


def shifts(repairs, heading="故障排除时间(h)"):
    """200 h in 25 shifts. `repairs` gives the last cell by day."""
    rows = [["A1", f"2025-06-{day:02}", "8", "7", repairs.get(day, "")] for day in range(1, 26)]
    return [["样机编号", "作业日期", "发动机工作时间(h)", "纯工作时间(h)", heading], *rows]


def figures(api):
    return tuple(api.metrics()[name] for name in ("operating_hours", "faults", "repair_hours"))


@pytest.mark.parametrize(
    "log",
    [
        shifts({3: "1", 10: "1", 16: "1"}),
        shifts({3: "0.5", 4: "0.5", 11: "1", 16: "1"}),
        shifts({3: "1", 16: "1"}),
        shifts({3: "断链", 10: "漏油", 16: "断刀"}, "故障现象"),
    ],
    ids=["same days", "repaired later", "some of them", "in words"],
)
def test_shifts_that_repeat_the_faults_add_none(trial, log):
    book = as_xlsx({"班次": log, "故障": FAULTS})
    assert by_first_button(trial, book)
    assert (figures(trial), trial.metrics()["verdict"]) == ((200, 3, 3), "pass")
    assert trial.metrics()["mtbf_hours"] == pytest.approx(200 / 3)
    again = imported(trial, book, default="severity=general")
    assert (again["added"], warnings(again)) == (0, ["fault_repeated"])


def test_nor_do_they_when_the_faults_came_in_another_file(trial):
    imported(trial, as_xlsx({"故障": FAULTS}))
    assert counts(trial, as_xlsx({"班次": shifts({3: "1", 10: "1", 16: "1"})})) == (25, 0, 0)
    assert figures(trial) == (200, 3, 3)


@pytest.mark.parametrize(
    "other",
    [
        shifts({3: "1", 10: "1", 16: "1", 20: "2"}),
        shifts({3: "1", 10: "1", 16: "4"}),
        shifts({3: "一般", 10: "一般"}, "故障类别"),
        rows_of("样机编号,日期,损坏件名称,配件费\nA1,2025-06-03,链条,80\nA1,2025-06-10,油封,20"),
    ],
    ids=["one more", "another time", "both classed", "a list of parts"],
)
def test_where_the_tables_may_differ_a_person_must_choose(trial, other):
    book = as_xlsx({"其他": other, "故障": FAULTS})
    assert (by_first_button(trial, book), by_first_remedy(trial, book)) == (False, False)
    both = imported(trial, book, default="severity=general", sheet=["其他", "故障"], unclear="refuse")
    assert "faults_in_two_tables" in warnings(both)


def test_faults_of_other_days_in_another_layout_are_no_news(trial):
    other = rows_of("Machine,Date,Description,Severity\nA1,2025-06-04,Belt,general")
    result = imported(trial, as_xlsx({"More": other, "故障": FAULTS}))
    assert (result["metrics"]["faults"], warnings(result)) == (4, [])


def test_leaving_out_many_repeated_faults_keeps_the_others_of_their_sheet(trial):
    first = "Machine,Date,Severity,Description\nA,2025-06-01,general,Belt"
    second = "Machine,Date,Severity\n" + "A,2025-06-01,general\n" * 101 + "A,2025-06-02,general"
    book = as_xlsx({"One": rows_of(first), "Two": rows_of(second)})
    [cause] = previewed(trial, book, ["enrol=true"]).causes
    assert cause.remedies[0] == ("skip_rows=Two!2-102",)
