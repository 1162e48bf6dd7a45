"""Several people at work on one trial or inspection, each on a page that others overtake, in a real browser."""

import re
from urllib.parse import quote

from playwright.sync_api import expect

from tests.inspection.bench import Bench
from tests.inspection.machines import HARVESTER, items, record
from tests.inspection.test_record_table import Table, readings_of
from tests.support.client import ADMIN_TOKEN, ok
from tests.support.events import close, repair, ruling
from tests.support.issuing import STEPS, issue, settle, sign, state
from tests.support.photos import picture
from tests.web.test_desk_pages import button, in_dialog, tab
from tests.web.test_review import SEASON, broke, faults, visit

PARTS = ("Chain", "Belt", "Hose", "Blade", "Pump", "Wheel")


def dialog_of(page):
    return page.locator("dialog[open]")


def base_of(trial):
    return f"/v1/trials/{quote(trial, safe='')}"


def done(page):
    expect(page.locator("#toast")).to_have_text("Saved.")
    page.evaluate("document.getElementById('toast').textContent = ''")


def test_two_engineers_and_an_operator_take_one_trial_to_its_report(browse, station, trial):
    api, driver = station.api, station.api.token("operator", name="Li")
    reports = [broke(part, day=3 * at + 1, description="Broke") for at, part in enumerate(PARTS)]
    api.record(*SEASON, trial=trial)
    api.record(*reports, trial=trial, token=driver)
    for at, part in enumerate(PARTS):
        hours = 0.5 + at / 10
        api.record(
            repair(part, id=f"mended {part}", hours=hours, on=reports[at]["occurred_at"]),
            trial=trial,
            token=driver,
        )
    wang = visit(browse, station, trial, api.token("engineer", name="Wang"))
    zhao = visit(browse, station, trial, api.token("engineer", name="Zhao"))
    li = visit(browse, station, trial, driver, "records")

    # Wang selects all. Zhao rules one of them unrelated, and sees first what that does: 200 h / 6, then / 5.
    button(wang.locator("#unruled"), "Select all").click()
    button(zhao.locator("#unruled .question", has_text="Wheel"), "Rule").click()
    dialog_of(zhao).get_by_label("Related or not").select_option("external")
    expect(dialog_of(zhao).locator(".effect")).to_contain_text(re.compile(r"MTBF 33.33 → 40 h.*Fail → Pass"))
    button(dialog_of(zhao), "Save the ruling").click()
    done(zhao)
    in_dialog(wang, button(wang, "Confirm the selected 6"), "Confirm", Why_they="Seen on site")
    expect(dialog_of(wang).locator(".problem")).to_contain_text(
        re.compile("Zhao.*Wheel.*Another outside cause")
    )
    expect(dialog_of(wang).get_by_label("Why they stand")).to_have_value("Seen on site")
    expect(wang.locator("main > header")).to_contain_text("Pass")
    button(dialog_of(wang), "Confirm").click()
    done(wang)
    rulings = {id: each["ruling"]["recorded_by"] for id, each in faults(station, trial).items()}
    assert rulings == dict.fromkeys(PARTS, "Wang") | {"Wheel": "Zhao"}

    # Li corrects a repair while Wang answers the question about it.
    def correct_the_repair(hours):
        li.reload()
        row = li.get_by_role("row").filter(has_text="#29 Repair")
        button(row, "Correct").click()
        dialog_of(li).locator("[name='changes.hours']").fill(hours)
        dialog_of(li).get_by_label("Why it is corrected").fill("From my notebook")
        expect(dialog_of(li).locator(".effect")).to_contain_text("Availability")
        button(dialog_of(li), "Save the correction").click()
        done(li)

    correct_the_repair("13")
    wang.reload()
    button(wang.locator("#open"), "Answer").click()
    dialog_of(wang).get_by_label("Answer").fill("It took all day")
    correct_the_repair("130")
    button(dialog_of(wang), "Save the answer").click()
    expect(dialog_of(wang).locator(".problem")).to_contain_text(re.compile("Li.*13 h → 130 h"))
    expect(dialog_of(wang).locator("[data-subject]")).to_contain_text("130")
    expect(dialog_of(wang).get_by_label("Answer")).to_have_value("It took all day")
    correct_the_repair("0.7")
    button(dialog_of(wang), "Save the answer").click()
    expect(dialog_of(wang).locator(".problem")).to_contain_text("130 h → 0.7 h")
    expect(button(dialog_of(wang), "Save the answer")).to_have_count(0)
    button(dialog_of(wang), "Cancel").click()
    assert api.items(f"{base_of(trial)}/questions", state="answered") == []
    in_dialog(wang, button(wang.locator("#open"), "Answer"), "Save the answer", Answer="I timed it myself")
    done(wang)

    # Zhao changes the particulars while Wang is about to sign.
    tab(wang, "Rules and closing")
    in_dialog(wang, button(wang, "Close the trial"), "Close it")
    done(wang)
    for page in (wang, zhao):
        tab(page, "Issuing")
    button(wang, "Sign").click()
    zhao.get_by_role("link", name="Enter the particulars").click()
    zhao.get_by_label("Test site").fill("Field 3")
    button(zhao, "Save the particulars").click()
    zhao.wait_for_url("**/issuing")
    button(dialog_of(wang), "Sign").click()
    expect(dialog_of(wang).locator(".problem")).to_contain_text(re.compile("Zhao.*Test site “Field 3”"))
    button(dialog_of(wang), "Sign").click()
    done(wang)

    expect(zhao.locator("#stages")).to_contain_text("Wang")  # with no reload
    for _ in ("checked", "approved"):
        in_dialog(zhao, button(zhao, "Sign"), "Sign")
        done(zhao)
    tab(wang, "Rules and closing")
    button(wang, "Reopen the trial").click()
    expect(dialog_of(wang).locator(".effect")).to_contain_text(re.compile("will lapse.*Wang.*Zhao.*Zhao"))
    in_dialog(zhao, button(zhao, "Issue the report"), "Issue it", Report_no=f"R {trial}")
    done(zhao)
    button(dialog_of(wang), "Reopen it").click()
    expect(dialog_of(wang).locator(".problem")).to_contain_text(re.compile("Zhao.*Report issued"))
    expect(dialog_of(wang).locator(".effect")).to_contain_text(f"R {trial} will be out of force")
    expect(zhao.locator("#issued")).to_contain_text("In force")
    assert (api.metrics(trial)["verdict"], api.metrics(trial)["mtbf_hours"]) == ("pass", 40)


