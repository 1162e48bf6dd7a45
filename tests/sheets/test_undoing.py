"""The list of imports, undoing one, and importing again afterwards."""

import re

import pytest

from tests.sheets.files import counts, imported, records, warnings
from tests.support.client import bearer, ok, refused
from tests.support.events import close, correct, enrol, fault, objection, repair, ruling, shift, void
from tests.web.reading import read

LOG = """Machine,Date,Hours,Description,Severity,Repair start,Repair end
A,2025-06-01,8,Belt,general,09:00,10:00
A,2025-06-02,7,Hose,general,,
B,2025-06-02,6,,,,
"""


def undo(api, id, **options):
    return api.post(f"/v1/trials/t1/imports/{id}/undo", json={"reason": "The wrong file"}, **options)


def totals(api):
    return tuple(api.metrics()[name] for name in ("operating_hours", "faults", "repair_hours"))


def listed(api, *keys):
    return [tuple(each[key] for key in keys) for each in api.items("/v1/trials/t1/imports")]


@pytest.mark.both_databases
def test_an_undo_voids_one_import_and_the_file_then_goes_in_once(trial):
    assert imported(trial, LOG, dry_run=True)["id"] is None
    first = imported(trial, LOG, file_name="六月.csv")["id"]
    second = imported(trial, "Machine,Date,Hours\nC,2025-06-03,5")["id"]
    answer = ok(undo(trial, first), 201)
    assert (answer["voided"], answer["kept"], totals(trial)) == (8, 0, (5, 0, 0))
    assert set(records(trial, "undoes", "reason", type="record_voided")) == {(first, "The wrong file")}
    assert listed(trial, "id", "file_name", "added", "standing") == [
        (first, "六月.csv", 8, 0),
        (second, None, 2, 2),
    ]
    assert listed(trial, "undone")[0][0]["reason"] == "The wrong file"
    again = imported(trial, LOG)
    assert (again["added"], warnings(again), totals(trial)) == (8, [], (26, 2, 1))
    assert (ok(undo(trial, first))["voided"], counts(trial, LOG), totals(trial)) == (0, (0, 6, 0), (26, 2, 1))


def test_an_undo_keeps_what_others_built_on_and_says_so(trial):
    id = imported(trial, LOG)["id"]
    (belt,), (hose,) = records(trial, "id", type="fault_reported")
    (first_shift,), *_ = records(trial, "id", type="hours_logged")
    trial.record(
        repair(hose, hours=2), fault(caused_by=belt, repair_hours=0), shift(3), correct(first_shift, hours=9)
    )
    answer = ok(undo(trial, id), 201)
    (machine_a,), _ = records(trial, "id", type="machine_enrolled")
    assert {each["record"] for each in answer["kept_records"]} == {belt, hose, machine_a}
    assert (answer["voided"], answer["kept"], totals(trial)) == (4, 4, (3, 2, 3))
    imported(trial, LOG)
    assert totals(trial) == (24, 2, 3)


def test_rows_whose_records_were_voided_are_said_to_be(trial):
    imported(trial, LOG)
    trial.record(*(void(id) for (id,) in records(trial, "id", type="hours_logged")))
    result = imported(trial, LOG)
    assert (result["added"], result["voided"], warnings(result)) == (0, 3, ["record_voided"])
    assert [imported(trial, LOG, voided="add")["added"] for _ in range(2)] == [3, 0]
    assert (warnings(imported(trial, LOG)), totals(trial)) == ([], (21, 2, 1))


def test_an_export_goes_in_again_after_its_undo(trial):
    trial.open(id="t2")
    imported(trial, LOG, trial="t2")
    export = trial.get("/v1/trials/t2/export", params={"format": "csv"}).content
    for _ in range(2):
        ok(undo(trial, imported(trial, export)["id"]), 201)
    assert [imported(trial, export)["added"] for _ in range(2)] == [8, 0]
    assert totals(trial) == (21, 2, 1)


def test_an_import_of_the_first_release_is_listed_and_undone(trial):
    trial.record({"type": "machine_enrolled", "machine": "A", "id": "row-0a-1"}, shift(8, id="row-0b-1"))
    [(id, added)] = listed(trial, "id", "added")
    assert (added, ok(undo(trial, id), 201)["voided"], totals(trial)) == (2, 2, (0, 0, 0))


