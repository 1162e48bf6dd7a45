"""Dry runs, errors and limits."""

import io
import random
import zipfile

import pytest

from tests.sheets.files import (
    as_csv,
    as_xls,
    as_xlsx,
    errors,
    example,
    import_here,
    imported,
    records,
    rows_of,
    send,
)
from tests.support.client import bearer, refused
from tests.support.events import close, enrol
from trialbook.core.errors import TooLarge

SHIFTS = "Machine,Date,Hours\n"


def test_a_dry_run_shows_the_columns_and_the_figures_and_stores_nothing(trial):
    sheet = "样机编号,日期,工作时间(min),天气\nA,2025/6/1,90,晴\n合计,,90\n"
    response = send(trial, sheet.encode("gb18030"), dry_run=True)
    result = response.json()
    assert (response.status_code, result["encoding"], result["added"], result["version"]) == (
        200,
        "gb18030",
        2,
        1,
    )
    assert [(c["heading"], c["field"], c["unit"], c["read_as"]) for c in result["tables"][0]["columns"]] == [
        ("样机编号", "machine", None, "A"),
        ("日期", "date", None, "2025-06-01"),
        ("工作时间(min)", "hours", "min", 1.5),
        ("天气", None, None, None),
    ]
    assert result["skipped"] == [{"sheet": None, "row": 3, "reason": "total"}]
    assert (result["metrics"]["operating_hours"], trial.metrics()["version"]) == (1.5, 1)


def test_all_errors_come_at_once_by_sheet_row_and_column_and_nothing_is_stored(trial):
    trial.record(enrol("A"), enrol("M", meter_start=100))
    shifts = "样机编号,日期,工作时间,小时表读数\nA,2025-06-01,8\nA,6月31日,八"
    shifts += "\nX,2025-06-02,8\nM,2025-06-02,,95\nA,2025-06-03,-1"
    faults = "样机编号,日期,故障类别,关联\nA,2025-06-01,很坏,是\nA,2025-06-01,一般,否\nA,2099-01-01,一般,是"
    book = as_xlsx({"班次": rows_of(shifts), "故障": rows_of(faults)})
    response = send(trial, book, enrol=False, headers={"accept-language": "zh"})
    found = refused(response, 422, "import_refused")["errors"]
    assert [tuple(each["where"][key] for key in ("sheet", "row", "column")) for each in found] == [
        *(("班次", row, column) for row, column in ((3, "B"), (3, "C"), (4, "A"), (5, "D"), (6, "C"))),
        *(("故障", row, column) for row, column in ((2, "C"), (3, None), (4, "B"))),
    ]
    assert found[1]["detail"].startswith("工作表“班次”第 3 行 C 列（工作时间）：“八”不是数字")
    assert trial.metrics()["version"] == 3


def test_errors_that_only_the_trial_finds_also_come_at_once(trial):
    assert errors(trial, SHIFTS + "A,2025-06-01,8\n" + "A,2099-01-01,8\n" * 150) == [
        ("time_in_future", row, "B") for row in range(3, 153)
    ]
    assert trial.metrics()["version"] == 1


@pytest.mark.parametrize(
    ("sheet", "error", "option", "stored"),
    [
        (SHIFTS + "A,03/04/2025,8", ("ambiguous_date", 2, "B"), {"date_order": "dmy"}, ("2025-04-03", 8)),
        (SHIFTS + "A,6月1日,8", ("ambiguous_date", 2, "B"), {"year": 2025}, ("2025-06-01", 8)),
        (
            "Machine;Date;Hours\nA;2025-06-01;1,250",
            ("ambiguous_number", 2, "C"),
            {"decimal": "comma"},
            ("2025-06-01", 1.25),
        ),
        (
            "样机编号,日期,工作时间(天)\nA,2025-06-01,2",
            ("unknown_unit", 1, "C"),
            {"column": "C=hours(24h)"},
            ("2025-06-01", 48),
        ),
        (
            "样机编号,日期,工作时间,运行时间\nA,2025-06-01,2,3",
            ("ambiguous_column", 1, "D"),
            {"column": "C=ignore"},
            ("2025-06-01", 3),
        ),
        (
            "Machine,Date,Runtime X\nA,2025-06-01,2",
            ("missing_column", 1, None),
            {"column": "runtime x=hours"},
            ("2025-06-01", 2),
        ),
        (
            "Date,Hours\n2025-06-01,2",
            ("missing_column", 1, None),
            {"default": "machine=A"},
            ("2025-06-01", 2),
        ),
    ],
)
def test_what_is_unclear_is_refused_with_the_option_that_settles_it(trial, sheet, error, option, stored):
    assert errors(trial, sheet) == [error]
    assert next(iter(option)) in send(trial, sheet).json()["detail"]
    imported(trial, sheet, **option)
    assert records(trial, "occurred_at", "hours") == [stored]


