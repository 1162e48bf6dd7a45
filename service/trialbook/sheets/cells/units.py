"""Units as sheets write them, each as a multiple of the unit that events use."""

import re
from fractions import Fraction

from trialbook.sheets.cells.text import folded
from trialbook.trial.model.fields import Measure as Measure


def _units(*groups: tuple[Fraction | int, str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for size, names in groups for name in names.split()}


CURRENCIES = {
    **dict.fromkeys(("¥", "元", "块", "万元", "千元", "rmb", "cny", "yuan", "人民币", "人民币元"), "CNY"),
    **dict.fromkeys(("$", "us$", "usd", "美元"), "USD"),
    **dict.fromkeys(("€", "eur", "欧元"), "EUR"),
    **dict.fromkeys(("£", "gbp"), "GBP"),
    **dict.fromkeys(("r$", "brl"), "BRL"),
    **dict.fromkeys(("₹", "inr"), "INR"),
    **dict.fromkeys(("฿", "thb"), "THB"),
    **dict.fromkeys(("a$", "aud"), "AUD"),
}
_TONNES = "t 吨 tonne tonnes"
_KILOGRAMS = "kg 千克 公斤"
UNITS: dict[Measure, dict[str, Fraction]] = {
    "duration": _units(
        (1, "h hr hrs hour hours 小时 个小时 时 h:mm hh:mm h:mm:ss hh:mm:ss 时:分"),
        (Fraction(1, 60), "min mins minute minutes m 分 分钟"),
        (Fraction(1, 3600), "s sec second seconds 秒"),
        (Fraction(1, 3_600_000), "ms msec millis millisecond milliseconds 毫秒"),
        (1000, "kh 千小时"),
        # Only a day of 24 h has a fixed length: 天 and "days" are as often working days.
        (24, "24h"),
    ),
    "area": _units(
        (1, "hm2 hm^2 ha hectare hectares 公顷"),
        (Fraction(1, 15), "亩 mu"),
        (Fraction(1, 10_000), "m2 m^2 平方米"),
        (Fraction("0.40468564224"), "ac acre acres 英亩"),
    ),
    "mass": _units((1, _TONNES), (Fraction(1, 1000), _KILOGRAMS)),
    "fuel": _units((1, _KILOGRAMS), (1000, _TONNES)),
    "length": _units((1, "m 米"), (Fraction(1, 100), "cm 厘米"), (Fraction(1, 1000), "mm 毫米")),
    "money": _units((1, " ".join(["x1", *CURRENCIES])), (10_000, "万元 万"), (1000, "千元")),
}
MEASURES: dict[str, Measure] = {measure: measure for measure in UNITS}
DAYS = frozenset({"天", "d", "day", "days"})
ALL_UNITS = frozenset(name for units in UNITS.values() for name in units) | {"l", "升", "天", "d", "days"}
"""With those that are known to be units, but cannot be converted."""
BASE_UNITS: dict[Measure, str] = {"duration": "h", "area": "hm²", "mass": "t", "fuel": "kg", "length": "m"}

BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
REMARKS = frozenset({"必填", "选填", "可选", "required", "optional"})
_NO_UNITS = REMARKS | {"total", "net", "actual", "approx", "approx.", "estimated", "合计", "实际", "约"}
_WORDS = re.compile(
    r"[^\W\d_\u4e00-\u9fff]+2?|千?小时|分钟|[万千]元|公顷|公斤|千克|[厘毫]米|毫秒|[亩吨秒天分]$"
)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_SPELLED = (
    (re.compile(r"minut\w*|минут\w*|мин"), "min"),
    (re.compile(r"horas?|heures?|stunden?|std|ore|uur|час\w*|ч"), "h"),
    (re.compile(r"secs|se[cgk][ou]nd(?:os|es|en|i)"), "s"),
    (re.compile("kilohours?"), "kh"),
    (re.compile(r"d[ií]as|jours|tagen?|giorni|дн[еяи]й?"), "days"),
)
_UNCONVERTIBLE = DAYS | {"weeks", "months", "years", "yrs", "km", "miles", "cycles", "shifts", "thousands"}


def unit_in_heading(heading: str, measure: Measure) -> str | None:
    """The unit of a column that a person has named. It may be one that cannot be converted."""
    units, text = UNITS[measure], folded(_CAMEL.sub(" ", heading[:200]))
    notes = [note.strip().removeprefix("单位:").removeprefix("in ") for note in BRACKETS.findall(text)]
    words = [*_WORDS.findall(BRACKETS.sub("", text).strip()), *_WORDS.findall(" ".join(notes))]
    # A single letter is a unit only at the end: "Time s", but not "Driver's time".
    words = [word for word in words if len(word) > 1 or word == words[-1]]
    found = [
        next((unit for spelling, unit in _SPELLED if spelling.fullmatch(word)), word)
        for word in (*notes, *reversed(words))
    ]
    unknown = [note for note in found[: len(notes)] if note and note not in units and note not in _NO_UNITS]
    # "(100 h)" and "(x1000)" scale whatever unit stands beside them.
    scaled = [note for note in unknown if re.search(r"\d\d|thousand", note)]
    if measure == "money":  # Currencies are not converted, so any currency's code will do.
        unknown = [note for note in unknown if not (len(note) == 3 and note.isalpha())]
    candidates = (
        *scaled,
        *(each for each in found[: len(notes)] if each in ALL_UNITS or each in _UNCONVERTIBLE),
        *(each for each in found if each in units),
        *(each for each in found if each in _UNCONVERTIBLE and measure == "duration"),
        *unknown,
    )
    return next(iter(candidates), None)


def size_of(unit: str | None, measure: Measure) -> Fraction | None:
    """Also of so many hours, such as 160h. None if the unit cannot be converted."""
    if measure == "duration" and (hours := re.fullmatch(r"(\d{1,6}(?:\.\d{1,9})?)h", unit or "", re.ASCII)):
        return Fraction(hours[1])
    return UNITS[measure].get(unit) if unit else Fraction(1)


def sizes(measure: Measure) -> list[str]:
    """One name for each size of unit, that of events first."""
    first_names: dict[Fraction, str] = {}
    for name, size in UNITS[measure].items():
        first_names.setdefault(size, name)
    return list(first_names.values())
