"""Sheets that were not made for Trialbook: read right, or refused with options that settle them."""

import io
import re
import zipfile

import pytest
import xlwt

from tests.sheets.files import as_xls, as_xlsx, errors, imported, records, rows_of, send, warnings
from tests.support.events import enrol, event, shift

GENERAL = "severity=general"
FAULTS = "Machine,Date,Description,Severity"
RECURRENCES = "Machine,Hours,Event\nA,100,Repair\nA,250,Repair\nA,400,End\nB,180,Repair\nB,300,End\n"


@pytest.fixture
def fleet(api):
    api.open("custom")
    return api


def figures(result, *names):
    return tuple(result["metrics"][name] for name in names)


def following_advice(api, content, **options):
    """Takes the first remedy of each cause until the file goes in."""
    for _ in range(4):
        response = send(api, content, **options)
        if response.is_success:
            return response.json()
        for cause in response.json()["causes"]:
            for name, _, value in (option.partition("=") for option in cause["remedies"][0]):
                options.setdefault(name, []).append(value)
    raise AssertionError(response.text)


@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("Repair time in minutes", 1.5),
        ("Parada (minutos)", 1.5),
        ("downtime_min", 1.5),
        ("DowntimeMinutes", 1.5),
        ("Minutes lost", 1.5),
        ("停机分钟", 1.5),
        ("Dauer [Std]", 90),
        ("Driver's time (total)", 90),
    ],
)
def test_naming_a_column_keeps_the_unit_in_its_heading(fleet, heading, hours):
    result = imported(
        fleet, f"{FAULTS},{heading}\nA,2025-06-01,Belt,general,90", column=f"{heading}=repair_hours"
    )
    assert figures(result, "repair_hours") == (hours,)


@pytest.mark.parametrize("heading", ["Parada (turnos)", "Days down", "Stop (100 h)", "停机(天)"])
def test_a_unit_that_is_not_understood_is_asked_for(fleet, heading):
    sheet = f"{FAULTS},{heading}\nA,2025-06-01,Belt,general,2"
    assert errors(fleet, sheet, column="E=repair_hours") == [("unknown_unit", 1, "E")]
    assert figures(imported(fleet, sheet, column="E=repair_hours(24h)"), "repair_hours") == (48,)