def test_particulars_of_two_people_are_both_kept_and_one_cell_clashes(browse, station, trial):
    api, earlier = station.api, station.api.open(id=f"before {trial}")["id"]
    api.record(state(client="Mill", site="Old field", instruments=[{"name": "Scales"}]), trial=earlier)
    api.record(SEASON[0], trial=trial)
    wang, zhao, sun = (
        visit(browse, station, trial, api.token("engineer", name=name), "particulars")
        for name in ("Wang", "Zhao", "Sun")
    )

    def save(page, **cells):
        for label, text in cells.items():
            page.get_by_label(label.replace("_", " ")).fill(text)
        button(page, "Save the particulars").click()

    wang.get_by_label("Test site").fill("Field 3")
    wang.get_by_label("Copy from").select_option(label=earlier)
    button(wang, "Copy").click()
    expect(wang.locator("[name='particulars.client']")).to_have_value("Mill")
    save(wang, Serial_number="SN-1", Sampled_by="Wang")
    wang.wait_for_url("**/issuing")
    save(zhao, Build_date="2025-03", Place_of_sampling="Yard", Test_staff="Zhao")
    zhao.wait_for_url("**/issuing")
    save(sun, Test_site="Field 4", Remarks="Dry")
    expect(sun.locator("#particulars .problem")).to_contain_text(re.compile("Wang.*Field 3"))
    expect(sun.locator(".clash")).to_have_text("Saved meanwhile: Field 3")
    expect(sun.get_by_label("Test site")).to_have_value("Field 4")
    for each in (".clash", "#particulars .problem"):
        expect(sun.locator(each)).to_be_in_viewport()
    assert not sun.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    save(sun, Test_site="Field 3")
    sun.wait_for_url("**/issuing")

    stated = ok(api.get(f"{base_of(trial)}/issuing"))["particulars"]
    assert [stated[name] for name in ("client", "site", "staff", "remarks")] == [
        "Mill",
        "Field 3",
        "Zhao",
        "Dry",
    ]
    assert stated["machines"] == [{"machine": "A", "serial_number": "SN-1", "built_on": "2025-03"}]
    assert (stated["sampling"]["sampled_by"], stated["sampling"]["place"]) == ("Wang", "Yard")
    assert [each["name"] for each in stated["instruments"]] == ["Scales"]
    assert api.items(f"{base_of(trial)}/events")[-1]["particulars"] == {"remarks": "Dry"}


def test_no_page_takes_an_issued_report_out_of_force_without_saying_so(browse, station, trial):
    api, number = station.api, f"R {trial}"
    api.record(*SEASON, broke("Chain", repair_hours=1), broke("Chains", day=9, repair_hours=2), trial=trial)
    api.record({"type": "action_recorded", "component": "Chain", "action": "Thicker"}, trial=trial)
    api.record(ruling("Chain"), ruling("Chains"), state(client="Mill"), close(), trial=trial)
    settle(api, base_of(trial))
    steps, warning = (*map(sign, STEPS), issue(number)), f"{number} will be out of force"
    version = api.record(*steps, trial=trial, seen=api.metrics(trial)["version"])["version"]
    page = visit(browse, station, trial, api.token("engineer"), "particulars")

    button(page, "Save the particulars").click()  # unchanged
    page.wait_for_url("**/issuing")
    page.get_by_text("Correct it with a new report").click()
    button(page, "Sign").click()
    expect(dialog_of(page).locator(".effect")).to_contain_text(warning)

    page.goto(page.url.replace("/issuing", "/components"))
    button(page, "Merge").first.click()
    dialog_of(page).get_by_label("Merged into").select_option(index=2)
    expect(dialog_of(page).locator(".effect")).to_contain_text(warning)

    page.goto(page.url.replace("/components", "/machines"))
    button(page, "Add photos").first.click()
    dialog_of(page).locator("[type=file]").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture()}
    )
    button(dialog_of(page), "Save").click()
    expect(dialog_of(page).locator(".effect")).to_contain_text(f"{number} stays in force as it is")

    # Sent before any effect could be shown, it is held back once.
    page.goto(page.url.replace("/machines", "/particulars"))
    page.get_by_label("Test site").evaluate("each => { each.value = 'Field 3'; each.form.requestSubmit(); }")
    expect(page.locator("#particulars .effect")).to_contain_text(
        re.compile(".*".join([re.escape(warning), "again"]))
    )
    assert api.metrics(trial)["version"] == version
    button(page, "Save the particulars").click()
    expect(page.locator("#issued")).to_be_visible()
    assert api.metrics(trial)["version"] == version + 1


