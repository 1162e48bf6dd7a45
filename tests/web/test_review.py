"""The review page, and what a witness and an operator are offered, in a real browser."""

import re
from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.client import ok
from tests.support.events import (
    amend,
    answer,
    close,
    correct,
    enrol,
    fault,
    objection,
    reading,
    rename,
    repair,
    ruling,
    shift,
    void,
)
from tests.support.photos import picture, put_photo
from tests.web.chromium import PHONE
from tests.web.reading import read
from tests.web.test_desk_pages import MARKUP, button, in_dialog, tab

SEASON = [enrol(), *(shift(10, 8, on=f"2026-06-{day:02}") for day in range(1, 21))]
UNRELATED = {"related": False, "unrelated_reason": "external"}


def broke(component, severity="general", day=5, **fields):
    return fault(severity, id=component, component=component, on=f"2026-06-{day:02}", **fields)


def visit(browse, station, trial, token, page="review", **options):
    opened = browse(station.url, token, **options)
    opened.goto(f"/trials/{quote(trial, safe='')}/{page}")
    return opened


def faults(station, trial):
    return {each["id"]: each for each in station.api.items(f"/v1/trials/{quote(trial)}/faults")}


def test_an_engineer_settles_every_kind_of_question(browse, station, trial):
    api = station.api
    driver, mechanic = api.token("operator", name="Li"), api.token("operator", name="Zhao")
    api.record(*SEASON, trial=trial)
    reports = [
        broke("Guard", "minor", 2, repair_hours=1),
        broke("Lamp", "minor", 3, repair_hours=1),
        broke("Blade", day=4, repair_hours=3, **UNRELATED),
        broke("Gearbox", "serious", description=MARKUP),
        repair("Gearbox", hours=8, on="2026-06-05"),
    ]
    for each in reports:
        api.record(each, trial=trial, token=driver)
    api.record(repair("Gearbox", hours=8, on="2026-06-05", id="again"), trial=trial, token=mechanic)
    put_photo(api, "again", picture(), trial)

    page = visit(browse, station, trial, api.token("engineer", name="Wang"), "terms")
    expect(page.locator("main > header")).to_contain_text(re.compile(r"Fail\s+2 open questions, 1 decisive"))
    button(page, "Close the trial").click()
    page.locator("dialog[open]").get_by_role("link", name="2 open questions, 1 decisive").click()
    asked, unruled = page.locator("#open .question"), page.locator("#unruled .question")
    expect(asked.first).to_contain_text(re.compile("Decisive.*sent again.*Zhao.*Li", re.DOTALL))
    expect(asked.first.locator(".thumbnails img")).to_be_visible()
    in_dialog(page, button(asked.first, "Void").first, "Void it")
    expect(page.locator("main > header")).to_contain_text(re.compile(r"Pass\s+1 open question\s"))
    assert round(api.metrics(trial)["availability_pct"], 2) == 96.15

    button(asked.filter(has_text="Blade"), "Rule").click()
    dialog = page.locator("dialog[open]")
    expect(dialog.get_by_role("radio", name="General")).to_be_checked()
    dialog.get_by_role("radio", name="a main part is ruined").check()
    dialog.get_by_label("Related or not").select_option(label="Related (B.2.2)")
    dialog.get_by_label(re.compile(r"^\s*Cause")).fill("A bad weld")
    button(dialog, "Save the ruling").click()
    expect(asked).to_have_count(0)
    blade = faults(station, trial)["Blade"]
    assert (blade["severity"], blade["counted"], blade["ruling"]["cause"]) == ("serious", True, "A bad weld")

    button(page.locator("#unruled"), "Select all").click()
    unruled.filter(has_text="Gearbox").get_by_role("checkbox").uncheck()
    in_dialog(page, button(page, "Confirm the selected 2"), "Confirm", Why_they="Seen on site")
    expect(unruled).to_have_count(1)
    assert faults(station, trial)["Lamp"]["ruling"]["reason"] == "Seen on site"
    expect(unruled).to_contain_text([MARKUP])
    button(unruled, "Confirm").click()
    expect(page.get_by_text("No fault awaits a ruling")).to_be_visible()

    api.record(
        broke("Engine", "fatal", 9), repair("Engine", hours=5, on="2026-06-09"), trial=trial, token=driver
    )
    api.record(void("Engine"), trial=trial, token=driver)
    page.reload()
    expect(asked).to_contain_text("Li voided it: Entered twice")
    button(asked, "Report it again").click()
    expect(asked.locator(".effect")).to_contain_text("Pass → Fail")
    button(asked, "Report it again").click()
    expect(page.locator("#answered")).to_contain_text("It was a fault")
    after = api.metrics(trial)
    assert (after["by_severity"]["fatal"]["faults"], after["repair_hours"]) == (1, 8 + 3 + 5)

    tab(page, "Faults")
    expect(page.get_by_role("row", name="Blade").locator(".ruling")).to_contain_text(
        re.compile("Wang.*Serious · Related.*Cause: A bad weld", re.DOTALL)
    )