def rewritten(book, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            target.writestr(name, change(xml) if re.search("styles|worksheets", name) else xml)
    return copy.getvalue()


def reordered(xml):
    def backwards(tag):
        attributes = re.findall(r'\w+="[^"]*"', tag[2])
        return f"<{tag[1]} {' '.join(attributes[::-1])}{tag[3]}>"

    return re.sub(r"<(c|numFmt|xf) ([^>]*?)( ?/?)>", backwards, xml)


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace(" xmlns=", " xmlns:x=")


@pytest.mark.parametrize(
    "change", [reordered, prefixed, lambda xml: xml.replace("<v>", "\n <v>").replace('"', "'")]
)
def test_a_workbooks_xml_is_read_however_it_is_written(fleet, change):
    def formats(book):
        book["F"]["E2"].number_format = '0"分钟"'
        book["F"]["F2"].number_format = book["F"]["E3"].number_format = "d/mmm/yyyy"

    rows = rows_of(
        f"{FAULTS},Repair hours,Parts cost\nA,2025-06-01,Belt,general,90,21\nA,2025-06-02,Hose,general,3,1200"
    )
    imported(fleet, rewritten(as_xlsx({"F": rows}, formats), change))
    assert records(fleet, "repair_hours", "parts_cost") == [(1.5, 21), (3, 1200)]
    rows[1][4], rows[2][4] = "#REF!", "=1+1"
    assert errors(fleet, rewritten(as_xlsx({"F": rows}), change)) == [
        ("invalid_cell", row, "E") for row in (2, 3)
    ]


def with_formats(kind, *cells):
    """A workbook of faults whose repair hours are these numbers, each in its number format."""
    rows = rows_of(f"{FAULTS},Repair hours\n" + "A,2025-06-01,Belt,general\n" * len(cells))

    def in_xlsx(book):
        for row, (number, code) in enumerate(cells, 2):
            book["F"].cell(row, 5, number).number_format = code

    def in_xls(sheet):
        for row, (number, code) in enumerate(cells, 1):
            sheet.write(row, 4, number, xlwt.easyxf(num_format_str=code))

    return as_xlsx({"F": rows}, in_xlsx) if kind == "xlsx" else as_xls({"F": rows}, in_xls)


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_duration_in_a_cell_formatted_as_a_date_is_not_days(fleet, kind):
    assert errors(fleet, with_formats(kind, (2, "M/D/YY h:mm"), (1.5, "yyyy-mm-dd hh:mm"))) == [
        ("invalid_cell", row, "E") for row in (2, 3)
    ]
    dates = [(2, "M/D/YY"), (0.5, "yyyy-mm-dd"), (1.25, 'm"月"d"日"'), (400, "D-MMM"), (1.234567, "mmmm")]
    spans = [(1.5 / 24, "yyyy-mm-dd hh:mm"), (1.5, "[h]:mm"), (1.25, 'd "days" h:mm')]
    imported(fleet, with_formats(kind, *dates, *spans))
    assert [hours for (hours,) in records(fleet, "repair_hours")] == [
        2,
        0.5,
        1.25,
        400,
        1.234567,
        1.5,
        36,
        30,
    ]


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_number_stored_as_text_has_the_unit_of_its_format(fleet, kind):
    imported(fleet, with_formats(kind, *((text, '0"分钟"') for text in ("90", "３０", "2 h"))))
    assert records(fleet, "repair_hours") == [(1.5,), (0.5,), (2,)]


def test_a_name_that_no_machine_can_have_is_offered_mended(fleet):
    sheet = f"{FAULTS}\n" + "JD/1,2025-06-01,Belt,general\n" * 2
    [cause] = send(fleet, sheet).json()["causes"]
    assert (cause["count"], "slash" in cause["message"]) == (2, True)
    following_advice(fleet, sheet)
    assert records(fleet, "machine") == [("JD-1",), ("JD-1",)]


@pytest.mark.parametrize(("start", "end"), [("23:30", "24:30"), ("24:30", "25:30")])
def test_a_time_past_24_00_is_on_the_next_day(fleet, start, end):
    result = imported(fleet, f"{FAULTS},Start,End\nA,2025-06-01,Belt,general,{start},{end}")
    assert figures(result, "repair_hours") == (1,)
    assert records(fleet, "ended_at", type="repair_logged")[0][0].startswith("2025-06-02T0")


def test_a_workbooks_time_above_one_is_on_the_next_day(fleet):
    def times(book):
        for at, hours in (("E2", 23.5), ("F2", 24.5)):
            book["F"][at], book["F"][at].number_format = hours / 24, "h:mm"

    book = as_xlsx({"F": rows_of(f"{FAULTS},Start,End\nA,2025-06-01,Belt,general")}, times)
    assert figures(imported(fleet, book), "repair_hours") == (1,)


@pytest.mark.parametrize(
    ("headings", "column"),
    [
        ("Ano,Mes,Dia", []),
        ("Y1,M1,D1", ["Y1=year", "M1=month", "D1=day"]),
        ("Rok,Month,Day", ["Rok=date(year)"]),
    ],
)
def test_a_date_may_be_split_under_any_headings(fleet, headings, column):
    imported(fleet, f"Machine,{headings},Severity\nA,2025,5,4,general\nA,2025,Jun,5,general", column=column)
    assert records(fleet, "occurred_at") == [("2025-05-04",), ("2025-06-05",)]


def test_ages_and_ends_go_in_at_one_pass_and_only_once(fleet):
    result = imported(fleet, RECURRENCES)
    assert (figures(result, "operating_hours", "faults"), warnings(result)) == (
        (700, 3),
        ["severity_assumed"],
    )
    assert records(fleet, "machine", "at_hours", type="fault_reported") == [
        ("A", 100),
        ("A", 250),
        ("B", 180),
    ]
    assert imported(fleet, RECURRENCES)["added"] == 0
    later = imported(fleet, RECURRENCES.replace("A,400,End", "A,450,Repair\nA,500,End"), edits="correct")
    assert figures(later, "operating_hours", "faults") == (800, 4)


def test_a_standard_asks_for_the_severity_of_a_data_sets_faults(trial):
    assert errors(trial, RECURRENCES) == [("missing_column", 1, None)]


def test_ages_may_be_in_days_with_counts_and_costs_and_any_word_for_the_end(fleet):
    sheet = "Engine\tDays\tN\tCost\tS\nE1\t0\t0\t0\tstart\nE1\t10\t2\t3\t1\nE1\t20\t0\t0\t0\nE2\t5\t0\t0\t0\n"
    options = {"column": ["Engine=machine", "N=count", "Cost=repair_hours"], "event": "S=0=end"}
    result = imported(fleet, sheet, **options)
    assert figures(result, "operating_hours", "faults", "repair_hours", "open_repairs") == (600, 2, 3, 0)
    assert records(fleet, "at_hours", type="fault_reported") == [(240,), (240,)]


def test_a_final_age_counts_from_the_start_of_an_enrolled_machine(fleet):
    fleet.record(enrol("A", meter_start=1000), enrol("B"), enrol("C"), shift(8, machine="C"))
    assert figures(imported(fleet, RECURRENCES), "operating_hours") == (708,)
    assert imported(fleet, RECURRENCES)["added"] == 0
    assert errors(fleet, "Machine,Hours,Event\nC,50,End") == [("ambiguous_row", 2, "B")]


def test_what_would_spoil_a_data_sets_hours_is_told(fleet):
    assert errors(fleet, RECURRENCES + "C,50,Start\nC,80,End") == [("ambiguous_row", 7, "B")]
    assert "no_final_age" in warnings(imported(fleet, RECURRENCES + "C,50,Repair"))


def test_a_row_may_count_several_faults(fleet):
    sheet = "Machine,Age,Count,Severity\nA,100,2,general\nA,250,3,general\n"
    assert errors(fleet, sheet + "A,300,1.5,general") == [("invalid_cell", 4, "C")]
    assert figures(imported(fleet, sheet), "faults") == (5,)
    assert imported(fleet, sheet)["added"] == 0
    daily = "Machine,Date,Hours,Failures\nB,2025-06-01,8,0\nB,2025-06-02,7,2"
    assert send(fleet, daily).json()["causes"][0]["remedies"][0] == ["column=Failures=count"]
    assert figures(
        imported(fleet, daily, column="Failures=count", default=GENERAL), "operating_hours", "faults"
    ) == (15, 7)


def test_the_age_in_a_list_of_machines_is_not_hours(fleet):
    result = imported(fleet, "Machine,Model,Age\nA,X100,12\nB,X100,7", default=GENERAL)
    assert (result["added"], figures(result, "operating_hours", "faults")) == (2, (0, 0))
    assert warnings(result) == ["column_ignored"]


def test_columns_of_dates_counts_and_durations_that_are_not_read_are_pointed_out(fleet):
    sheet = "No,Machine,Found on,Severity,Times,Stopped,Driver\n1,A,2025-06-01,general,4,1:30,Li\n"
    sheet += "2,A,2025-06-03,general,2,45 min,Wu"
    found = imported(fleet, sheet)["warnings"]
    assert [each["column"] for each in found if each["code"] == "column_ignored"] == ["C", "E", "F"]


def test_a_log_is_not_taken_for_a_list_of_machines(fleet):
    sheet = "machine_id,maintenance_date,issue_type,duration_hours\nA,2025-06-01,Belt,2\nB,2025-06-09,Hose,1"
    assert errors(fleet, sheet) == [("missing_column", 1, None)]
    named = ["maintenance_date=date", "issue_type=description", "duration_hours=repair_hours"]
    assert figures(following_advice(fleet, sheet, column=named), "faults", "repair_hours") == (2, 3)
    assert imported(fleet, "Machine,Bought on,Owner\nC,2020-01-05,Li\nD,2021-03-04,Wu")["added"] == 2


def test_a_fault_may_cost_nothing(fleet):
    sheet = "Asset,Date,Short text,Cost\nA,2025-06-01,Belt,40\nA,2025-06-02,Hose,0\nA,2025-06-03,Pin,"
    assert figures(imported(fleet, sheet, default=GENERAL), "faults") == (3,)


def test_servicing_is_maintenance_by_its_kind_or_its_sheet(fleet):
    book = {
        "Jobs": rows_of(
            "Machine,Date,Job type,Description,Repair time\nA,2025-06-01,Corrective maintenance,Belt,2\n"
            "A,2025-06-02,Routine service,Oil,0.5"
        ),
        "保养记录": rows_of("Machine,Date,Description\nA,2025-06-03,Grease"),
    }
    result = imported(fleet, as_xlsx(book), default=GENERAL)
    assert (figures(result, "faults", "repair_hours"), set(warnings(result))) == (
        (1, 2),
        {"read_as_maintenance"},
    )
    assert records(fleet, "note", "hours", type="maintenance_logged") == [("Oil", 0.5), ("Grease", 0)]
    assert imported(fleet, as_xlsx(book), default=GENERAL)["added"] == 0


@pytest.mark.parametrize(
    ("heading", "repair", "servicing"),
    [
        ("Order", "Unscheduled", "Scheduled stop"),
        ("Order", "Out of service", "250 h service"),
        ("Motivo", "Motor", "REVISÃO DE 500H"),
        ("Work", "Fitted at 3:30", "Oil change"),
        ("内容", "保养不当，轴承烧坏", "一级保养"),
        ("is_preventive", "FALSE", "TRUE"),
    ],
)
def test_faults_that_sound_like_servicing_are_asked_about(fleet, heading, repair, servicing):
    sheet = f"{FAULTS},{heading}\nA,2025-06-01,Belt,general,{repair}\nA,2025-06-02,Pump,serious,{servicing}"
    [warning] = imported(fleet, sheet, dry_run=True)["warnings"]
    assert (warning["code"], warning["row"], warning["count"]) == ("perhaps_maintenance", 3, 1)
    for kind, faults in (("fault", 2), ("maintenance", 1)):
        option = f"{heading}={servicing}={kind}"
        assert option in warning["message"]
        result = imported(fleet, sheet, event=option, dry_run=True)
        assert (warnings(result), figures(result, "faults")) == ([], (faults,))


def test_maintenance_lasts_as_long_as_really_passed_when_the_clocks_change(api):
    api.open("custom", timezone="Europe/Berlin")
    sheet, servicing = "Machine,Start,End\n", {"default": "event=maintenance"}
    assert errors(
        api, sheet + "A,2025-10-26 02:30,2025-10-26 05:00\nA,2025-06-02 08:00,2025-06-01 09:00", **servicing
    ) == [
        ("ambiguous_time", 2, "B"),
        ("invalid_cell", 3, "C"),
    ]
    sheet += "A,2025-03-30 01:00,2025-03-30 04:00\nA,2025-10-26 01:00,2025-10-26 04:00\n"
    imported(api, sheet + "A,2025-06-01T08:00Z,2025-06-01T11:00+02:00", **servicing)
    assert records(api, "hours") == [(2,), (4,), (1,)]


def test_spaces_may_part_the_columns_but_not_the_words_of_a_name(fleet):
    result = imported(fleet, RECURRENCES.replace(",", "  "))
    assert figures(result, "operating_hours", "faults") == (700, 3)
    imported(fleet, "Machine ID no\nBig Red 1\nBig Red 2", column="Machine ID no=machine")
    assert records(fleet, "machine", type="machine_enrolled")[2:] == [("Big Red 1",), ("Big Red 2",)]


def test_undated_hours_that_only_rise_may_be_ages(fleet):
    sheet = "Machine,Hours\nA,56\nA,83\nB,104\nA,116"
    assert "perhaps_ages" in warnings(imported(fleet, sheet, dry_run=True))
    assert "perhaps_ages" not in warnings(imported(fleet, sheet + "\nA,8", dry_run=True))
    imported(fleet, sheet, column="Hours=at_hours", default=["event=fault", GENERAL])
    assert records(fleet, "at_hours") == [(56,), (83,), (104,), (116,)]


def test_a_fault_with_a_severity_is_not_servicing(fleet):
    assert figures(imported(fleet, f"{FAULTS},Type\nA,2025-06-01,Belt,general,Maintenance"), "faults") == (1,)


def test_a_sheet_with_no_known_heading_goes_in_once_its_columns_are_named(fleet):
    stops = [
        ("A", "Motor", 22),
        ("B", "Motor", 23),
        ("A", "Revisão", 24),
        ("B", "Espera", 25),
        ("A", "Motor", 26),
        ("B", "Motor", 27),
    ]
    sheet = "FROTA;Safra;PROBLEMA;DE;ATE\n" + "".join(
        f"{machine};2015;{part};{day}/06/2015 07:20;{day}/06/2015 08:50\n" for machine, part, day in stops
    )
    assert send(fleet, sheet).json()["causes"][0]["remedies"][0] == ["column=FROTA=machine"]
    named = ["FROTA=machine", "Safra=ignore", "PROBLEMA=component", "DE=started_at", "ATE=ended_at"]
    result = following_advice(
        fleet, sheet, column=named, event=["PROBLEMA=Revisão=maintenance", "PROBLEMA=espera=skip"]
    )
    assert figures(result, "faults", "repair_hours") == (4, 6)
    assert records(fleet, "machine", "hours", "note", type="maintenance_logged") == [("A", 1.5, "Revisão")]


def test_each_cause_comes_once_with_its_count_and_its_ways_on(fleet):
    sheet = f"{FAULTS},Parts cost\n" + "A,2025-06-01,Belt,High,5\n" * 1200
    sheet += 'A,2025-06-02,Refund,general,-25\n"A\nB",2025-06-03,Leak,general,\n'
    causes = send(fleet, sheet).json()["causes"]
    assert [(each["count"], each["remedies"][1], each["remedies"][-1]) for each in causes] == [
        (1200, ["read_as=Severity=High=general"], ["skip_rows=2-1201"]),
        (1, ["unreadable=Parts cost="], ["skip_rows=1202"]),
        (1, ["read_as=Machine=A B=A"], ["skip_rows=1203"]),
    ]
    assert ("below zero" in causes[1]["message"], "line break" in causes[2]["message"]) == (True, True)
    chosen = {"read_as": ["Severity=High=serious", "Machine=A B=A"], "unreadable": "Parts cost="}
    assert figures(imported(fleet, sheet, **chosen), "faults", "parts_cost") == (1202, 6000)


def test_an_option_may_name_one_sheets_column_or_leave_a_sheet_out(fleet):
    shifts, stops = (
        rows_of("Machine,Date,Dur\nA,2025-06-01,8"),
        rows_of(f"{FAULTS},Dur\nA,2025-06-01,Belt,general,2"),
    )
    book = as_xlsx({"S": shifts, "F": stops, "Copy": stops})
    result = imported(fleet, book, column=["S!Dur=hours", "F!E=repair_hours"], skip_sheet="Copy")
    assert figures(result, "operating_hours", "faults", "repair_hours") == (8, 1, 2)


def test_a_row_may_say_that_its_repair_is_not_finished(fleet):
    sheet = f"{FAULTS},Repair hours,Repair finished\nA,2025-06-01,Axle,serious,{{}}"
    assert figures(imported(fleet, sheet.format("6,no")), "repair_hours", "open_repairs") == (6, 1)
    done = imported(fleet, sheet.format("16,yes"), edits="correct")
    assert figures(done, "faults", "repair_hours", "open_repairs") == (1, 16, 0)


def test_a_daily_log_may_have_a_column_of_planned_maintenance(fleet):
    sheet = "Machine,Date,Hours,Planned maintenance hours\nA,2025-06-01,8,0.5\nA,2025-06-02,7,\n"
    assert figures(imported(fleet, sheet), "operating_hours", "faults") == (15, 0)
    assert records(fleet, "hours", type="maintenance_logged") == [(0.5,)]


def test_a_renamed_machine_is_known_by_both_names_and_exported_whole(fleet):
    sheet = "Machine,Date,Hours,Severity,Repair hours,Repair finished,Planned maintenance hours\n"
    sheet += "A,2025-06-01,8,general,2,no,1\nA,2025-06-02,1,,,,\n"
    imported(fleet, sheet)
    before = fleet.get("/v1/trials/t1/export", params={"format": "csv"}).content
    fleet.record(event("machine_renamed", machine="A", to="GZ-1"))
    assert imported(fleet, before)["added"] == 0
    assert imported(fleet, sheet + "a,2025-06-03,7,,,,\nGZ-1,2025-06-04,6,,,,")["added"] == 2
    fleet.open("custom", id="t2")
    copy = imported(fleet, fleet.get("/v1/trials/t1/export", params={"format": "xlsx"}).content, trial="t2")
    assert figures(copy, "operating_hours", "repair_hours", "open_repairs") == (22, 2, 1)
    assert records(fleet, "machine", "hours", trial="t2", type="maintenance_logged") == [("GZ-1", 1)]
