"""A fault with several parts, each on a row of its own."""

import pytest

from tests.sheets.files import as_xls, as_xlsx, counts, errors, imported, records, rows_of, warnings

PARTS = """序号,样机编号,日期,故障现象,故障类别,修复时间(h),损坏件名称,损坏件费用(元)
1,A1,2025-06-02,刀盘卡死,严重,3,轴承,200
,,,,,,油封,30
2,A1,2025-06-04,链条断,一般,1,链条,100
"""
RIGHT = [("轴承、油封", 3, 230), ("链条", 1, 100)]


def merged(text, columns):
    """Rows 2 and 3 are merged in these columns."""
    return as_xlsx(
        {"故障": rows_of(text)}, lambda book: [book["故障"].merge_cells(f"{it}2:{it}3") for it in columns]
    )


def faults(api):
    return records(api, "component", "repair_hours", "parts_cost")


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        (merged(PARTS, "ABCDEF"), []),
        (merged(PARTS, "A"), []),
        (merged(PARTS.replace(",,,,,,", ",A1,2025-06-02,,,,"), "DEF"), []),
        (as_xls({"故障": rows_of(PARTS)}, lambda it: [it.merge(1, 2, c, c) for c in range(6)]), []),
        (PARTS, ["read_as_part"]),
    ],
    ids=["merged", "number merged", "keys repeated", "xls", "saved as text"],
)
def test_the_parts_are_one_fault_with_all_their_cost(trial, content, warned):
    assert (warnings(imported(trial, content)), faults(trial)) == (warned, RIGHT)
    assert counts(trial, PARTS) == (0, 2, 0)


def test_each_part_may_have_its_own_repair_time(trial):
    imported(trial, merged(PARTS.replace(",油封", "0.5,油封"), "ABCDE"))
    assert faults(trial) == [("轴承、油封", 3.5, 230), ("链条", 1, 100)]


@pytest.mark.parametrize("option", [{"skip_rows": "2"}, {"skip": "故障现象=刀盘卡死"}])
def test_the_parts_are_left_out_with_their_fault(trial, option):
    result = imported(trial, merged(PARTS, "ABCDEF"), **option)
    assert (faults(trial), [each["row"] for each in result["skipped"]]) == (RIGHT[1:], [2, 3])


def test_rows_that_share_only_their_words_may_be_two_faults(trial):
    two = PARTS.replace(",,,,,,油封", "7,,,,一般,2,油封")
    assert errors(trial, merged(two, "BCD")) == [("ambiguous_row", 3, "D")]
