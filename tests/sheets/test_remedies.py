"""A remedy changes only what its cause names, and nothing that moves a figure is guessed."""

import shlex

import pytest

from tests.sheets.files import (
    as_csv,
    as_xlsx,
    by_first_button,
    by_first_remedy,
    example,
    imported,
    previewed,
    records,
    rows_of,
    send,
)
from tests.support.commands import trialbook
from tests.support.events import enrol
from trialbook.core.roles import COMMAND_LINE
from trialbook.sheets.importing import Upload
from trialbook.web.import_choices import remedies_shown, worded
from trialbook.web.import_effects import effects_of

SHIFTS = "Machine,Date,Hours\n"
FAULTS = "Machine,Date,Severity,Repair hours\n"


def season(*related):
    """200 h, and a general fault with 1 h of repair for each cell of `related`."""
    shifts = SHIFTS + "".join(f"A,2025-06-{day:02},10\n" for day in range(1, 21))
    faults = "样机编号,日期,故障类别,是否关联,修复时间\n"
    faults += "".join(f"A,2025-06-{2 * n:02},一般,{cell},1\n" for n, cell in enumerate(related, 1))
    return as_xlsx({"班次": rows_of(shifts), "故障": rows_of(faults)})


def causes(api, content, **options):
    return send(api, content, **options).json()["causes"]


def figures(api, *names):
    return tuple(api.metrics()[name] for name in names)


@pytest.mark.parametrize("follow", [by_first_button, by_first_remedy])
def test_a_reason_for_one_unrelated_fault_makes_no_other_unrelated(trial, follow):
    assert follow(trial, season("", "", "", "否", "", "", ""))
    assert figures(trial, "faults", "mtbf_hours", "verdict") == (6, pytest.approx(200 / 6, abs=0.05), "fail")


def test_each_row_can_get_its_own_reason(trial):
    book = season("否", "", "否")
    assert ["default=故障!2:unrelated_reason=external"] in causes(trial, book)[0]["remedies"]
    imported(trial, book, default=["故障!2:unrelated_reason=external", "故障!unrelated_reason=bad_repair"])
    assert records(trial, "unrelated_reason", type="fault_reported") == [
        ("external",),
        (None,),
        ("bad_repair",),
    ]


def test_a_value_for_one_sheet_leaves_the_others_alone(trial):
    unclassed, classed = "Machine,Date,Fault\nA,2025-06-01,Belt", FAULTS + "A,2025-06-02,,1"
    book = as_xlsx({"June": rows_of(unclassed), "July": rows_of(classed)})
    first = causes(trial, book)[0]["remedies"][0]
    assert first == ["default=June!severity=general"]
    assert [each["message"][:10] for each in causes(trial, book, default="June!severity=general")] == [
        "Sheet July"
    ]
    assert causes(trial, book, default="Jane!severity=general")[0]["code"] == "invalid_option"


def test_each_remedy_tells_what_it_would_do(trial):
    sheet = (SHIFTS + "A,2025-06-01,8\nA,2025-06-02,7\nA,2025-06-03,six").encode()
    shown = previewed(trial, sheet, ["enrol=true"])
    upload = Upload("t1", sheet, shown.options, COMMAND_LINE, "en")
    effects = effects_of(trial.service.logbook, upload, shown, remedies_shown(shown), ())
    assert effects["skip_rows=4",].say("en").startswith("15 h run · counted faults: 0")
    assert "rows left out: 1" in effects["skip_rows=4",].say("en")
    shown.size = 10**5
    assert [*effects_of(trial.service.logbook, upload, shown, remedies_shown(shown), ("skip_rows=4",))] == [
        ("skip_rows=4",)
    ]
    book = season("", "否", "")
    shown = previewed(trial, book, ["enrol=true"])
    effects = effects_of(
        trial.service.logbook, upload._replace(content=book), shown, remedies_shown(shown), ()
    )
    assert "200 h run · counted faults: 2" in effects[shown.causes[0].remedies[0]].say("en")


def test_the_cost_of_a_repair_is_not_its_time(trial):
    sheet = (
        "样机编号,日期,故障类别,维修费用\nA,2025-06-03,一般,120\nA,2025-06-11,一般,350\nA,2025-06-17,一般,80"
    )
    assert by_first_button(trial, sheet.encode())
    assert figures(trial, "parts_cost", "repair_hours") == (550, 0)
    both = "样机编号,日期,故障类别,维修费用,材料费\nB,2025-06-03,一般,120,50"
    assert imported(trial, both)["metrics"]["parts_cost"] == 600


