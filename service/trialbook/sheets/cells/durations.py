"""Durations that are spelled in several units: 1:30, 1小时30分, 1d 3h 20m, 0 days 00:20:00, PT1H30M."""

import re
from fractions import Fraction

_NUMBER = r"(\d+(?:\.\d{1,2})?)"
_DAYS = r"(?:d|days?|天)"
_CLOCK = r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
_SIZES = (Fraction(24), Fraction(1), Fraction(1, 60), Fraction(1, 3600), Fraction(1, 3_600_000))
_NAMES = (_DAYS, "h|hrs?|hours?|个?小时|时", "m|mins?|minutes?|分钟?", "s|secs?|seconds?|秒", "ms|毫秒")
_TERMS = re.compile("".join(rf"(?:{_NUMBER} ?(?:{name})[ ,零]*(?:and )?)?" for name in _NAMES), re.ASCII)
# The groups of each are days, hours, minutes and seconds.
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?:(\d+) ?{_DAYS},? ?)?{_CLOCK}(?: ?(?:h|小时))?",
        r"(\d+)[.:]([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)",
        rf"()(\d+) ?(?:{_NAMES[1]}) ?([0-5]?\d)",
        r"p(?:(\d+)d)?t(?=\d)(?:(\d+(?:\.\d+)?)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?",  # ISO 8601
    )
]
_AND_A_HALF = re.compile(r"(?:(\d+)个)?半个?小时|(\d+)个?小时半", re.ASCII)
_DAYS_ALONE = re.compile(rf"{_NUMBER} ?{_DAYS}", re.ASCII)


def spelled_hours(text: str) -> Fraction | None:
    """Of folded text. Beside hours or minutes, a day is 24 h."""
    if found := _AND_A_HALF.fullmatch(text):
        return int(found[1] or found[2] or 0) + Fraction(1, 2)
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not found and not ((found := _TERMS.fullmatch(text)) and sum(map(bool, found.groups())) > 1):
        return None
    terms = zip(found.groups(), _SIZES, strict=False)
    return sum((Fraction(number or 0) * size for number, size in terms), Fraction())


def is_days_alone(text: str) -> bool:
    """These are as often working days as days of 24 h."""
    return bool(_DAYS_ALONE.fullmatch(text))


def has_days_and_hours(text: str) -> bool:
    return bool(_DAYS_ALONE.match(text)) and spelled_hours(text) is not None
