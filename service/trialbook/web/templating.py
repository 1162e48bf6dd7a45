"""Templates, in any of the languages.

A template holds its English, as in `{{ t("Close") }}`, and has `pgettext` and `ngettext` too. Any `Text` that
reaches a template is said in the page's language. Right-to-left text is isolated wherever it is shown.
"""

import base64
import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_eval_context
from jinja2.filters import make_attrgetter, sync_do_join
from jinja2.nodes import EvalContext
from markupsafe import Markup

from trialbook.core.times import zone_names
from trialbook.inspection.selection import asked_of_machine, asked_of_maker
from trialbook.language import LANGUAGES, Language, Text, ngettext, pgettext
from trialbook.language.catalogues import LOCALES
from trialbook.language.direction import END, START, isolated
from trialbook.language.formats import currency_name, number, week_name, when, zone_name
from trialbook.web.joining import without_comments
from trialbook.web.wording import inspection_sentences, inspection_words, labels, sentences, words

STATIC = Path(__file__).parent / "static"
# These two stand in every page, since on a weak signal a request costs more than their few bytes.
OLD_BROWSER_SCRIPT = Markup(without_comments((STATIC / "old-browser.js").read_text("utf-8")))
_ICON = f"data:image/svg+xml,{quote((STATIC / 'icon.svg').read_text('utf-8').strip(), safe=' /=:')}"
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|hm²|h(?![a-z]))")
# Control characters, which no user's text holds, mark what is to be isolated until its place is known.
_START, _END = "\x0e", "\x0f"
_VALUES = re.compile("<textarea.*?</textarea>|<[^>]*>", re.DOTALL)
# A severity has one shape wherever it appears, drawn around the origin.
SHAPES = {
    "fatal": "M0 -8L8 0L0 8L-8 0Z",
    "serious": "M0 -7.5L7.5 6H-7.5Z",
    "general": "M-5.5 -5.5H5.5V5.5H-5.5Z",
    "minor": "M-5 0A5 5 0 1 0 5 0A5 5 0 1 0 -5 0Z",
}


LANGUAGE_TAG = pgettext("HTML tag of this language", "en")
_OWN_NAME = pgettext("name of this language", "English")


class Locale(NamedTuple):
    tag: str
    name: str


def render(template: str, language: Language, context: Mapping[str, object]) -> str:
    html = _environment(language).get_template(template).render(context)
    if _START not in html:
        return html
    # What a form or a link sends back must stay exactly as it is.
    html = _VALUES.sub(lambda found: found[0].replace(_START, "").replace(_END, ""), html)
    return html.replace(_START, START).replace(_END, END)


def worded(text: Text, language: Language) -> str:
    """A line does not break between a number and its unit."""
    return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text.say(language))


def _marked(value: object) -> object:
    return isolated(value, _START, _END) if type(value) is str else value


@pass_eval_context
def _join(context: EvalContext, items: Iterable[object], d: str = "", attribute: str | None = None) -> str:
    picked = items if attribute is None else map(make_attrgetter(context.environment, attribute), items)
    joined: str = sync_do_join(context, map(_marked, picked), d)
    return joined


@cache
def static_url() -> str:
    """Where scripts and styles are served. It changes when any of them, a template or a catalogue does."""
    digest = hashlib.sha256(version("trialbook").encode())
    for file in sorted(
        [*STATIC.rglob("*.*"), *STATIC.with_name("templates").rglob("*.*"), *LOCALES.rglob("*.po")]
    ):
        digest.update(file.read_bytes())
    return f"/static/{digest.hexdigest()[:12]}"


def _paper_style() -> Markup:
    """The stylesheet that a report carries inside itself."""
    return Markup("".join((STATIC / name).read_text("utf-8") for name in ("paper.css", "charts.css")))


def allowed(source: str) -> str:
    """How a Content-Security-Policy names a script or style that stands in the page."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def paper_policy(style: str) -> str:
    """A report may use its own stylesheet and nothing else, also when opened from a file."""
    return f"default-src 'none'; style-src {allowed(style)}; img-src data:; base-uri 'none'"


def path(*steps: object) -> str:
    """A URL path. Ids are the user's own text, so each step is quoted."""
    return "".join("/" + quote(str(step), safe="") for step in steps)


def editable(record: Mapping[str, Any], timezone: str) -> dict[str, object]:
    """A record's values as the form that corrects it shows them."""
    return {
        name: when(record[name], timezone) if labels.FIELDS[name].kind == "time" else record[name]
        for name in labels.changeable(record["type"])
        if name in record
    }


@cache
def _environment(language: Language) -> Environment:
    def say(value: object) -> object:
        if value is None:
            return ""
        return worded(value, language) if isinstance(value, Text) else value

    def shown(value: object) -> object:
        kind = type(value)
        if kind is Markup or (kind is str and value.isascii()):  # type: ignore[attr-defined]
            return value
        return _marked(say(value))

    @cache
    def fixed(message: str) -> str:
        return worded(Text(message).fill(), language)

    def t(message: str, /, **values: object) -> str:
        return worded(Text(message).fill(**values), language) if values else fixed(message)

    def in_context(context: str, message: str, /, **values: object) -> str:
        return worded(pgettext(context, message).fill(**values), language)

    def by_count(one: str, many: str, count: int, /, **values: object) -> str:
        return worded(ngettext(one, many, count).fill(**values), language)

    environment = Environment(
        loader=PackageLoader("trialbook.web"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=shown,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        number=partial(number, language=language),
        currency=currency_name,
        zone=zone_name,
        week=week_name,
        when=when,
        editable=editable,
        say=say,
        join=_join,
    )
    environment.globals.update(
        t=t,
        pgettext=in_context,
        ngettext=by_count,
        languages={each: Locale(LANGUAGE_TAG.say(each), _OWN_NAME.say(each)) for each in LANGUAGES},
        language_choices=[(each, _OWN_NAME.say(each)) for each in LANGUAGES],
        path=path,
        shapes=SHAPES,
        words=words,
        sentences=sentences,
        inspection_sentences=inspection_sentences,
        inspection_words=inspection_words,
        labels=labels,
        asked_of_machine=asked_of_machine,
        asked_of_maker=asked_of_maker,
        zone_names=zone_names,
        language=language,
        static=static_url(),
        site_icon=_ICON,
        old_browser_script=OLD_BROWSER_SCRIPT,
        paper_style=_paper_style(),
        paper_policy=paper_policy,
    )
    return environment
