"""Ages and ends with no column of machines, and final ages that have no date."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.sheets.files import as_xlsx, imported, records, rows_of, send, warnings

# Made up: 3 machines failed and 4 did not, after 100 + 2 x 250 + 3 x 400 + 250 = 2,050 h in all.
LIVES = "Hours\tEvent\tCount\n100.000\tFail\t1.000\n250.000\tFail\t2.000\n1400.000\tCensored\t0.000\n"
LIVES += "400.000\tCensored\t3.000\n250.000\tCensored\t1.000\n"


@pytest.fixture
def fleet(api):
    api.open("custom")
    return api


@pytest.mark.parametrize("options", [{}, {"default": "machine=1"}])
def test_several_final_ages_are_not_given_to_one_machine(fleet, options):
    [cause] = send(fleet, LIVES, **options).json()["causes"]
    assert (cause["code"], cause["remedies"]) == ("missing_column", [["machine_per_row=true"]])


def test_each_row_is_as_many_machines_as_it_counts_and_goes_in_once(fleet):
    figures = imported(fleet, LIVES, machine_per_row=True)["metrics"]
    assert (figures["operating_hours"], figures["faults"]) == (2050, 3)
    faults = sorted(records(fleet, "machine", "at_hours", type="fault_reported"))
    assert faults == [("F100-1", 100), ("F250-1", 250), ("F250-2", 250)]
    assert len(records(fleet, "machine", type="machine_enrolled")) == 7
    heading, *rows = LIVES.splitlines()
    again = imported(fleet, "\n".join([heading, *reversed(rows)]), machine_per_row=True)
    assert (again["added"], again["edited"]) == (0, 0)


def test_a_rows_cost_counts_once_however_many_machines_it_is(fleet):
    sheet = "Hours,Event,Count,Cost\n100,Fail,3,60\n200,End,1,\n300,End,1,\n"
    assert imported(fleet, sheet, machine_per_row=True)["metrics"]["parts_cost"] == 60


def test_more_machines_than_an_import_can_hold_are_refused_before_they_are_made(fleet):
    sheet = "Hours,Event,Count\n" + "".join(f"{age},End,1000\n" for age in range(1, 200))
    assert send(fleet, sheet, machine_per_row=True).json()["code"] == "too_many_records"


def test_a_count_of_one_thousand_is_not_read_as_one(fleet):
    sheet = "Machine;Date;Severity;Count;Repair hours\nA;2025-06-01;minor;1.000;{}\n"
    assert imported(fleet, sheet.format("1,5"), dry_run=True)["added_by_type"]["fault_reported"] == 1000
    assert imported(fleet, sheet.format("1.5"), dry_run=True)["added_by_type"]["fault_reported"] == 1
    assert send(fleet, sheet.format("2")).json()["causes"][0]["code"] == "ambiguous_number"


def test_a_final_age_is_not_taken_for_one_days_hours(fleet):
    result = imported(fleet, "Machine,Hours,Event\nA,100,Repair\nA,16000,End\n")
    assert "long_day" not in [each["code"] for each in result["metrics"]["warnings"]]
    assert "long_day" not in [each["code"] for each in fleet.items("/v1/trials/t1/questions")]
    assert warnings(result) == ["severity_assumed"]
    dated = "Machine,Date,Meter reading\nB,2025-06-01,0\nB,2025-06-02,160\n"
    assert "long_day" in [each["code"] for each in imported(fleet, dated)["metrics"]["warnings"]]


@pytest.mark.parametrize(("start", "dated"), [(0, [8, 16, 24]), (100, [108, 116, 124]), (100, [])])
def test_an_undated_reading_of_a_real_meter_is_still_checked(fleet, clock, start, dated):
    today = datetime.fromtimestamp(clock() / 1e6, UTC).date()
    days = [str(today - timedelta(back)) for back in (5, 4, 3, 2)]
    fleet.record({"type": "machine_enrolled", "machine": "M", "meter_start": start, "occurred_at": days[0]})
    for day, value in zip(days[1:], dated, strict=False):
        fleet.record({"type": "meter_read", "machine": "M", "reading": value, "occurred_at": day})
    result = imported(fleet, "Machine,Meter reading\nM,1300\n")
    assert "long_day" in [each["code"] for each in result["metrics"]["warnings"]]
    assert "long_day" in [each["code"] for each in fleet.items("/v1/trials/t1/questions")]


def test_machines_with_names_and_one_row_each_may_end_at_their_faults(fleet):
    sheet = "Machine,Hours,Event\nA,100,Fail\nB,250,End\nC,400,End\n"
    told = imported(fleet, sheet, dry_run=True)["warnings"]
    assert [each["code"] for each in told if "machine_per_row=true" in each["message"]] == ["no_final_age"]
    assert imported(fleet, sheet, machine_per_row=True)["metrics"]["operating_hours"] == 750
    assert records(fleet, "machine", type="machine_enrolled") == [("A",), ("B",), ("C",)]


def test_the_first_column_names_the_machines_only_if_each_has_one_end(fleet):
    sheet = "Nr,Hours,Event\n7,100,Repair\n7,250,End\n{},400,End\n"
    assert send(fleet, sheet.format(7)).json()["causes"][0]["code"] == "missing_column"
    result = imported(fleet, sheet.format(8))
    assert result["metrics"]["operating_hours"] == 650 and "machine_assumed" in warnings(result)


def lives(api, sheet, **options):
    result = imported(api, sheet, machine_per_row=True, **options)
    return result["metrics"]["operating_hours"], result["metrics"]["faults"]


@pytest.mark.parametrize(
    ("sheet", "right"),
    [
        ("Temp,Hours,Event,Count\n40,130,Fail,1\n40,500,End,20\n60,50,Fail,1\n60,500,End,10\n", (15180, 2)),
        ("Qty,Hours,Event\n1,110,Fail\n2,250,Fail\n1,300,End\n2,400,End\n5,500,End\n", (4210, 3)),
        ("Hours,Event,Count\n110,Fail,1\n230,Fail,2\n370,Fail,3\n400,End,4\n", (3280, 6)),
        ("Hours,Event\n100,Fail\n200,Fail\n300,Fail\n600,End\n600,End\n", (1800, 3)),
    ],
)
def test_groups_of_machines_are_refused_with_the_remedy_that_gives_their_hours(fleet, sheet, right):
    causes = send(fleet, sheet).json()["causes"]
    assert causes[0]["remedies"][0] == ["machine_per_row=true"]
    assert lives(fleet, sheet) == right


def test_an_end_that_counts_several_is_not_read_as_one_in_silence(fleet):
    sheet = "Machine,Hours,Event,Count\nA,100,Fail,1\nA,200,End,5\n"
    assert "column_ignored" in warnings(imported(fleet, sheet, dry_run=True))
    heading, *rows = sheet.splitlines()
    for order in (rows, rows[::-1]):
        assert lives(fleet, "\n".join([heading, *order])) == (1100, 1)


def test_every_machine_may_have_failed(fleet):
    sheet = "Machine,Hours,Event\nA,100,Fail\nB,200,Fail\nC,350,Fail\n"
    assert "no_final_age" in warnings(imported(fleet, sheet, machine_per_row=True, dry_run=True))
    assert lives(fleet, sheet) == (650, 3)


def test_life_data_with_no_known_ages_asks_for_them(fleet):
    cause, _ = send(
        fleet, "Dauer,Event\n100,Fail\n250,End\n", machine_per_row=True, column="Event=event"
    ).json()["causes"]
    assert cause["remedies"] == [["column=Dauer=…"], ["column=Dauer=at_hours"]]


def test_changed_life_data_takes_the_place_of_its_earlier_rows(fleet):
    sheet = "Hours,Event\n100,Fail\n250,Fail\n{}\n{}\n"
    assert lives(fleet, sheet.format("400,End", "400,End")) == (1150, 2)
    later = sheet.format("450,Fail", "600,End")
    assert "record_not_in_sheet" in warnings(imported(fleet, later, machine_per_row=True, dry_run=True))
    assert lives(fleet, later, missing_rows="void") == (1400, 3)
    assert fleet.get("/v1/trials/t1").json()["machines"] == 4


def test_two_sheets_of_life_data_share_no_machine(fleet):
    assert lives(
        fleet,
        as_xlsx({"Spring": rows_of(LIVES.replace("\t", ",")), "Autumn": rows_of(LIVES.replace("\t", ","))}),
    ) == (4100, 6)


def test_one_named_machine_may_have_a_final_age_twice(fleet):
    figures = imported(fleet, "Machine: A\nHours,Event\n100,Repair\n250,End\n300,Repair\n420,End\n")[
        "metrics"
    ]
    assert (figures["operating_hours"], figures["faults"]) == (420, 2)


def test_a_count_shows_no_decimal_mark_to_other_columns(fleet):
    sheet = "Machine;Date;Severity;Count;Parts cost\nA;2025-06-01;general;2,0;1,200\n"
    assert imported(fleet, sheet)["metrics"]["parts_cost"] == 1200


def test_a_word_of_events_does_not_hide_the_total_of_a_log(fleet):
    sheet = "Machine,Date,Hours,Kind\nA,2025-06-01,8,x\nA,2025-06-02,7,y\n,,15,Service\n"
    assert send(fleet, sheet).json()["causes"][0]["code"] == "ambiguous_row"
