"""The steps of docs/tutorial.md, in a real browser, give the figures that it quotes."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN
from tests.web.phone import Phone
from tests.web.test_desk_pages import button, in_dialog, tab

ROOT = Path(__file__).parents[2]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial_names_only_labels_that_the_pages_have():
    catalogues = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "service").rglob("*.po"))
    labels = re.findall(r"\*\*(.+?)\*\*", TUTORIAL)
    assert [label for label in labels if f'msgid "{label}"' not in catalogues] == []


def test_the_tutorial_gives_its_figures(browse, station):
    def figures_are(mtbf, availability, verdict):
        metrics = station.api.metrics("2025-01")
        found = metrics["mtbf_hours"], round(metrics["availability_pct"], 2), metrics["verdict"]
        assert found == (mtbf, availability, verdict)

    page = browse(station.url, ADMIN_TOKEN)
    page.get_by_role("link", name="Open a trial").first.click()
    page.get_by_role("radio", name="T/CAMA 118").check()
    page.locator("[name=id]").fill("2025-01")
    button(page, "Open the trial").click()

    tab(page, "Machines")
    in_dialog(page, button(page, "Enrol a machine"), "Enrol", Machine="GZ-01", Ex_works="300000")
    expect(page.get_by_role("row", name="GZ-01")).to_be_visible()

    for sheet in ("shifts", "faults"):
        tab(page, "Import")
        page.wait_for_load_state()
        page.get_by_label("File", exact=True).set_input_files(ROOT / f"examples/{sheet}-en.csv")
        page.get_by_role("button", name=re.compile(r"Import \d+ records")).click()
        expect(page.locator("#verdict")).to_be_visible()
    figures_are(50, 95.24, "pass")

    page.get_by_role("link", name="Field log").click()
    phone = Phone(page)
    phone.enter("Report a fault", "General", component="Fan", at_hours="195")
    phone.says("Nothing waiting")
    phone.enter("Finish a repair", "Fan", hours="10")
    phone.says("Nothing waiting")
    figures_are(40, 90.91, "fail")

    page.get_by_role("link", name="See or correct sent records").click()
    repair = page.get_by_role("row").filter(has_text="Repair time 10 h")
    in_dialog(page, button(repair, "Correct"), "Save the correction", Repair_time="1", Why_it="A slip for 1")
    expect(page.get_by_role("row").filter(has_text="A slip for 1").first).to_be_visible()

    tab(page, "Review")
    expect(page.locator(".tally")).to_have_text("2 open questions, 2 decisive")
    asked = page.locator("#open .question")
    in_dialog(page, button(asked.filter(has_text="as unrelated"), "Rule"), "Save the ruling", Cause="A stone")
    expect(asked).to_have_count(1)
    button(asked, "Confirm").click()
    expect(page.get_by_text("No question is open")).to_be_visible()
    button(page, "Select all").click()
    in_dialog(page, button(page, "Confirm the selected 5"), "Confirm")
    expect(page.get_by_text("No fault awaits a ruling")).to_be_visible()

    tab(page, "Rules and closing")
    in_dialog(page, button(page, "Close the trial"), "Close it")
    expect(page.get_by_role("heading", name="The trial is closed")).to_be_visible()
    figures_are(40, 94.79, "pass")
    assert "too_few_machines" in [each["code"] for each in station.api.metrics("2025-01")["warnings"]]
    page.get_by_role("link", name="Report").click()
    expect(page.locator("[data-figure=availability_pct]")).to_contain_text("200 / 200 + 11 × 100 % = 94.79 %")
    assert all(
        figure in TUTORIAL
        for figure in ("2 open questions, 2 decisive", "50 h", "40 h", "90.91 %", "94.79 %")
    )