@pytest.mark.parametrize(
    ("sheet", "right"),
    [
        ("故障类别,维修费用|一般,120|一般,三包", (0, 2)),
        ("故障类别,维修费用|一般,120|一般,-20", (0, 2)),
        ("故障类别,维修费用(含税)|一般,120|一般,30", (0, 2)),
        ("故障类别,维修费用|一般,120|一般,30\n,,,150", (0, 2)),
        ("工作时间,故障类别,维修费用|8,一般,120|7,,30", (15, 1)),
        ("累计工作时间,维修费用|8,120|15,", (15, 0)),
    ],
)
def test_a_doubtful_repair_cost_is_asked_about_and_refuses_no_file_that_release_0_2_took(trial, sheet, right):
    sheet = "样机编号,日期," + sheet.replace("|", "\nA,2025-06-03,", 1).replace("|", "\nA,2025-06-04,")
    assert not by_first_button(trial, sheet.encode())
    assert "column_ignored" in [each["code"] for each in imported(trial, sheet)["warnings"]]
    assert figures(trial, "logged_hours", "faults", "parts_cost") == (*right, 0)


@pytest.mark.parametrize("heading", ["维修人数", "Repair order", "Serial", "Year"])
def test_a_column_of_numbers_is_asked_about_and_nothing_is_suggested(trial, heading):
    sheet = f"Machine,Date,Severity,{heading}\nA,2025-06-03,general,2024\nA,2025-06-11,general,3"
    assert not by_first_button(trial, sheet.encode())
    [cause] = causes(trial, sheet, unclear="refuse")
    assert (cause["remedies"], cause["safe"]) == ([[f"column={heading}=…"]], False)
    assert imported(trial, sheet)["metrics"]["repair_hours"] == 0


def test_a_mileage_is_no_repair_time(trial):
    sheet = "机车编号,发现时间,故障部位,检修后里程\nA1,2025-06-01,割台,8700\nA2,2025-06-04,泵,24000\nA3,2025-06-09,链,31000"
    assert by_first_button(trial, sheet.encode())
    assert figures(trial, "faults", "repair_hours") == (3, 0)
    trial.open(id="t2")
    assert by_first_remedy(trial, sheet.encode(), "t2")
    assert (trial.metrics("t2")["faults"], trial.get("/v1/trials/t2").json()["machines"]) == (3, 3)


def test_hours_with_no_machine_and_no_date_are_not_taken_for_shifts(trial):
    assert not by_first_button(trial, b"No,Hours\n1,97\n2,51\n3,11\n4,141\n")


def test_a_row_number_with_gaps_is_not_asked_about(trial):
    sheet = "序号,样机编号,日期,故障类别\n1,A,2025-06-01,一般\n3,A,2025-06-02,一般\n4,A,2025-06-03,一般"
    assert imported(trial, sheet, unclear="refuse")["metrics"]["faults"] == 3


@pytest.mark.parametrize("follow", [by_first_button, by_first_remedy])
@pytest.mark.parametrize(
    "rest", ["Description\nA,2025-06-01,Diesel", "Cost\nA,2025-06-01,30", "Job\nA,2025-06-01,x"]
)
def test_rows_are_not_taken_for_faults_until_someone_says_so(trial, follow, rest):
    assert not follow(trial, f"Machine,Date,{rest}".encode())


def test_a_shifts_repair_time_is_not_taken_for_a_fault(trial):
    assert not by_first_button(trial, b"Machine,Date,Hours,Repair hours\nA,2025-06-01,8,1\n")


def test_another_programs_event_types_are_not_those_of_an_export(trial):
    sheet = "Machine,Date,event_type,Component\nA,2025-06-01,PM service,\nA,2025-06-02,Breakdown,engine\n"
    added = imported(trial, sheet, default="severity=general")["added_by_type"]
    assert (added["fault_reported"], added["maintenance_logged"]) == (1, 1)


def test_a_total_under_an_unknown_word_is_asked_about(trial):
    sheet = SHIFTS + "A,2025-06-01,8\nA,2025-06-02,7\n{},,15\n"
    assert not by_first_button(trial, sheet.format("Summe").encode())
    for label, answer, hours in (("**合计**", {}, 15), ("B", {"default": "4:machine=B"}, 30)):
        result = imported(trial, sheet.format(label), unclear="refuse", dry_run=True, **answer)
        assert result["metrics"]["logged_hours"] == hours


def test_our_own_examples_and_exports_raise_no_question(trial):
    for name in ("machines-zh", "shifts-zh", "faults-zh"):
        imported(trial, as_csv(example(name)), unclear="refuse")
    trial.open(id="t2")
    for format in ("csv", "xlsx"):
        export = trial.get("/v1/trials/t1/export", params={"format": format}).content
        assert imported(trial, export, trial="t2", unclear="refuse")["metrics"]["mtbf_hours"] == 50
    assert imported(trial, trial.get("/v1/import-template").content, unclear="refuse")["added"] == 0


