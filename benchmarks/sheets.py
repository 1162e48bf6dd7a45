"""Made-up sheets of any length."""

import csv
import random
from datetime import date, timedelta
from itertools import chain

from xlsxwriter import Workbook

MACHINES = 50
SUFFIXES = {"shifts": ".csv", "faults": ".xlsx", "stops": ".csv"}
HEADINGS = {
    "shifts": ("样机编号", "日期", "发动机工作时间(h)", "纯工作时间(h)", "作业面积(亩)"),
    "stops": ("样机编号", "日期", "故障现象", "故障类别", "开始时间", "结束时间"),
    "faults": ("样机编号", "日期", "故障部位", "故障现象", "故障类别", "故障排除时间(min)", "损坏件费用"),
}


def records_in(kind, count):
    """A stop is a fault and its repair."""
    return count * (2 if kind == "stops" else 1)


def rows(kind, count):
    rng = random.Random(count)
    for number in range(count):
        key = [f"GZ-{number % MACHINES}", date(2015, 1, 1) + timedelta(number // MACHINES)]
        if kind == "stops":
            yield [*key, f"第 {number} 处松动", "一般", "08:00", f"09:{rng.randrange(60):02}"]
        elif kind == "shifts":
            yield [*key, rng.randint(70, 99) / 10, rng.randint(40, 69) / 10, rng.randint(100, 400) / 10]
        else:
            words = [
                rng.choice(("割台", "输送链", "液压系统")),
                f"第 {number} 处松动",
                rng.choice(("一般", "轻微")),
            ]
            yield [*key, *words, rng.randint(5, 240), rng.randint(0, 99_999) / 100]


def saved(folder, kind, count):
    path, table = folder / f"{count}{SUFFIXES[kind]}", chain([HEADINGS[kind]], rows(kind, count))
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(table)
    else:
        with Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
            sheet = book.add_worksheet(kind)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
    return path
