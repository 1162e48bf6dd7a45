"""Only what is new is added, and an edited row is never a second record."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from tests.sheets.files import (
    as_csv,
    as_xlsx,
    counts,
    example,
    import_here,
    imported,
    records,
    rows_of,
    send,
    warnings,
)
from tests.support.events import correct, enrol, fault, repair, shift, void
from trialbook.core.errors import Conflict

HEAD = "Machine,Date,Component,Description,Severity,Repair hours\n"
CHAIN = "A,2025-06-02,Chain,Chain snapped,general,\n"
OTHERS = "A,2025-06-01,Hose,Leak,general,1\nA,2025-06-09,Belt,Worn,general,2\n"


@pytest.fixture
def trial(trial):
    trial.record(enrol("A"), enrol("B"))
    return trial


def test_a_sheet_grown_sorted_and_saved_anew_adds_only_its_new_week(trial):
    head, *rows = example("shifts-zh")
    assert counts(trial, as_csv([head, *rows[:18]])) == (19, 0, 0)
    random.Random(1).shuffle(rows)
    assert counts(trial, as_xlsx({"班次": [head, *rows]})) == (7, 18, 0)
    again = send(trial, as_csv(example("shifts-en")))
    assert (again.status_code, again.json()["duplicates"], trial.metrics()["logged_hours"]) == (
        200,
        25,
        200.5,
    )


def test_identical_rows_are_as_many_faults(trial):
    assert counts(trial, HEAD + CHAIN * 2) == (2, 0, 0)
    assert counts(trial, HEAD + CHAIN * 2) == (0, 2, 0)
    assert counts(trial, HEAD + CHAIN * 3) == (1, 2, 0)
    assert counts(trial, HEAD + CHAIN.replace(",\n", ",1\n") + CHAIN * 2) == (0, 2, 1)
    assert trial.metrics()["faults"] == 3


def test_a_repair_time_filled_in_later_is_offered_as_a_correction(trial):
    imported(trial, HEAD + CHAIN)
    later = HEAD + CHAIN.replace(",\n", ",1:30\n")
    result = imported(trial, later + OTHERS)
    [edit] = result["edits"]
    assert (edit["row"], edit["before"], edit["changes"]) == (
        2,
        {"repair_hours": None},
        {"repair_hours": 1.5},
    )
    assert (result["added"], result["metrics"]["faults"], result["metrics"]["open_repairs"]) == (2, 3, 1)
    trial.record(edit["correction"])
    assert trial.metrics()["repair_hours"] == 4.5
    assert counts(trial, later) == counts(trial, HEAD + CHAIN) == (0, 1, 0)


@pytest.mark.parametrize(
    ("edited", "changes"),
    [
        ("A,2025-06-02,Chain,Chain snapped,serious,3", {"severity": "serious", "repair_hours": 3}),
        ("A,2025-06-03,Chain,Chain snapped,general,", {"occurred_at": "2025-06-03"}),
        ("A,2025-06-03,Chain,Chain snapped,general,2", {"occurred_at": "2025-06-03", "repair_hours": 2}),
        ("B,2025-06-02,Chain,Chain snapped,general,", {"machine": "B"}),
        ("A,2025-06-02,Feed,Link 7 parted,general,", {"component": "Feed", "description": "Link 7 parted"}),
        ("A,2025-06-02,,Chain snapped,general,", {"component": None}),
    ],
)
def test_an_edit_of_any_cell_corrects_the_one_record(trial, edited, changes):
    imported(trial, HEAD + CHAIN + OTHERS)
    result = imported(trial, f"{HEAD}{OTHERS}{edited}\n", edits="correct")
    assert ([edit["changes"] for edit in result["edits"]], result["corrected"]) == ([changes], 1)
    assert result["metrics"]["faults"] == 3
    assert counts(trial, f"{HEAD}{OTHERS}{edited}\n") == (0, 3, 0)


def test_other_faults_in_other_files_are_new(trial):
    imported(trial, HEAD + CHAIN)
    assert counts(trial, HEAD + "A,2025-06-02,Hose,Leak,general,\n") == (1, 0, 0)
    assert counts(trial, HEAD + CHAIN.replace("06-02", "06-09")) == (1, 0, 0)
    assert counts(trial, HEAD + CHAIN.replace("A,", "B,")) == (1, 0, 0)


def week(machine, days):
    return "Machine,Date,Hours\n" + "".join(f"{machine},2025-06-{day:02},8\n" for day in days)


def test_equal_shifts_of_other_days_and_machines_are_new(trial):
    imported(trial, week("A", range(1, 8)))
    imported(trial, week("B", range(1, 5)))
    assert counts(trial, week("B", range(1, 8))) == (3, 4, 0)
    assert counts(trial, week("A", range(4, 11))) == (3, 4, 0), "a sheet that rolls on"
    assert counts(trial, week("A", range(11, 15))) == (4, 0, 0)


def test_a_changed_shift_is_held_until_it_is_said_to_be_another(trial):
    imported(trial, week("A", [1]))
    night = week("A", [1]).replace(",8", ",5")
    assert counts(trial, night) == (0, 0, 1)
    assert counts(trial, night, edits="add") == (1, 0, 0)
    assert counts(trial, night) == (0, 1, 0)
    assert trial.metrics()["operating_hours"] == 13


def test_an_old_sheet_undoes_no_correction_and_revives_no_voided_record(trial):
    imported(trial, HEAD + CHAIN + OTHERS)
    (chain,), (leak,), _ = records(trial, "id")
    trial.record(correct(chain, severity="serious"), void(leak))
    assert counts(trial, HEAD + CHAIN + OTHERS, edits="correct") == (0, 3, 0)
    later = HEAD + CHAIN.replace(",\n", ",4\n") + OTHERS
    assert imported(trial, later, edits="correct")["edits"][0]["changes"] == {"repair_hours": 4}
    assert counts(trial, later) == (0, 3, 0)
    assert trial.metrics()["by_severity"]["serious"]["faults"] == 1


def test_a_repair_logged_by_phone_is_not_counted_again_from_the_sheet(trial):
    imported(trial, HEAD + CHAIN)
    trial.record(repair(records(trial, "id")[0][0], hours=2))
    result = imported(trial, HEAD + CHAIN.replace(",\n", ",2\n"), edits="correct")
    assert (result["metrics"]["repair_hours"], warnings(result)) == (2, ["repair_already_recorded"])


def test_an_end_time_filled_in_or_changed_stays_one_repair(trial):
    sheet = "Machine,Severity,Repair start,Repair end\nA,general,2025-06-01 08:00,{}\n"
    assert imported(trial, sheet.format(""))["metrics"]["open_repairs"] == 1
    assert counts(trial, sheet.format("09:00")) == (1, 1, 0)
    assert counts(trial, sheet.format("09:00")) == (0, 2, 0)
    figures = imported(trial, sheet.format("09:30"), edits="correct")["metrics"]
    assert (figures["faults"], figures["repair_hours"]) == (1, 1.5)


def test_a_fault_ruled_unrelated_later_is_corrected_with_its_reason(trial):
    sheet = "样机编号,日期,故障类别,是否关联,非关联原因\nA,2025-06-01,一般,{}\n"
    imported(trial, sheet.format(","))
    assert imported(trial, sheet.format("否,维修不当"), edits="correct")["metrics"]["faults"] == 0


def test_a_machine_list_completes_a_machine_enrolled_before(trial):
    sheet = "Machine,Model,Ex-works cost\nA,,300000\nB,,\n"
    assert counts(trial, sheet, edits="correct") == (0, 1, 1)
    assert trial.items("/v1/trials/t1/machines")[0]["ex_works_cost"] == 300_000


def test_what_may_be_counted_twice_is_pointed_out(trial):
    trial.record(fault(on="2025-06-02T10:00"))
    book = as_xlsx({"June": rows_of(HEAD + CHAIN), "June (2)": rows_of(HEAD + CHAIN)})
    assert set(warnings(imported(trial, book))) == {"resembles_record", "row_in_two_sheets"}


def test_a_file_sent_four_times_at_once_lands_once(trial):
    with ThreadPoolExecutor(4) as pool:
        added = pool.map(lambda _: imported(trial, HEAD + CHAIN + OTHERS)["added"], range(4))
    assert (sorted(added), trial.metrics()["faults"]) == ([0, 0, 0, 3], 3)


@pytest.mark.parametrize("by_import", [False, True])
def test_phones_may_post_during_an_import_but_another_import_overtakes_it(trial, monkeypatch, by_import):
    logbook = trial.service.logbook
    record = logbook.record

    def then_overtaken(*arguments):
        monkeypatch.undo()
        import_here(trial, HEAD + CHAIN) if by_import else trial.record(shift(8))
        return record(*arguments)

    monkeypatch.setattr(logbook, "record", then_overtaken)
    with pytest.raises(Conflict, match="Another import") if by_import else nullcontext():
        import_here(trial, HEAD + CHAIN.replace(",\n", ",2\n"))
    assert trial.metrics()["faults"] == 1


def test_a_row_rewritten_past_knowing_is_new_and_its_old_record_is_pointed_out(trial):
    sheet = "Machine,Date,Description,Severity\nA,2025-06-01,Chain,general\n"
    imported(trial, f"{sheet}A,2025-06-03,Blade,general\n")
    result = imported(trial, f"{sheet}A,2025-06-04,Knife chipped,general\n")
    assert (result["added"], warnings(result)) == (1, ["record_not_in_sheet"])


def test_a_row_that_goes_back_to_a_corrected_value_is_pointed_out(trial):
    sheet = "Machine,Date,Hours\nA,2025-06-01,{}\n"
    imported(trial, sheet.format(8))
    assert warnings(imported(trial, sheet.format(6), edits="correct")) == []
    result = imported(trial, sheet.format(8), edits="correct")
    assert (result["metrics"]["operating_hours"], warnings(result)) == (6, ["corrected_since"])


def test_a_record_that_came_edited_in_an_export_is_not_taken_for_its_first_row(trial):
    sheet = "Machine,Date,Hours\nA,2025-06-01,8.25\n"
    imported(trial, sheet)
    export = trial.get("/v1/trials/t1/export", params={"format": "csv"}).content
    trial.open(id="t2")
    imported(trial, export.replace(b"8.25", b"6"), trial="t2")
    assert counts(trial, sheet, trial="t2") == (0, 0, 1)