def test_an_hour_meter_is_guessed_from_its_whole_heading(trial):
    rows = "".join(f"17/08/2025,0{n}:00:00,7001,{100.5 + n}\n" for n in range(1, 9))
    assert by_first_button(trial, f"Data,Hora,Equipamento,Horimetro\n{rows}".encode())
    assert figures(trial, "logged_hours", "faults") == (7, 0)


def test_the_hours_in_a_month_are_asked_for(api):
    api.open("custom")
    sheet = "System Months Event\nS1 4 Repair\nS1 9 Repair\nS1 14 End\nS2 18 End\n"
    assert [each["remedies"][0] for each in causes(api, sheet)] == [["hours_per_unit=Months=…"]]
    result = imported(api, sheet, hours_per_unit="Months=160")
    assert (result["added_by_type"]["machine_enrolled"], result["metrics"]["operating_hours"]) == (
        2,
        32 * 160,
    )
    assert records(api, "machine", "at_hours", type="fault_reported") == [("S1", 640), ("S1", 1440)]


def test_a_mileage_is_no_age(api):
    api.open("custom")
    assert send(api, "Machine,Mileage,Event\nA,8000,Repair\nA,9000,End\n").status_code == 422


@pytest.mark.parametrize(("other", "right"), [("", (31, 2)), ("skip", (1, 2)), ("0.5", (31, 17))])
def test_one_choice_covers_all_the_bad_cells_of_a_column(trial, other, right):
    sheet = (
        FAULTS + "A,2025-06-01,general,2\n" + "".join(f"A,2025-06-02,general,see {n}\n" for n in range(30))
    )
    [cause] = causes(trial, sheet)
    assert (cause["count"], ["unreadable=Repair hours="] in cause["remedies"]) == (30, True)
    imported(trial, sheet, unreadable=f"Repair hours={other}")
    assert figures(trial, "faults", "repair_hours") == right


def test_one_choice_covers_all_names_that_are_spelled_otherwise(trial):
    trial.record(*(enrol(f"GZ-{n}") for n in range(15)))
    assert by_first_button(trial, (SHIFTS + "".join(f"GZ{n},2025-06-01,8\n" for n in range(16))).encode())
    assert trial.get("/v1/trials/t1").json()["machines"] == 16


def test_a_remembered_guess_is_still_marked(trial):
    sheet = "Frota,Quando,Severity,Parada\nA,2025-06-01,general,2"
    imported(trial, sheet, column=["Frota=machine", "Quando=date", "Parada=repair_hours"])
    shown = previewed(trial, sheet.encode(), starting=True)
    assert (shown.guessed, len(shown.remembered)) == (["column=Frota=machine", "column=Quando=date"], 3)


def test_a_row_of_a_sheet_is_named_in_words():
    assert worded("skip_rows=故障记录!5").say("zh").replace("\u2068", "").replace("\u2069", "") == (
        "不导入工作表“故障记录”第 5 行"
    )


@pytest.fixture
def command(environ, tmp_path):
    def run(text, *more):
        (tmp_path / "log.csv").write_text(text)
        return trialbook(
            environ, "import", tmp_path / "log.csv", "--trial", "t1", "--standard", "custom", *more
        )

    return run


def test_the_corrected_command_mends_every_name(command, environ):
    refusal = command(SHIFTS + "".join(f"T/{n},2025-06-01,8\n" for n in range(1, 16)))
    _, *arguments = shlex.split(refusal.stderr.splitlines()[-1])
    assert "(h): 120\n" in trialbook(environ, *arguments).stdout


@pytest.mark.parametrize(
    "sheet",
    [
        FAULTS + "A,2025-06-01,general,soon",
        "Machine,Date,Fault\nA,2025-06-01,Belt",
        "Machine,Date,Severity,Repair order\nA,2025-06-01,general,17",
        SHIFTS + "A,2099-06-01,8",
        "Machine;Date;Hours\nA;2025-06-01;1,250",
    ],
)
def test_where_a_person_must_choose_there_is_no_corrected_command(command, sheet):
    refusal = command(sheet)
    assert (refusal.exit_code, "trialbook import" in refusal.stderr, "Only you" in refusal.stderr) == (
        1,
        False,
        True,
    )


def test_an_import_that_stores_nothing_fails_unless_its_rows_were_there(command):
    sheet = SHIFTS + "A,2025-06-01,8\n"
    assert command(sheet, "--enrol", "--skip-rows", "2").exit_code == 1
    assert [command(each, "--enrol").exit_code for each in (SHIFTS, sheet, sheet)] == [0, 0, 0]
    assert command(sheet.replace(",8", ",9")).exit_code == 1
