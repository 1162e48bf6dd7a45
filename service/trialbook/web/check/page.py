"""Joins the scripts of this folder, their messages and the site's styles into the one file."""

import json
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from trialbook.core import images, receipts
from trialbook.language import LANGUAGES, Language, Text, pgettext
from trialbook.logbook import archive
from trialbook.web.assets import translations_of
from trialbook.web.templating import STATIC, allowed, render
from trialbook.web.wording import inspection_words, words

_HERE = Path(__file__).parent
# Each needs only those before it.
_SCRIPTS = (
    _HERE / "language.js",
    STATIC / "words.js",
    STATIC / "sha256.js",
    *(_HERE / f"{name}.js" for name in ("p256", "zip", "files", "reports", "findings", "records", "view")),
)
_STYLES = (STATIC / "site.css", STATIC / "controls.css", _HERE / "check.css")
# A browser loads no module from a disk, so the modules become one script.
_MODULE_SYNTAX = re.compile(r"^(import .*;\n|export )", re.MULTILINE)
_LIMITS = {
    "entries": archive.MAX_ENTRIES,
    "ratio": archive.MAX_RATIO,
    "smallLog": archive.SMALL_LOG_BYTES,
    "photo": images.MAX_PHOTO_BYTES,
    "report": archive.MAX_REPORT_BYTES,
    "receipt": receipts.MAX_RECEIPT_BYTES,
}


class CheckPage(NamedTuple):
    html: str
    policy: str


def _names() -> dict[str, dict[str, Text]]:
    return {
        "figures": {
            **{key: figure.heading for key, figure in words.FIGURES.items()},
            "verdict": Text("Verdict"),
            "status": pgettext("open or closed", "Status"),
            "open_questions": Text("Open questions"),
            "deviations": Text("Deviations from the standard"),
        },
        "values": {
            **{verdict: toned.name for verdict, toned in words.VERDICTS.items() if verdict},
            **{verdict: name for verdict, (_, name) in inspection_words.VERDICTS.items()},
            "open": Text("Not yet closed"),
            "closed": Text("Closed"),
        },
        "severities": {code: term.name for code, term in words.SEVERITIES.items()},
    }


def _script() -> str:
    code = _MODULE_SYNTAX.sub("", "".join(file.read_text("utf-8") for file in _SCRIPTS))
    data = {
        "limits": _LIMITS,
        "messages": translations_of([code]),
        "names": {
            language: {
                kind: {key: each.say(language) for key, each in named.items()}
                for kind, named in _names().items()
            }
            for language in LANGUAGES
        },
    }
    literal = json.dumps(data).replace("<", "\\u003c")
    return f'"use strict";\nconst {{ limits, messages, names }} = {literal};\n{code}'


@cache
def check_page(language: Language) -> CheckPage:
    """It holds every language, and starts in this one. Its policy lets it reach no network."""
    script, style = _script(), "".join(file.read_text("utf-8") for file in _STYLES)
    policy = (
        f"default-src 'none'; script-src {allowed(script)}; style-src {allowed(style)}; "
        "img-src blob: data:; base-uri 'none'; form-action 'none'"
    )
    context = {
        "script": Markup(script),
        "style": Markup(style),
        "policy": policy,
        "release": version("trialbook"),
    }
    return CheckPage(render("check/page.html", language, context), policy)