def test_a_merge_is_never_kept_in_silence_nor_in_bulk(browse, station, trial):
    api = station.api
    api.record(*SEASON, *(broke(f"Part {n}", day=n, repair_hours=1) for n in range(1, 6)), trial=trial)
    api.record(correct("Part 5", description=MARKUP), correct("Part 1", repair_hours=45), trial=trial)
    api.record(broke("Pump", day=9, repair_hours=1, caused_by="Part 5"), trial=trial)
    api.record(broke("Lamp", "minor", 11, repair_hours=0.5), trial=trial)
    page = visit(browse, station, trial, api.token("engineer"))
    asked, unruled = page.locator("#open .question"), page.locator("#unruled .question")
    expect(page.locator("main > header")).to_contain_text("2 open questions, 2 decisive")
    expect(asked.get_by_role("checkbox")).to_have_count(0)
    expect(unruled).to_have_count(5)
    button(page, "Select all that count").click()
    in_dialog(page, button(page, "Confirm the selected 4"), "Confirm")
    expect(unruled).to_contain_text(["Lamp"])
    assert [id for id, each in faults(station, trial).items() if not each["ruling"]] == [
        "Part 1",
        "Pump",
        "Lamp",
    ]

    api.record(correct("Part 1", repair_hours=0.75), trial=trial)
    page.reload()
    asked.filter(has_text="Pump").get_by_role("button").first.click()
    dialog = page.locator("dialog[open]")
    expect(dialog.locator("[data-alleged]")).to_contain_text(
        f"#27 · A · 2026-06-05 · General · Part 5 · {MARKUP[:9]}"
    )
    button(dialog, "Save the ruling").click()
    expect(dialog.locator("[name=stands]:invalid")).to_have_count(2)
    dialog.get_by_role("radio", name="Only a consequence").check()
    button(dialog, "Save the ruling").click()
    expect(asked.filter(has_text="Pump")).to_have_count(0)
    assert (api.metrics(trial)["verdict"], faults(station, trial)["Pump"]["ruling"]["caused_by"]) == (
        "pass",
        "Part 5",
    )

    tab(page, "Faults")
    pump = page.get_by_role("row", name="Pump")
    pump.get_by_text("History and changes").click()
    button(pump, "Rule").click()
    dialog.get_by_role("radio", name="A fault of its own").check()
    expect(dialog.locator(".effect")).to_contain_text(re.compile("40.*33.3", re.DOTALL))
    button(dialog, "Save the ruling").click()
    expect(pump.locator(".ruling")).to_contain_text("A fault of its own")
    assert (round(api.metrics(trial)["mtbf_hours"], 1), api.metrics(trial)["verdict"]) == (33.3, "fail")


