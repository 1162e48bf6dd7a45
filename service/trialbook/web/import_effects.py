"""What each remedy of an import would do to the figures, found by a preview with that remedy."""

from collections.abc import Iterable
from functools import reduce

from trialbook.core.errors import Refusal
from trialbook.language import Text
from trialbook.language.rounding import shown
from trialbook.logbook.book import Logbook
from trialbook.sheets.findings import TO_FILL_IN, Remedy
from trialbook.sheets.importing import Upload
from trialbook.sheets.previewing import Preview, preview
from trialbook.trial.views.names import VERDICT_NAMES

_MOST_TRIED = 60
_MOST_ROWS_TRIED = 10_000
"""In all the previews together. Beyond that, a remedy is tried when the person asks."""

_AND = Text("{first} · {second}")
_FIGURES = {
    "operating_hours": Text("{it} h run"),
    "faults": Text("counted faults: {it}"),
    "repair_hours": Text("{it} h of repair"),
    "parts_cost": Text("cost {it}"),
}


def effects_of(
    logbook: Logbook, upload: Upload, before: Preview, remedies: Iterable[Remedy], asked: Remedy
) -> dict[Remedy, Text]:
    """`asked` is tried however long that takes."""
    whole = [it for it in dict.fromkeys(remedies) if not it[0].endswith(TO_FILL_IN)]
    tried = whole[: min(_MOST_TRIED, _MOST_ROWS_TRIED // max(1, before.size))]
    return {it: _effect(logbook, upload, before, it) for it in whole if it in tried or it == asked}


def _effect(logbook: Logbook, upload: Upload, before: Preview, remedy: Remedy) -> Text:
    try:
        after = preview(logbook, upload._replace(options=before.options.adding(remedy)))
    except Refusal as refusal:
        return refusal.message
    parts = []
    for name, words in _FIGURES.items() if _has_figures(after) else ():
        previews = (before if _has_figures(before) else after, after)
        old, new = (shown(getattr(it.figures, name) or 0, 2) for it in previews)
        if {old, new} != {"0"} or name == "faults":
            parts.append(words.fill(it=new if old == new else f"{old} → {new}"))
    if (more := len(after.findings.skipped) - len(before.findings.skipped)) > 0:
        parts.append(Text("rows left out: {it}").fill(it=more))
    parts.append(VERDICT_NAMES[after.result.metrics.verdict] if after.result else Text("more to settle"))
    return reduce(lambda first, second: _AND.fill(first=first, second=second), parts)


def _has_figures(shown: Preview) -> bool:
    """Amounts in a unit that is not known yet would mislead."""
    return bool(shown.figures) and all(cause.code != "unknown_unit" for cause in shown.causes)
