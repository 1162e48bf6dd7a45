"""Dates and times in the desk's dialogs, as people type them."""

from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.events import enrol, fault
from tests.web.test_desk_pages import button, in_dialog
from tests.web.test_review import faults, visit

READ = """async (control, texts) => {
    const { readMoment } = await import(document.querySelector("script[src$='/site.js']").src.replace("site", "dates"));
    return texts.map((text) => readMoment(text, control));
}"""
MEANT = {
    "2026/11/13": "2026-11-13",
    "2026年11月13日": "2026-11-13",
    "２０２６．６．１ ９：３０": "2026-06-01 09:30",
    "20260601": "2026-06-01",
    "2026年6月1日下午3点半": "2026-06-01 15:30",
    "6月7号 9时5分": "2026-06-07 09:05",
    "9:30": "2026-06-05 09:30",
    "12:10 am": "2026-06-05 00:10",
    **{same: same for same in ("2026-06-01T09:30:00+08:00", "11/12/2026", "2026/6/123", "9")},
}


def test_a_dialog_takes_dates_and_times_as_they_are_written(browse, station, trial):
    station.api.record(enrol(), fault(id="f", component="Fan", on="2026-06-05"), trial=trial)
    page = visit(browse, station, trial, station.api.token("engineer"), "faults")
    button(page, "Log the repair").click()
    dialog = page.locator("dialog[open]")
    dialog.get_by_label("Started").fill("9:30")
    dialog.get_by_label("Ended").fill("2026年6月5日 11:00")
    dialog.get_by_label("Ended").blur()
    expect(dialog).to_contain_text("Taken as 2026-06-05 09:30")
    assert dialog.get_by_label("Started").evaluate(READ, list(MEANT)) == list(MEANT.values())
    button(dialog, "Save").click()
    expect(page.get_by_role("row", name="Fan")).to_contain_text("1.5 h")

    page.goto(f"/trials/{quote(trial, safe='')}/records")
    row = page.get_by_role("row", name="Component Fan")
    in_dialog(
        page, button(row, "Correct"), "Save the correction", When="8:15", Repair_time="1:30", Why_it="Misread"
    )
    expect(row).to_contain_text("Corrected")
    corrected = faults(station, trial)["f"]
    assert (corrected["occurred_at"], corrected["repair_hours"]) == ("2026-06-05T08:15:00+08:00", 3)
