"""A stranger's sheet goes in by mouse alone, in a real browser."""

import os
import re
import secrets
import time
from urllib.parse import quote

from playwright.sync_api import expect

from tests.sheets.test_shared_stops import JOBS
from tests.support.client import ADMIN_TOKEN
from tests.support.events import correct


def opened(browse, station, **options):
    trial = station.api.open("custom", id=f"车队 #{secrets.token_hex(4)}")["id"]
    page = browse(station.url, ADMIN_TOKEN, **options)
    page.goto(f"/trials/{quote(trial)}/import")
    return page, trial


def choose_file(page, text, name="log.csv"):
    page.locator("#import [type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def press(page, name):
    expect(page.locator("#preview")).not_to_have_attribute("aria-busy", "true")
    page.get_by_role("button", name=name).click()


def tick(page, name):
    expect(page.locator("#preview")).not_to_have_attribute("aria-busy", "true")
    page.get_by_role("radio", name=name).click()


def pick(page, label, option):
    expect(page.locator("#preview")).not_to_have_attribute("aria-busy", "true")
    page.get_by_label(label).select_option(label=option)


def test_a_foreign_log_is_settled_by_pointing_remembered_and_undone(browse, station):
    page, trial = opened(browse, station, locale="zh-CN")
    jobs = [("Motor", "Alta"), ("Motor", "Baixa"), ("Lavagem", "Baixa"), ("Espera", "Baixa")] * 2
    sheet = f"Frota;Quando;Problema;Prioridade;Parada (turnos);x{secrets.token_hex(4)}\n" + "".join(
        f"<b>{row % 2};0{row + 1}/06/2025;{part};{grade};30;\n" for row, (part, grade) in enumerate(jobs)
    )
    choose_file(page, sheet)
    expect(page.locator(".sheet")).to_contain_text("<b>0")
    expect(page.get_by_label("“Frota”列的内容").locator(":checked")).to_have_text("样机编号")
    expect(page.get_by_label("“Problema”列的内容").locator(":checked")).to_have_text("未读取：这是什么？")
    pick(page, "“Problema”列的内容", "故障部位")
    pick(page, "“Parada (turnos)”列的内容", "故障排除时间")
    expect(page.locator(".causes")).to_contain_text("此列的单位是“turnos”")
    pick(page, "“Parada (turnos)”列的单位", "分钟")
    press(page, "日 月 年")
    pick(page, "Lavagem", "计划保养")
    pick(page, "Espera", "不导入")
    pick(page, "“Prioridade”列的内容", "故障类别")
    tick(page, "把“Alta”读作严重")
    assert not re.search(r"\w=|_hours", page.locator("main").inner_text())
    tick(page, "把“Baixa”读作一般")
    press(page, "登记这些样机")
    expect(page.locator("[data-figure=mttr_hours]")).to_contain_text("0.5")
    press(page, "导入 8 条记录")
    expect(page.locator("#verdict")).to_be_visible()
    figures = station.api.metrics(trial)
    assert (figures["faults"], figures["by_severity"]["serious"]["faults"], figures["repair_hours"]) == (
        4,
        2,
        2,
    )

    page.goto(f"/trials/{quote(trial)}/import")
    choose_file(page, sheet.replace("/06/", "/07/"), "july.csv")
    expect(page.locator("#preview")).to_contain_text("沿用上一份")
    expect(page.get_by_role("button", name="导入 6 条记录")).to_be_visible()
    page.get_by_role("link", name="不沿用，重新选择").click()
    expect(page.get_by_label("“Problema”列的内容").locator(":checked")).to_have_text("未读取：这是什么？")
    expect(page.locator("#imports")).to_contain_text("log.csv")
    press(page, "撤销本次导入")
    press(page, "确定撤销")
    expect(page.locator("#imports")).to_contain_text("已撤销")
    assert station.api.metrics(trial)["faults"] == 0


def test_a_guess_is_marked_until_it_is_changed(browse, station):
    page, _ = opened(browse, station)
    rows = (f"T{row % 2};2025-06-0{row + 1};{('Motor', 'Freio')[row % 3 > 0]};\n" for row in range(8))
    choose_file(page, f"Frota;Quando;Problema;x{secrets.token_hex(4)}\n" + "".join(rows))
    pick(page, "What Problema is", "Description")
    expect(page.locator(".remedy", has_text="general")).to_contain_text("counted faults: 0 → 8")
    press(page, re.compile("general", re.IGNORECASE))
    press(page, "Enrol these machines")
    expect(page.locator("#store")).to_be_visible()
    expect(page.locator(".guesses")).to_contain_text(re.compile("Frota.*Quando"))
    expect(page.locator(".sheet .badge")).to_have_count(2)
    pick(page, "What Quando is", "Not read")
    expect(page.locator(".sheet .badge")).to_have_count(1)
    expect(page.locator(".guesses")).not_to_contain_text("Quando")


def test_the_jobs_within_a_stop_are_left_out_with_one_tick(browse, station):
    page, trial = opened(browse, station)
    choose_file(page, JOBS.decode())
    press(page, "Enrol these machines")
    expect(page.locator(".so-far")).to_contain_text("counted faults: 5")
    tick(page, "Leave out these rows")
    press(page, "Import 8 records")
    expect(page.locator("#verdict")).to_be_visible()
    figures = station.api.metrics(trial)
    assert (figures["faults"], figures["repair_hours"]) == (3, 9)


def test_a_sheet_is_shown_on_a_refusal_and_a_choice_can_be_taken_back(browse, station):
    page, trial = opened(browse, station)
    choose_file(page, f"Date,Hours,x{secrets.token_hex(4)}\n2025-06-01,8\n2025-06-02,-3\n")
    expect(page.locator(".causes")).to_contain_text("is below zero")
    tick(page, "Leave out row 3")
    expect(page.locator(".sheet .left-out")).to_contain_text("-3")
    page.locator(".chip", has_text="Leave out row 3").click()
    page.get_by_label("Read “-3” as").fill("3")
    page.keyboard.press("Tab")
    press(page, "Machine for all that lack one: 1")
    press(page, "Enrol these machines")
    press(page, "Import 3 records")
    expect(page.locator("#verdict")).to_be_visible()
    assert station.api.metrics(trial)["operating_hours"] == 11


def test_the_import_button_is_back_after_a_network_cut(browse, station):
    page, trial = opened(browse, station)
    choose_file(page, "Machine,Date,Hours\nA,2025-06-01,8\nA,2025-06-02,7\n")
    press(page, "Enrol these machines")
    expect(page.locator("#store")).to_be_visible()
    page.context.set_offline(True)
    press(page, "Leave out row 3")
    expect(page.locator("#import .problem").first).to_contain_text("did not answer")
    page.context.set_offline(False)
    expect(page.locator("#row-outcomes")).to_contain_text(re.compile(r"New: Shift\s*2\s*2-3"))
    press(page, "Import 3 records")
    expect(page.locator("#verdict")).to_be_visible()
    assert station.api.metrics(trial)["operating_hours"] == 15


def test_an_undo_asks_first_and_again_if_someone_changes_a_record_meanwhile(browse, station):
    page, trial = opened(browse, station)
    address = f"/v1/trials/{quote(trial)}"
    sheet = b"Machine,Date,Description,Severity\nA,2025-06-01,Belt,general\n"
    station.api.post(f"{address}/imports?enrol=true", content=sheet)
    [fault] = station.api.items(f"{address}/faults")
    page.reload()
    press(page, "Undo this import")
    expect(page.locator("#undo")).to_contain_text("Nobody has changed")
    station.api.post(f"{address}/events", json=correct(fault["id"], severity="serious"))
    press(page, "Undo the import")
    expect(page.locator("#undo li")).to_contain_text("General → Serious")
    press(page, "Undo the import")
    assert station.api.metrics(trial)["faults"] == 1
    page.get_by_label("I have read these changes").check()
    press(page, "Undo the import")
    expect(page.locator("#imports")).to_contain_text("Undone")
    assert station.api.metrics(trial)["faults"] == 0


def test_the_import_waits_for_unread_columns_and_a_long_file_shows_an_effect_when_asked(browse, station):
    page, _ = opened(browse, station)
    rows = "A,2025-06-01,0.001,20,31\n" * 10_001
    choose_file(page, f"Machine,Date,Hours,Wind,x{secrets.token_hex(4)}\n{rows}")
    page.get_by_role("link", name="Show what this would do").click(timeout=60_000)
    expect(page.locator(".effect")).to_contain_text("10 h run", timeout=60_000)
    press(page, "Enrol these machines")
    expect(page.locator(".causes .finding")).to_have_count(2, timeout=60_000)
    expect(page.locator("#store")).to_have_count(0)
    page.get_by_label("I have checked").click()
    expect(page.locator("#store")).to_be_visible(timeout=60_000)


def test_a_preview_says_that_it_runs_gives_way_to_the_next_and_can_be_tried_again(browse, station):
    page, _ = opened(browse, station)
    held = []
    page.route("**/import-preview?*", lambda route: held.append(route), times=1)
    with page.expect_request("**/import-preview?*"):
        choose_file(page, "Machine,Date,Hours\nA,2025-06-01,8\n")
    expect(page.get_by_text("Reading the sheet")).to_be_visible()
    outage = {"status": 503, "code": "worker_stopped", "detail": "The worker stopped."}
    page.route("**/import-preview?*", lambda route: route.fulfill(status=503, json=outage), times=1)
    with page.expect_event("requestfailed") as aborted:
        page.get_by_label("Enrol machines").check()
    assert aborted.value == held[0].request
    expect(page.locator("#import .problem")).to_contain_text("The worker stopped.")
    press(page, "Try again")
    expect(page.get_by_role("button", name="Import 2 records")).to_be_visible()
    expect(page.locator("#retry")).to_be_hidden()
    expect(page.get_by_text("Reading the sheet")).to_be_hidden()


def test_a_mended_sheet_is_chosen_again_and_its_hours_past_the_cut_are_told(browse, station, trial, tmp_path):
    page, sheet = browse(station.url, ADMIN_TOKEN), tmp_path / "log.csv"
    page.goto(f"/trials/{quote(trial)}/import")
    page.get_by_label("Enrol machines").check()

    def choose():
        with page.expect_file_chooser() as chooser:
            page.locator("#import [type=file]").click()
        chooser.value.set_files(sheet)

    sheet.write_text("Machine,Date,Hours\nA,2025-06-01,8\n")
    choose()
    expect(page.locator("#store")).to_be_visible()
    sheet.write_text("Machine,Date,Hours\n" + "".join(f"A,2025-06-{day:02},10\n" for day in range(1, 24)))
    os.utime(sheet, (0, time.time() + 60))
    press(page, "Import 2 records")
    expect(page.locator("#import .problem")).to_contain_text("Choose it again")
    choose()
    expect(page.locator("#outcome")).to_contain_text("30 h more are stored")