def test_a_column_that_is_newly_named_completes_the_records(trial):
    sheet = "样机编号,发现时间,故障现象,故障类别,停机\nA,2025-06-04,漏油,一般,1\nA,2025-06-09,漏油,一般,2\n"
    imported(trial, sheet)
    named = ["发现时间=date", "停机=repair_hours"]
    assert [imported(trial, sheet, column=named[:count])["corrected"] for count in (1, 1, 2, 2)] == [
        2,
        0,
        2,
        0,
    ]
    days = sorted(each["occurred_at"] for each in trial.items("/v1/trials/t1/faults"))
    assert (days, totals(trial)) == (["2025-06-04", "2025-06-09"], (0, 2, 3))
    assert listed(trial, "added", "corrected") == [(3, 0), (0, 2), (0, 2)]


def test_another_sheet_with_a_named_column_completes_nothing(trial):
    imported(trial, "Machine,Hours\nA,8\nA,7\n")
    result = imported(trial, "Machine,Hours,When\nA,8,2025-06-01\n", column="When=date")
    assert (result["added"], totals(trial)) == (1, (23, 0, 0))


def test_an_undo_needs_an_engineer_an_import_and_an_open_trial(trial):
    id = imported(trial, LOG)["id"]
    assert undo(trial, id, headers=bearer(trial.token("operator"))).status_code == 403
    refused(undo(trial, "none"), 404, "import_not_found")
    trial.record(close())
    refused(undo(trial, id), 409, "trial_closed")


def report(api, trial):
    """Without what tells any two logs apart: the numbers of records, times of recording, and hashes."""
    text = read(api, f"/v1/trials/{trial}/report", format="html", lang="en").replace(trial, "")
    return re.sub(r"#\d+|\d\d:\d\d|[0-9a-f]{8,}|(?:[Vv]ersion|[Rr]ecords in the log):? \d+", "", text)


def test_an_undo_leaves_one_line_in_the_report_and_nothing_else(trial):
    first = imported(trial, LOG, file_name="June.csv")["id"]
    (belt,), (hose,) = records(trial, "id", type="fault_reported")
    trial.record(correct(belt, severity="serious"), void(hose))
    ok(undo(trial, first), 201)
    trial.open(id="t2")
    for id in ("t1", "t2"):
        imported(trial, LOG, trial=id)
    assert ok(trial.get("/v1/trials/t1"))["deviations"] == []
    line = r"The import “June.csv” of \S+ +\(records: 8, of which faults: 2\) was undone by .*? Reason: The wrong file "
    assert re.subn(line, "", report(trial, "t1")) == (report(trial, "t2"), 1)
    assert (
        read(trial, "/trials/t1/faults").count("Belt") == read(trial, "/trials/t2/faults").count("Belt") > 0
    )
    assert len(trial.items("/v1/trials/t1/faults")) == 4


def test_a_machine_is_still_late_after_a_fault_that_no_undo_took(trial):
    ok(undo(trial, imported(trial, LOG)["id"]), 201)
    trial.record(enrol("C"), fault(machine="C", id="own"), void("own"), enrol("D"))
    assert [each["machine"] for each in ok(trial.get("/v1/trials/t1"))["deviations"]] == ["D"]


def test_a_dry_run_names_what_was_changed_since_and_voids_nothing(trial):
    id = imported(trial, LOG)["id"]
    (belt,), (hose,) = records(trial, "id", type="fault_reported")
    trial.record(
        correct(belt, severity="serious"),
        ruling(belt, "serious"),
        objection(belt),
        correct(hose, description="Pipe"),  # This fault is kept, and so loses nothing.
        repair(hose, hours=2),
    )
    version, before = trial.metrics()["version"], totals(trial)
    asked = ok(undo(trial, id, params={"dry_run": True}))
    assert (trial.metrics()["version"], totals(trial)) == (version, before)
    assert (asked["version"], asked["voided"], asked["kept"], asked["metrics"]["faults"]) == (
        version,
        6,
        2,
        1,
    )
    assert [each["sequence"] for each in asked["changes"]] == [10, 11, 12]
    assert re.fullmatch(r"\w+, .*Belt.*General → Serious.*", asked["changes"][0]["message"])
    done = ok(undo(trial, id, params={"seen": version}), 201)
    assert (done["voided"], done["changes"]) == (6, asked["changes"])


def test_an_undo_is_refused_for_a_change_that_was_not_seen(trial):
    result = imported(trial, LOG)
    (belt,), _ = records(trial, "id", type="fault_reported")
    trial.record(correct(belt, severity="serious"))
    seen = {"seen": result["version"]}
    assert (
        "General → Serious" in refused(undo(trial, result["id"], params=seen), 409, "changed_since")["detail"]
    )
    assert totals(trial) == (21, 2, 1)
    trial.record(enrol("C"))
    ok(undo(trial, result["id"], params={"seen": result["version"] + 1}), 201)