def test_a_number_split_by_its_comma_is_not_read_as_two(trial):
    sheet = "Machine,Date,Severity,Parts cost,Repair hours\nA,2025-06-01,general,1,200,\nA,2025-06-02,general,5,1\n"
    assert errors(trial, sheet) == [("misaligned_row", 2, None)]


def test_what_is_no_sheet_is_refused_with_the_cause(trial):
    for content, code in (
        (b"", "empty_file"),
        (b"a,b\n1,2\n", "no_headings"),
        (b"<html><table><tr><td>Machine</td></tr></table>", "unreadable_file"),
        (b'Machine,Hours,Note\nA,8,"open\nA,8,\n', "unreadable_file"),
        (as_xlsx({"S": example("shifts-en")})[:900], "unreadable_file"),
        (as_xls({"S": example("shifts-en")})[:900], "unreadable_file"),
    ):
        refused(send(trial, content), 422, code)


def test_a_mistyped_option_is_refused(trial):
    for option in (
        {"column": "Hours=huors"},
        {"column": "Huors=hours"},
        {"column": "Hours"},
        {"default": "severity=bad"},
        {"skip": "Nothing=1"},
        {"encoding": "base64"},
        {"dryrun": True},
    ):
        response = send(trial, SHIFTS + "A,2025-06-01,8", **option)
        assert (response.status_code, response.json()["field"].partition(".")[0]) == (422, next(iter(option)))


def test_a_file_past_a_limit_is_refused(trial):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (256 * 2**20 + 1))
    stray = as_xlsx({"S": example("shifts-en")}, lambda book: book["S"].cell(1_048_576, 16_384, "x"))
    for content, code in (
        (b" " * (32 * 2**20 + 1), "body_too_large"),
        (SHIFTS + "A,,8\n" * 120_000, "too_many_rows"),
        (SHIFTS + "," * 5_000_001, "too_many_cells"),
        (SHIFTS + "," * 1000, "too_many_columns"),
        (packed.getvalue(), "unpacked_too_large"),
        (stray, "too_many_cells"),
    ):
        refused(send(trial, content), 413, code)


def test_importing_needs_an_engineer_and_an_open_trial(trial):
    sheet = SHIFTS + "A,2025-06-01,8"
    assert send(trial, sheet, headers=bearer(trial.token("operator"))).status_code == 403
    refused(send(trial, sheet, trial="t2"), 404, "trial_not_found")
    trial.record(close())
    refused(send(trial, sheet), 409, "trial_closed")


def test_no_damage_to_a_sheet_gives_a_server_error(trial):
    rng = random.Random(6)
    odd = [
        "",
        "0",
        "-1",
        "同上",
        "合计",
        "1e99",
        "24:00",
        "1/2",
        "\0",
        "样机编号：",
        "Record type",
        "fault",
        "Machine",
        "x" * 300,
    ]
    for _ in range(150):
        rows = example(rng.choice(["faults-zh", "shifts-en", "machines-zh"]))[:4]
        for _ in range(rng.randint(1, 6)):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(odd)
        assert send(trial, as_csv(rows), dry_run=True).status_code in (200, 422)


def test_the_limit_on_records_counts_all_that_a_row_gives(trial, monkeypatch):
    monkeypatch.setattr("trialbook.sheets.matching.planning.MAX_RECORDS", 3)
    sheet = "Machine,Date,Severity,Start,End\n" + "A,2025-06-01,general,08:00,09:00\n" * 2
    with pytest.raises(TooLarge) as refusal:
        import_here(trial, sheet)
    assert refusal.value.code == "too_many_records"