def test_a_ruling_asks_before_it_leaves_a_fault_out_as_past_the_cut(browse, station, trial):
    station.api.record(
        *SEASON, shift(10, 8, on="2026-06-21"), broke("Pump", day=21, repair_hours=1), trial=trial
    )
    page = visit(browse, station, trial, station.api.token("engineer"))
    in_dialog(page, button(page, "Rule"), "Save the ruling")
    expect(page.locator("dialog[open] [type=checkbox]:invalid")).to_be_visible()
    page.get_by_label("It happened after the cut").check()
    button(page, "Save the ruling").click()
    expect(page.get_by_text("No question is open")).to_be_visible()


def test_a_witness_objects_to_a_ruling_of_a_closed_trial_and_reads_the_answer(browse, station, trial):
    api = station.api
    api.record(*SEASON, broke("Blade", repair_hours=1), ruling("Blade", "serious"), close(), trial=trial)
    witness = visit(browse, station, trial, api.token("witness", [trial], "Chen"), "faults", viewport=PHONE)
    in_dialog(witness, button(witness.locator(".ruling"), "Object"), "Send the objection", What_you=MARKUP)
    expect(witness.locator(".objection")).to_contain_text("Not answered yet")

    engineer = visit(browse, station, trial, api.token("engineer", name="Wang"))
    asked = engineer.locator("#open .question")
    expect(asked).to_contain_text(re.compile("Chen objects to record #24.*#24 Ruling.*#23 Fault", re.DOTALL))
    expect(asked.get_by_role("button")).to_have_text(["Answer"])
    in_dialog(engineer, button(asked, "Answer"), "Save the answer", Answer="The shaft was ruined")
    expect(engineer.locator("#answered")).to_contain_text("The shaft was ruined")

    amending = button(engineer, "Amend the answer")
    in_dialog(engineer, amending, "Save the answer", Answer="The shaft was ruined by fatigue")
    expect(engineer.locator("#answered")).to_contain_text("by fatigue")

    for name in ("Faults", "Review", "Records"):
        tab(witness, name)
        expect(witness.locator(".answer")).to_contain_text("The shaft was ruined")
        assert witness.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    expect(witness.locator(".objection")).to_contain_text(MARKUP)
    assert set(witness.locator("main button:visible").all_inner_texts()) == {"Object"}


def test_an_operator_is_offered_only_what_will_be_taken(browse, station, trial):
    api, driver = station.api, station.api.token("operator")
    api.record(*SEASON, trial=trial)
    api.record(broke("Blade", repair_hours=1), broke("Chain"), broke("Belt"), trial=trial, token=driver)
    api.record(ruling("Blade"), repair("Chain", hours=1), trial=trial)
    page = visit(browse, station, trial, driver, "records")
    blade, chain, belt = (
        page.get_by_role("row", name=f"Component {each}") for each in ("Blade", "Chain", "Belt")
    )
    assert [button(row, "Void").count() for row in (blade, chain, belt)] == [0, 0, 1]
    button(blade, "Correct").click()
    expect(page.locator("dialog[open] select")).to_have_count(0)
    page.keyboard.press("Escape")
    in_dialog(page, button(blade, "Correct"), "Save the correction", Repair_time="2", Why_it="Misread")
    expect(blade).to_contain_text("Repair time 2 h")

    tab(page, "Faults")
    belt = page.get_by_role("row", name="Belt")
    in_dialog(page, button(belt, "Log the repair"), "Save", Repair_time="6", Repair_finished="No")
    expect(belt).to_contain_text("6 h so far")
    assert api.metrics(trial)["verdict"] == "in_progress"
    in_dialog(page, button(belt, "Log the repair"), "Save", Repair_time="7")
    expect(belt).to_contain_text("13 h")
    assert round(api.metrics(trial)["availability_pct"], 2) == 92.59


