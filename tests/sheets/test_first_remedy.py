"""Whoever always takes the first remedy ends with the right totals, or with nothing stored."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.sheets.files import as_csv, as_xlsx, by_first_button, by_first_remedy

# For each field, headings that are known, and then some that are not. Those mislead where they can.
HEADINGS = {
    "machine": (["样机编号", "Machine"], ["机车编号", "Equipamento", "Nr"]),
    "date": (["日期", "Date"], ["发现时间", "Quando"]),
    "hours": (["发动机工作时间", "Engine hours"], ["台时", "Repair-free run"]),
    "description": (["故障现象", "Fault description"], ["情况", "Work done today"]),
    "severity": (["故障类别", "Severity"], ["程度", "Grade"]),
    "related": (["是否关联", "Related"], ["计入", "Counts"]),
    "repair_hours": (["修复时间", "Repair hours"], ["耗时", "Wrench work time"]),
    "parts_cost": (["配件费", "维修费用", "Parts cost"], ["维修支出", "Repair bill"]),
}
DECOYS = {
    "维修人数": lambda rng: rng.randint(1, 4),
    "检修后里程": lambda rng: rng.randint(8000, 30000),
    "Repair order": lambda rng: rng.randint(100, 999),
    "Year of work": lambda rng: rng.choice([2024, 2025]),
    "发动机号": lambda rng: f"E{rng.randint(1, 2)}",
    "机手": lambda rng: rng.choice(["张三", "李四"]),
    "Next due": lambda rng: f"2025-09-{rng.randint(10, 28)}",
}
TOTALS = ("logged_hours", "faults", "repair_hours", "parts_cost")


def made_up_rows(rng):
    """Shifts and faults, with the totals that they give."""
    names = [rng.choice(["GZ-{}", "T/{}", "{}号"]).format(n) for n in range(1, rng.choice([2, 3, 16]))]
    shifts = [
        {"machine": name, "date": str(date(2025, 6, 13) + timedelta(day)), "hours": rng.choice([6, 7.5, 9])}
        for name in names
        for day in range(1 if len(names) > 2 else 4)
    ]
    for shift in rng.sample(shifts, 3):
        shift["severity"] = rng.choice(["general", "general", "serious", "minor"])
        shift["related"] = rng.choice(["yes", "", "", "no"])
        shift |= {
            "description": "皮带断裂",
            "repair_hours": rng.choice([0.5, 2]),
            "parts_cost": rng.randint(1, 400),
        }
    faults = [row for row in shifts if "severity" in row]
    return shifts, faults


def table(rng, rows, fields):
    fields = [*fields, *rng.sample(sorted(DECOYS), rng.choice([0, 0, 0, 1, 2]))]
    rng.shuffle(fields)
    headings = [it if it in DECOYS else rng.choice(HEADINGS[it][rng.random() < 0.12]) for it in fields]
    cells = [[str(DECOYS[it](rng) if it in DECOYS else row.get(it, "")) for it in fields] for row in rows]
    if rng.random() < 0.15:
        at = fields.index(rng.choice([it for it in fields if it in ("hours", "repair_hours", "severity")]))
        next(row for row in cells if row[at])[at] = rng.choice(["见附页", "two"])
    return [*rng.choice([[], [["可靠性试验记录"], []]]), headings, *cells]


def made_up_file(rng):
    shifts, faults = made_up_rows(rng)
    of_shifts, of_faults = ["machine", "date", "hours"], [it for it in HEADINGS if it != "hours"]
    layout = rng.choice(["shifts", "faults", "daily", "workbook"])
    if layout == "workbook":
        content = as_xlsx({"班次": table(rng, shifts, of_shifts), "故障": table(rng, faults, of_faults)})
    else:
        rows = table(
            rng,
            *{"shifts": (shifts, of_shifts), "faults": (faults, of_faults)}.get(layout, (shifts, HEADINGS)),
        )
        content = rng.choice([as_csv(rows), as_csv(rows, "utf-16", delimiter="\t"), as_xlsx({"S": rows})])
    related = [it for it in faults if it["related"] != "no" and layout != "shifts"]
    counted = [it for it in related if it["severity"] != "minor"]
    hours = sum(it["hours"] for it in shifts if layout != "faults")
    return content, (hours, len(counted), *(sum(it[key] for it in counted) for key in TOTALS[2:]))


@pytest.mark.parametrize("follow", [by_first_button, by_first_remedy])
def test_the_first_remedy_never_leads_to_wrong_totals(api, follow):
    outcomes = Counter()
    for seed in range(60):
        content, right = made_up_file(random.Random(seed))
        api.open("custom", id=f"t{seed}")
        is_stored = follow(api, content, f"t{seed}")
        figures = api.metrics(f"t{seed}")
        assert (seed, tuple(figures[key] for key in TOTALS) if is_stored else figures["version"]) == (
            seed,
            right if is_stored else 1,
        )
        outcomes[is_stored] += 1
    assert min(outcomes[True], outcomes[False]) >= 10
