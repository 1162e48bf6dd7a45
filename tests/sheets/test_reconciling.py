"""Where every row went, the sheet's own totals, and how records that are not stored are named."""

import re

import pytest

from tests.sheets.files import as_xlsx, imported, previewed, records, rows_of, warnings
from tests.sheets.test_parts import PARTS
from tests.support.client import HARVESTER
from tests.support.commands import trialbook
from tests.support.events import void

HEADINGS = "Machine,Date,Hours,Description,Severity\n"


def went(result):
    return [(each["outcome"], each["types"], each["count"], each["rows"]) for each in result["rows"]]


def totals(result):
    return [(it["row"], it["field"], it["stated"], it["read"], it["agrees"]) for it in result["totals"]]


def wrong_total():
    shifts = "班次记录\n样机编号,日期,工作时间(h),纯工作时间(h)\n"
    shifts += "".join(f"A1,2025-06-0{day},8,7\n" for day in range(1, 6)) + "合计,,48,35"
    sheets = {"班次": rows_of(shifts), "故障": rows_of(PARTS + "合计,,,,,4,,330"), "说明": [["甲"], ["乙"]]}
    return as_xlsx(sheets, lambda book: [book["故障"].merge_cells(f"{it}2:{it}3") for it in "ABCDEF"])


def test_every_row_has_one_outcome(trial):
    imported(trial, HEADINGS + "A,2025-06-01,8,,\nA,2025-06-02,7,,\nA,2025-06-03,6,,\n")
    trial.record(void(records(trial, "id")[1][0]))
    rows = [
        *("A,2025-06-01,8,,", "A,2025-06-02,7,,", "A,2025-06-03,9,,", "A,2025-06-04,5,,", ""),
        *("A,2025-06-05,8,Belt,general", "A,2025-06-06,4,,", "A,2025-06-07,,,", "A,2025-06-08,3,,"),
        *("Total,,44,,", "Checked by: Li"),
    ]
    result = imported(trial, "June\n" + HEADINGS + "\n".join(rows), skip_rows="11")
    assert went(result) == [
        ("added", ["hours_logged"], 2, "6, 9"),
        ("added", ["hours_logged", "fault_reported"], 1, "8"),
        ("edited", [], 1, "5"),
        ("voided", [], 1, "4"),
        ("duplicate", [], 1, "3"),
        ("option", [], 1, "11"),
        ("total", [], 1, "12"),
        ("remark", [], 1, "13"),
        ("no_record", [], 1, "10"),
        ("heading", [], 2, "1-2"),
    ]
    assert result["totals"][0]["message"].endswith("44, 41 is read, and 3 is in rows that are left out.")


def test_a_wrong_total_is_pointed_out_and_the_right_ones_agree(trial):
    result = imported(trial, wrong_total())
    assert totals(result) == [
        (8, "hours", 48, 40, False),
        (8, "work_hours", 35, 35, True),
        (5, "repair_hours", 4, 4, True),
        (5, "parts_cost", 330, 330, True),
    ]
    assert warnings(result) == ["sheet_left_out", "total_differs"]
    assert [result["metrics"][it] for it in ("operating_hours", "faults", "parts_cost")] == [40, 2, 330]
    assert {("part", "3"), ("sheet_left_out", "1-2")} < {(it["outcome"], it["rows"]) for it in result["rows"]}


@pytest.mark.parametrize(
    "rows",
    [
        "A,01,8|A,02,7|小计,,15|B,01,4|B,02,2|小计,,6|合计,,21",
        "A,01,8|小计,,8|A,02,7|小计,,7|合计,,15|B,01,4|小计,,4|B,02,2|小计,,2|合计,,6|总计,,21",
        "A,01,8|B,01,4|A,02,7|B,02,2|A total,,15|B合计,,6|Average,,5.25|Total,,21",
        "Total,,21|A,01,8|A,02,7|B,01,4|B,02,2",
        "A total,,15|A,01,8|A,02,7|B total,,6|B,01,4|B,02,2|Total,,21",
        "A,01,7:20|A,02,13:42|【合计】,,21",
    ],
)
def test_subtotals_are_set_against_their_own_rows(trial, rows):
    sheet = "Machine,Date,Hours\n" + re.sub(r",(0\d),", r",2025-06-\1,", rows).replace("|", "\n")
    checked = imported(trial, sheet, dry_run=True)["totals"]
    assert [each["agrees"] for each in checked] == [True] * len(re.findall("计|otal", rows))
    wrong = imported(trial, sheet.replace(",,21", ",,22"), dry_run=True)["totals"]
    assert [each["stated"] for each in wrong if not each["agrees"]] == [22]


def test_a_total_is_told_in_its_own_unit_and_may_cover_earlier_forms(trial):
    form = "样机编号：{}\n日期,工作时间(min),作业量(亩)\n2025-06-01,90,15\n2025-06-02,30,30\n"
    result = imported(trial, form.format("A") + form.format("B") + "总计,240,91")
    assert totals(result) == [(9, "area_hm2", 91 / 15, 6, False), (9, "hours", 4, 4, True)]
    assert "says 91, but the rows add up to 90" in result["totals"][0]["message"]


def test_a_preview_names_its_records_by_their_rows(trial):
    sheet = HEADINGS + "#2,2025-06-01,80,,\n#2,2025-06-02,8,Belt,general\n"
    shown = previewed(trial, sheet.encode(), ["enrol=true"])
    assert "Record (row 2) gives machine #2 80 h" in " ".join(each.en for each in shown.questions)
    assert "No repair time yet for fault (row 3)." in " ".join(shown.result.trial_warnings)
    assert "No repair time yet for fault #5." in " ".join(imported(trial, sheet)["trial_warnings"])


def test_the_command_tells_the_same(environ, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(wrong_total())
    (tmp_path / "b.csv").write_text("Machine,Date,Description,Severity\nA1,2025-06-09,Belt,general\n")
    said = "".join(
        trialbook(
            environ, "import", tmp_path / name, "--trial", "t", "--standard", HARVESTER, "--enrol"
        ).stdout
        for name in ("a.xlsx", "b.csv")
    )
    for words in (
        "New: Shift: 5 (rows 3-7)",
        "says 48, but the rows add up to 40",
        "330 agrees",
        "fault #10.",
    ):
        assert words in said
    assert "row-" not in said
