"""Entering an inspection in the record table, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.inspection.bench import Bench
from tests.inspection.machines import CULTIVATOR, HARVESTER, TILLER, checked, items, record
from tests.support import events
from tests.support.client import ADMIN_TOKEN, bearer, ok
from tests.web.chromium import PHONE

# As Excel copies it: a heading row, a column of labels, and the five plots of both samples side by side.
PLOTS = [
    ("All cane", "400 380 420 450 350"),
    ("Dropped", "6 5 7 8 4"),
    ("Stubble", "4 3 5 4 4"),
    ("Tops", "1 2 0 1 1"),
    ("Harvested, kg", "250 300 275 325 350"),
    ("Seconds", "100 100 110 110 120"),  # 1500 kg in 540 s is exactly the declared 10 t/h
    ("Plants", "200 190 210 220 180"),
    ("Broken", "25 20 30 28 22"),
    ("Sound", "375 350 390 420 335"),
]
BLOCK = "\r\n".join(
    ["\t" + "\t".join(f"Plot {n}" for n in [1, 2, 3, 4, 5] * 2)]
    + ["\t".join([label, *values.split() * 2]) for label, values in PLOTS]
)
TYPED = {
    "stopping_distances_m": "4.8 5.1 5.7",
    "held_slope_pct": "25 310 87 83.5",  # Enter runs on to the control force and the two noises
    "tipping_times_s": "7 7.5 8 5 5.2 5.7",
    "lowest_heights_mm": "18 20 22 615 620 625 2.3 2.4 2.5 2.8 3 3.2 620 624 616 617",
}
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


class Table:
    def __init__(self, page):
        self.page, self.saves = page, []
        page.on("request", lambda request: "/events" in request.url and self.saves.append(request))

    def cells(self, reading, sample="1"):
        return self.page.locator(f"[data-sample='{sample}'] [data-reading={reading}] input")

    def outcome(self, item, sample="1"):
        return self.page.locator(f"[data-sample='{sample}'][data-items={item}] .outcome")

    def figure(self, name, sample="1"):
        return self.page.locator(f"[data-sample='{sample}'] [data-figure$='.{name}']")

    def type(self, reading, values, sample="1"):
        self.cells(reading, sample).first.focus()
        for value in values.split():
            self.page.keyboard.insert_text(value)
            self.page.keyboard.press("Enter")

    def paste(self, reading, text, sample="1"):
        self.cells(reading, sample).first.evaluate(PASTE, text)

    def press_save(self):
        self.page.locator(".savebar button").click()

    def save(self):
        version = self.page.locator("main").get_attribute("data-version")
        self.press_save()
        expect(self.page.locator("main")).not_to_have_attribute("data-version", version)


@pytest.fixture
def desk(servers, browse):
    server = servers.start()
    return Bench(server.api), lambda **options: browse(server.url, ADMIN_TOKEN, **options)


def readings_of(bench, item):
    return [each["readings"] for each in bench.item(item)["findings"]]


def test_a_harvesters_type_inspection_takes_three_saves(desk):
    bench, browse = desk
    bench.trial()
    bench.open(trial="t1")
    page = browse()
    table = Table(page)
    page.goto("/inspections/i1")
    page.get_by_role("link", name="Record table").click()

    page.get_by_role("button", name="Mark the blank ones").click()
    table.outcome("appearance", "2").get_by_label("Fails").check()
    table.outcome("appearance", "2").locator("textarea").fill("Runs in the paint")
    table.save()
    assert len(bench.read()["missing"]) == 2 * 9  # the nine classed items that have readings

    assert table.cells("cane_kg").count() == 5  # one line, for two items
    table.paste("cane_kg", BLOCK)
    expect(table.figure("total_loss_pct", "2")).to_have_text("2.75 % ✓")
    expect(table.figure("productivity_t_per_h")).to_have_text("10 t/h ✓")
    for sample in "12":
        for reading, values in TYPED.items():
            table.type(reading, values, sample)
        for item in ("service_brake", "parking_brake", "header"):
            table.outcome(item, sample).get_by_label("Conforms").check()
    expect(table.figure("stopping_distance_m")).to_have_text("5.2 m ✓")
    table.save()
    expect(page.locator(".savebar .badge")).to_have_text("Accepted")

    page.get_by_role("link", name="Back to the inspection").click()
    page.locator("[data-open=turn]").click()
    page.locator("dialog[open] button").first.click()
    expect(page.get_by_role("button", name="Reopen").first).to_be_visible()
    whole = bench.read()
    assert (whole["verdict"], whole["status"], whole["open_questions"]) == ("accepted", "closed", 0)
    assert len(table.saves) == 3
    assert readings_of(bench, "productivity")[1] == {
        "harvested_t": [0.25, 0.3, 0.275, 0.325, 0.35],
        "work_hours": pytest.approx([100 / 3600, 100 / 3600, 110 / 3600, 110 / 3600, 120 / 3600]),
    }
    assert readings_of(bench, "sound_cane")[0]["cane_kg"] == [400, 380, 420, 450, 350]

    # A shared reading is corrected once too, and a failed no-load run is followed by another.
    bench.record({"type": "inspection_reopened"})
    page.goto("/inspections/i1/record")
    expect(table.cells("work_hours").first).to_have_value("100")
    table.cells("cane_kg").first.fill("410")
    table.press_save()
    expect(page.locator(".savebar .problem")).to_contain_text("Say why")
    page.get_by_label("Why saved values are changed").fill("Misread")
    table.save()
    changed = [(each["item"], list(each["after"])) for each in bench.read()["revisions"][1:]]
    assert changed == [("total_loss", ["readings.cane_kg"]), ("sound_cane", ["readings.cane_kg"])]

    bench.open(id="f1", kind="factory")
    page.goto("/inspections/f1/record")
    table.outcome("no_load_run").get_by_label("Conforms").check()
    table.type("temperature_rise_c", "80")
    table.save()
    table.cells("temperature_rise_c").fill("30")
    page.get_by_label("further run").check()
    table.save()
    run = next(
        each for each in ok(bench.api.get("/v1/inspections/f1"))["items"] if each["id"] == "no_load_run"
    )
    assert [each["conforming"] for each in run["earlier_runs"] + run["findings"]] == [False, True]


def test_a_pasted_average_is_no_reading(desk):
    bench, browse = desk
    bench.open(CULTIVATOR)
    table = Table(browse())
    table.page.goto("/inspections/i1/record")
    cells, five = table.cells("row_discharges_g"), ["480", "520", "455", "530", "510"]
    row = "\t".join(five)
    for text in (
        f"第1次\t第2次\t第3次\t第4次\t第5次\t平均值\r\n{row}\t499\r\n",
        f"次数\t1\t2\t3\t4\t5\t平均 (g)\t变异系数/%\n排肥量\t{row}\t499\t6.2",
        "\n".join([*(f"{n}\t{each}" for n, each in enumerate(five, 1)), "平 均 值\t499"]),
        "\n".join([*(f"Run {n}\t{each}" for n, each in enumerate(five, 1)), "Total\t2495", "Mean\t499"]),
        "\n".join([*five, "平均值", "499"]),
        f"{row}\t平均值：499",
    ):
        cells.evaluate_all("all => all.forEach((each) => (each.value = ''))")
        table.paste("row_discharges_g", text)
        assert cells.evaluate_all("all => all.map((each) => each.value)") == five + [""] * 5, text
    expect(table.page.locator("#toast")).to_contain_text("An average or a total is left out")
    table.paste("row_discharges_g", f"{row}\t499\n{row}\t499")
    expect(table.outcome("row_variation")).to_contain_text("499 g, is the average of the others")


def test_on_a_phone_mistakes_are_shown_and_nothing_typed_is_lost(desk):
    bench, browse = desk
    bench.open(CULTIVATOR)
    page = browse(viewport=PHONE)
    table = Table(page)
    page.goto("/inspections/i1/record")

    table.paste("depths_cm", "\n".join(["80"] * 22))
    expect(table.outcome("depth_variation")).to_contain_text("2 to 50 cm is plausible")
    expect(table.figure("mean_depth_mm")).to_have_text("800 mm ✓")
    table.paste("row_discharges_g", "480\t480\t480\t480\t480\t480\n520\t520\t520\t520\t520\t520")
    table.paste("thicknesses_mm", "\t".join(["90"] * 21))
    expect(page.locator("#toast")).to_contain_text("does not fit")
    table.type("row_lengths_cm", "300 300")
    table.type("weeds_before", "40 5o")
    expect(table.outcome("weeding")).to_contain_text("“5o” is not a plain number")
    table.type("plants", "20 22")
    table.outcome("soil_tools").get_by_label("Conforms").check()
    table.outcome("soil_tools").locator("xpath=ancestor::tbody").get_by_text("Numbers and notes").click()
    table.type("hardness_hrc", "50 ５３")
    expect(table.outcome("soil_tools").locator("output")).to_have_text("✗ Fails")
    for _ in range(2):
        table.outcome("welds").get_by_text("Conforms").first.click()

    bench.record(checked("paint", "2"))
    table.save()
    expect(page.locator(".savebar .problem")).to_contain_text("incomplete or wrong: 2")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    recorded = {item["id"] for item in bench.read()["items"] if item["findings"]}
    assert recorded == {
        "mean_depth",
        "depth_variation",
        "row_variation",
        "fertiliser_gaps",
        "soil_tools",
        "paint",
    }
    assert readings_of(bench, "row_variation") == [{"row_discharges_g": [[480] * 6, [520] * 6]}]
    assert readings_of(bench, "fertiliser_gaps") == [{"row_lengths_cm": [300, 300], "gaps_cm": []}]
    assert readings_of(bench, "soil_tools") == [{"hardness_hrc": [50, 53]}]

    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(table.cells("plants").nth(1)).to_have_value("22")
    expect(table.outcome("crop_damage")).to_contain_text("“Plants at each point” has 2 entries, but needs 4")


def test_the_table_offers_the_spare_only_for_a_retest_that_is_due(bench, api):
    bench.open(TILLER)
    assert 'data-sample="spare"' not in api.get("/inspections/i1/record").text
    bench.record(checked("wiring"), checked("manual"))
    page = api.get("/inspections/i1/record").text
    assert page.count('data-sample="spare"') == 2
    assert 'data-sample="spare" data-items="wiring"' in page


def test_two_versions_of_a_shared_reading_get_a_line_each(bench, api):
    bench.open()
    bench.record(*(record(HARVESTER, items(HARVESTER)[item]) for item in ("total_loss", "sound_cane")))
    assert api.get("/inspections/i1/record").text.count('data-reading="cane_kg"') == 2
    bench.record(events.correct("1-sound_cane", readings={"cane_kg": [500] * 5}))
    assert api.get("/inspections/i1/record").text.count('data-reading="cane_kg"') == 4


def test_anyone_may_print_the_blank_sheet_and_it_holds_no_result(bench, api):
    bench.open()
    bench.record(record(HARVESTER, items(HARVESTER)["noise"], operator_noise_db=83.25))
    viewer = bearer(api.token("viewer"))
    sheet = api.get("/inspections/i1/record-sheet", headers=viewer).text
    assert "83.25" not in sheet
    assert all(
        words in sheet for words in ("Soil firmness", "0.4 to 2.5 MPa", "Width of a step", "≥ 300 mm", "(s)")
    )
    assert api.get("/inspections/i1/record", headers=viewer).status_code == 403
    assert api.post("/inspections/i1/record/preview", json=[], headers=viewer).status_code == 403


def test_a_comma_between_readings_is_not_taken_for_a_decimal_mark(desk):
    bench, browse = desk
    bench.open(CULTIVATOR)
    page = browse()
    table = Table(page)
    page.goto("/inspections/i1/record")
    table.cells("row_lengths_cm").first.fill("300，300")
    table.cells("gaps_cm").first.fill("12,15")
    table.press_save()
    expect(page.locator("#record")).to_contain_text("“12,15” could mean two things")
    table.cells("gaps_cm").first.fill("12, 15")
    table.save()
    assert bench.item("fertiliser_gaps")["findings"][0]["figures"][0]["value"] == 4.5  # 27 of 600 cm