def test_a_signer_is_told_what_changed_after_they_read_the_report(browse, station, trial):
    api = station.api
    api.record(*SEASON, state(client="Mill"), close(), trial=trial)
    page = visit(browse, station, trial, api.token("engineer", name="Wang"), "issuing")
    page.route("**/report?*", lambda route: route.fulfill(body="The report"))
    page.get_by_role("link", name="Read or print").click()
    page.wait_for_url("**/report?*")
    api.record(state(client="Another mill"), trial=trial, token=api.token("engineer", name="Zhao"))
    page.go_back()
    page.reload()
    in_dialog(page, button(page, "Sign"), "Sign")
    expect(dialog_of(page).locator(".problem")).to_contain_text(re.compile("Zhao.*Another mill"))
    assert ok(api.get(f"{base_of(trial)}/issuing"))["signatures"] == []
    button(dialog_of(page), "Sign").click()
    expect(page.locator(".stages")).to_contain_text("Wang")


def test_a_lone_button_that_was_overtaken_says_so(browse, station, trial):
    station.api.record(*SEASON, broke("Chain", repair_hours=1), trial=trial)
    page = visit(browse, station, trial, ADMIN_TOKEN)
    confirm = button(page.locator("#unruled"), "Confirm")
    confirm.focus()  # which holds back the live refresh
    station.api.record(ruling("Chain", "serious"), trial=trial)
    confirm.click()
    expect(dialog_of(page)).to_contain_text("Severity Serious")
    button(dialog_of(page), "Close").click()
    expect(page.get_by_text("No fault awaits a ruling")).to_be_visible()
    assert faults(station, trial)["Chain"]["severity"] == "serious"


def test_two_cells_of_one_row_are_both_kept_and_one_cell_clashes(servers, browse):
    server = servers.start()
    bench = Bench(server.api)
    bench.open()
    bench.record(record(HARVESTER, items(HARVESTER)["service_brake"]))  # 4.8, 5.1 and 5.7 m
    tables = [
        Table(browse(server.url, server.api.token("engineer", name=name))) for name in ("Wang", "Zhao", "Sun")
    ]
    for table, at, text in zip(tables, (0, 2, 0), ("4.9", "5.6", "4.7"), strict=True):
        table.page.goto("/inspections/i1/record")
        table.cells("stopping_distances_m").nth(at).fill(text)
        table.page.get_by_label("Why saved values are changed").fill("Misread")
    wang, zhao, sun = tables
    wang.save()
    zhao.press_save()
    expect(zhao.page.locator(".meanwhile")).to_contain_text("Wang")
    sun.press_save()
    expect(sun.page.locator(".savebar .problem")).to_contain_text("4.8, 5.1, 5.7 → 4.9, 5.1, 5.7")
    expect(sun.page.locator(".clash")).to_have_text("Saved meanwhile: 4.9")
    assert readings_of(bench, "service_brake") == [{"stopping_distances_m": [4.9, 5.1, 5.6]}]
    sun.save()
    assert readings_of(bench, "service_brake") == [{"stopping_distances_m": [4.7, 5.1, 5.6]}]


def test_typed_readings_follow_a_serial_number_that_a_colleague_corrects(servers, browse):
    server = servers.start()
    bench = Bench(server.api)
    bench.open(samples=["Z-01", "Z-02"])
    table = Table(browse(server.url, ADMIN_TOKEN))
    table.page.goto("/inspections/i1/record")
    bench.record(
        {"type": "inspection_amended", "changes": {"samples": ["Z-01", "Z-20"]}, "reason": "Misread"}
    )
    table.type("ambient_noise_db", "87", "Z-02")
    table.type("operator_noise_db", "83", "Z-02")
    table.save()
    expect(table.page.locator(".savebar .problem")).to_contain_text("serial numbers were changed")
    expect(table.cells("ambient_noise_db", "Z-20")).to_have_value("87")
    table.save()
    assert [(each["sample"], each["readings"]) for each in bench.item("noise")["findings"]] == [
        ("Z-20", {"ambient_noise_db": 87, "operator_noise_db": 83})
    ]
