"""Every message has a translation in every language, and a new language is a folder and nothing else."""

import re
import shutil
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.pofile import write_po

from tests.support.servers import Servers
from tests.web.reading import words
from tools.messages import PACKAGE, Key, catalogues, is_translated, update, used_messages
from trialbook.language.catalogues import LANGUAGES, LOCALES

ROOT = Path(__file__).parents[2]
CHINESE = re.compile("[一-鿿]")


def places(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def faults_of(folder):
    messages = [each for catalogue in catalogues(folder).values() for each in catalogue if each.id]
    held = Counter(map(Key.of, messages))
    found = {
        "missing": set(used_messages()) - {Key.of(each) for each in messages if is_translated(each)},
        "stale": set(held) - set(used_messages()),
        "in two catalogues": {key for key, count in held.items() if count > 1},
        "other placeholders": {
            Key.of(each)
            for each in filter(is_translated, messages)
            if any(places(said) != places(forms(each.id)[-1]) for said in forms(each.string))
        },
    }
    return {fault: keys for fault, keys in found.items() if keys}


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_the_catalogues_fit_the_code(language):
    assert faults_of(LOCALES / language) == {}, "Run make messages, and translate what it lists."


def test_a_missing_or_stale_translation_and_a_lost_placeholder_are_found(tmp_path):
    folder = shutil.copytree(LOCALES / "zh", tmp_path / "zh")
    for file in folder.iterdir():
        text = file.read_text("utf-8").replace('msgid "Sign out"', 'msgid "Log out"')
        file.write_text(text.replace("没有版本 {version}", "没有版本"), "utf-8")
    assert faults_of(folder) == {
        "missing": {Key(None, "Sign out")},
        "stale": {Key(None, "Log out")},
        "other placeholders": {Key(None, "There is no version {version}: the last is {last}.")},
    }
    assert update(folder, used_messages()) == [Key(None, "Sign out")]
    assert "stale" not in faults_of(folder)


def test_no_template_holds_chinese():
    templates = (PACKAGE / "web" / "templates").rglob("*.*")
    assert [file.name for file in templates if CHINESE.search(file.read_text("utf-8"))] == []


def shouted(text):
    return re.sub(r"\{[^}]*\}|[a-z]+", lambda found: found[0] if "{" in found[0] else found[0].upper(), text)


@pytest.mark.drill
def test_a_third_language_is_a_folder_and_nothing_else(environ, tmp_path):
    """The made-up language is English in capitals."""
    installed = tmp_path / "installed" / "trialbook"
    shutil.copytree(PACKAGE, installed)
    shutil.copytree(ROOT / "migrations", installed / "migrations")
    folder = installed / "language" / "locales" / "eo"
    update(folder, used_messages())
    for area, catalogue in catalogues(folder).items():
        for each in list(catalogue)[1:]:
            each.string = tuple(map(shouted, each.id)) if each.pluralizable else shouted(each.id)
        catalogue.fuzzy = False
        with (folder / f"{area}.po").open("wb") as file:
            write_po(file, catalogue)

    settings = environ | {"PYTHONPATH": str(installed.parent), "LC_ALL": "eo.UTF-8", "PYTHONUTF8": "1"}
    with Servers(settings, tmp_path) as servers:
        server = servers.start()
        api, asking = server.api, {"Accept-Language": "eo, en;q=0.5"}
        api.open()
        assert f"TRIALBOOK IS AT {server.url}" in server.output
        assert api.get("/v1/trials/t2", headers=asking).json()["detail"].startswith("THERE IS NO TRIAL 't2'")
        assert "NO MACHINE IS ON TEST YET." in words(api.get("/trials/t1", headers=asking))
        assert "DRAFT" in words(api.get("/v1/trials/t1/report?lang=eo"))
        assert 'href="?lang=eo"' in api.get("/trials/t1").text
        assert '"Saved.":"SAVED."' in api.get("/static/any/messages.js").text