def test_machines_are_serviced_and_renamed_and_a_reading_keeps_its_shift(browse, station, trial):
    api = station.api
    api.record(enrol(meter_start=0), enrol("B", meter_start=0), trial=trial)
    for day in (1, 2):
        api.record(
            reading(8 * day, on=f"2026-06-0{day}"), shift(None, 5 + day, on=f"2026-06-0{day}"), trial=trial
        )

    def hours():
        machines = api.items(f"/v1/trials/{quote(trial)}/machines")
        return {each["machine"]: (each["logged_hours"], each["work_hours"]) for each in machines}

    page = visit(browse, station, trial, api.token("engineer"), "records")
    second = page.get_by_role("row", name="#7 Shift")
    in_dialog(page, button(second, "Correct"), "Save the correction", Machine="B", Why_it="Wrong machine")
    expect(second).to_contain_text("Corrected")
    assert hours() == {"A": (8, 6), "B": (16, 7)}
    in_dialog(
        page, button(page.get_by_role("row", name="#6 Meter reading"), "Void"), "Void it", Why_it="A test"
    )
    expect(second).to_contain_text("Voided")
    assert hours() == {"A": (8, 6), "B": (0, 0)}
    button(page.get_by_role("row", name="#5 Shift"), "Void").click()
    page.get_by_label("Also void the meter reading").uncheck()
    page.get_by_label("Why it is voided").fill("No work that day")
    button(page, "Void it").click()
    expect(page.get_by_role("row", name="#5 Shift")).to_contain_text("Voided")
    assert hours()["A"] == (8, 0)

    tab(page, "Machines")
    row = page.locator("tbody tr").first
    in_dialog(page, button(row, "Maintenance"), "Save", Maintenance_time="1,5", Note="Oil")
    expect(row).to_contain_text("1.5 h of planned maintenance")
    in_dialog(page, button(row, "Rename"), "Rename it", New_name="H-01")
    expect(row).to_contain_text("H-01")
    assert (hours()["H-01"], api.metrics(trial)["repair_hours"]) == ((8, 0), 0)


def test_hundreds_of_questions_are_paged_with_the_decisive_one_first(api):
    api.open()
    api.record(*SEASON, *(broke(f"Bolt {n}", repair_hours=0, **UNRELATED) for n in range(120)))
    for n in range(60):
        api.record(broke(f"Nut {n}", day=6, repair_hours=0, **UNRELATED))
    api.record(amend(rules={"min_mtbf_hours": None}), broke("Fan", day=7, repair_hours=45))
    assert "62 open questions, 1 decisive" in read(api, "/")
    first, second = (api.get(f"/trials/t1/review?page={page}&lang=en").text for page in (1, 2))
    assert [page.count('id="question-') for page in (first, second)] == [50, 12]
    assert re.findall(r'id="question-([^"]+)', first)[:3] == [
        "204-long_repair",
        "23-fault_unrelated",
        "143-fault_unrelated",
    ]
    assert "All 120 records of this question" in first
    assert "Bolt 119" in read(api, "/trials/t1/review", question="23-fault_unrelated", page=3)
    assert "Open questions 62" in read(api, "/trials/t1/review", question="gone")


def test_the_log_shows_every_event_of_a_review_with_no_raw_id(api):
    api.open()
    ids = ["a1b2c3d4e5", "f6e5d4c3b2"]
    api.record(*SEASON, fault(id=ids[0], component="Fan", repair_hours=45, on="2026-06-05"))
    api.record(answer("23-long_repair"), ruling(ids[0], id=ids[1]), objection(ids[1]), answer("26-objection"))
    api.record(rename("A", "H-01"))
    assert "Question Record #23 gives 45 h for one repair" in read(api, "/trials/t1/records")
    ok(api.try_record(void(ids[0])), 201)
    text = read(api, "/trials/t1/records")
    assert "One about record #23, which no longer arises" in text
    assert "Fault #23 Severity General Related" in text
    assert "Machine A New name H-01" in text
    assert not [id for id in (*ids, "long_repair", "26-objection", "/opened") if id in text]
    assert "#25 Ruling" in read(api, "/trials/t1/review")
