"""From closing a trial to an issued report, in a browser."""

import re
from urllib.parse import quote

import docx
from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN, ok
from tests.support.events import enrol, event, fault, shift
from tests.support.issuing import issued, post, settle, state


def test_a_trial_goes_from_closing_to_an_issued_report(station, trial, browse):
    here, api = f"/trials/{quote(trial, safe='')}", station.api
    earlier = api.open(id=f"before {trial}")["id"]
    api.record(
        state(client="Sugar Mill", instruments=[{"name": "Scales", "high": 50, "unit": "kg"}]), trial=earlier
    )
    shifts = [shift(10, 8, on=f"2025-06-{day:02}") for day in range(1, 21)]
    api.record(enrol(), *shifts, fault(on="2025-06-03", component="Chain", repair_hours=2), trial=trial)
    page = browse(station.url, api.token("engineer", name="Wei"))

    def confirm(page, opener, button, **fields):
        page.get_by_role("button", name=opener, exact=True).click()
        dialog = page.locator("dialog[open]")
        for name, value in fields.items():
            dialog.locator(f"[name={name}]").fill(value)
        dialog.get_by_role("button", name=button, exact=True).click()
        expect(page.locator("#toast")).to_have_text("Saved.")
        page.evaluate("document.getElementById('toast').textContent = ''")

    page.goto(f"{here}/terms")
    confirm(page, "Close the trial", "Close it")
    page.get_by_role("link", name="Issuing", exact=True).click()
    expect(page.locator("#stages")).to_contain_text("1 fault needs a ruling")
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator("dialog[open]")).to_contain_text("Finish the review first: 1 ")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Faults", exact=True).click()
    expect(page.locator("main")).to_contain_text("To change a fault or its ruling, reopen it first")
    page.get_by_role("link", name="Issuing", exact=True).click()
    settle(api, f"/v1{here}")

    page.get_by_role("link", name="Enter the particulars").click()
    page.get_by_label("Copy from").select_option(label=earlier)
    page.get_by_role("button", name="Copy").click()
    expect(page.locator("[name='particulars.client']")).to_have_value("Sugar Mill")
    page.get_by_label("Test site").fill("Field 3")
    page.get_by_label("Serial number").fill("SN-0412")
    page.get_by_label("Build date").fill("2025年3月")
    page.locator("[data-add=conditions]").click()
    added = page.locator("[data-list=conditions] tr").last
    for label, value in (("Condition", "Air"), ("Value", "31"), ("Up to", "18"), ("Unit", "°C")):
        added.get_by_label(label).fill(value)
    page.get_by_role("button", name="Save the particulars").click()
    expect(page.locator("#particulars .problem")).to_contain_text("Up to, for a range is below the lower end")
    expect(added.get_by_label("Up to")).to_have_attribute("aria-invalid", "true")
    added.get_by_label("Value").fill("12,5")
    page.get_by_role("button", name="Save the particulars").click()
    page.wait_for_url("**/issuing")
    stated = {
        name: value for name, value in ok(api.get(f"/v1{here}/issuing"))["particulars"].items() if value
    }
    assert set(stated) == {"client", "site", "machines", "conditions", "instruments"}

    confirm(page, "Sign", "Sign")
    confirm(page, "Sign", "Sign")
    chief = browse(station.url, ADMIN_TOKEN)
    chief.goto(f"{here}/issuing")
    confirm(chief, "Set the name", "Save", name="County Station")
    confirm(chief, "Sign", "Sign")
    number = f"R {trial}"
    confirm(chief, "Issue the report", "Issue it", number=number)

    row = chief.locator("#issued tbody tr")
    expect(row).to_contain_text("In force")
    with chief.expect_download() as download:
        row.get_by_role("link", name="Word file").click()
    assert number in docx.Document(download.value.path()).sections[0].header.paragraphs[0].text
    row.get_by_role("link", name="Read or print").click()
    for stated in (number, "County Station", "Sugar Mill", "SN-0412", "2025-03", "12.5 to 18 °C", "Scales"):
        expect(chief.locator("article")).to_contain_text(stated)
    expect(chief.locator("article")).to_contain_text("One person, Wei, took more than one step")
    expect(chief.locator(".watermark")).to_have_count(0)


def test_a_signer_is_stopped_and_a_signature_and_a_report_are_withdrawn(station, trial, browse):
    api, here = station.api, f"/inspections/{quote(trial, safe='')}"
    ok(api.post("/v1/inspections", json={"id": trial, "standard": "t-cama-75-2022", "kind": "factory"}), 201)
    ok(post(api, f"/v1{here}", event("inspection_closed")), 201)
    page = browse(station.url, api.token("engineer", name="Wei"))
    page.goto(f"{here}/issuing")
    dialog, stages = page.locator("dialog[open]"), page.locator(".stages")

    page.get_by_role("button", name="Sign all the same").click()
    expect(dialog).to_contain_text("The lot is undecided")
    assert not dialog.locator("form").evaluate("(form) => form.checkValidity()")
    dialog.get_by_role("checkbox").check()
    dialog.get_by_role("button", name="Sign", exact=True).click()
    expect(stages).to_contain_text("Wei")
    stages.get_by_role("button", name="Withdraw the signature").click()
    dialog.locator("[name=reason]").fill("Wrong report")
    dialog.get_by_role("button", name="Withdraw the signature").click()
    expect(stages).not_to_contain_text("Wei")
    said = page.locator(".notice", has_text="A signature was withdrawn")
    expect(said).to_contain_text(re.compile("Wei.*Wrong report"))

    issued(api, f"/v1{here}", f"I {trial}")
    page.reload()
    expect(said).to_have_count(0)
    page.get_by_role("button", name="Withdraw the report").click()
    dialog.locator("[name=reason]").fill("Issued too early")
    dialog.get_by_role("button", name="Withdraw the report").click()
    expect(page.locator("#issued tbody tr")).to_contain_text("Reason: Issued too early")
