"""The routes and commands of every release keep working."""

import copy
import json
import re
from pathlib import Path

import click
import pytest

from tests.compatibility.breaks import Comparison
from trialbook.cli.main import main
from trialbook.server import routes_only

HERE = Path(__file__).parent
OPENAPI = HERE.parents[1] / "openapi"
EVENTS = "/v1/trials/{trial}/events"


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def document():
    return json.loads(json.dumps(routes_only().openapi()))


def test_the_committed_document_is_current(document):
    assert load(OPENAPI / "openapi.json") == document, "run: make openapi"


@pytest.mark.parametrize("released", ["released.json", "released-0.2.0.json"])
def test_nothing_breaks_a_client_of_the_released_document(document, released):
    assert list(Comparison(load(OPENAPI / released), document).breaks()) == []


def without_parameter(operation, name):
    operation["parameters"] = [each for each in operation["parameters"] if each["name"] != name]


def fields(document, name):
    return document["components"]["schemas"][name]["properties"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d["paths"][EVENTS].pop("get"), "is gone"),
        (
            lambda d: without_parameter(d["paths"][EVENTS]["post"], "expected_version"),
            "expected_version is gone",
        ),
        (lambda d: d["paths"][EVENTS]["post"]["parameters"][1].update(required=True), "now required"),
        (lambda d: d["paths"][EVENTS]["post"].update({"x-role": "admin"}), "higher role"),
        (lambda d: d["paths"][EVENTS]["post"]["responses"].pop("200"), "no longer answers 200"),
        (lambda d: fields(d, "Metrics").pop("mtbf_hours"), "mtbf_hours is gone"),
        (
            lambda d: fields(d, "Metrics").update(faults={"anyOf": [{"type": "integer"}, {"type": "null"}]}),
            "faults changed its type",
        ),
        (lambda d: fields(d, "FaultReported")["severity"]["enum"].pop(), "severity lost a value"),
        (lambda d: fields(d, "MeterRead")["reading"].update(maximum=5), "tighter limit"),
        (lambda d: fields(d, "NewTrial")["production"].update(default="prototype"), "default"),
        (lambda d: fields(d, "HoursLogged").pop("note"), "note is gone"),
    ],
)
def test_a_breaking_change_is_found(document, change, words):
    changed = copy.deepcopy(document)
    change(changed)
    assert any(words in found for found in Comparison(document, changed).breaks())


def test_additions_break_nothing(document):
    changed = copy.deepcopy(document)
    fields(changed, "Metrics")["more"] = fields(changed, "HoursLogged")["more"] = {"type": "number"}
    fields(changed, "FaultReported")["severity"]["enum"].append("cosmetic")
    fields(changed, "MeterRead")["reading"]["maximum"] *= 2
    assert list(Comparison(document, changed).breaks()) == []


def usages(command, words=()):
    """A line for each command, argument, option and choice."""
    yield " ".join(words)
    for parameter in command.params:
        for name in (*parameter.opts, *parameter.secondary_opts):
            for choice in getattr(parameter.type, "choices", [""]):
                yield " ".join(
                    [*words, name if isinstance(parameter, click.Option) else name.upper(), choice]
                ).strip()
    for name, each in getattr(command, "commands", {}).items():
        yield from usages(each, (*words, name))


@pytest.mark.parametrize("listed", ["commands.txt", "commands-0.2.0.txt"])
def test_every_released_command_and_option_is_still_there(listed):
    released = set((HERE / listed).read_text(encoding="utf-8").splitlines())
    assert released - set(usages(main, ("trialbook",))) == set()


def test_a_client_can_be_generated_from_the_document(document):
    """Generators name classes by title, and send the defaults that a schema shows."""
    schemas = document["components"]["schemas"]
    assert [name for name, schema in schemas.items() if schema["title"] != name] == []
    changes = [schema["properties"] for name, schema in schemas.items() if name.endswith("Changes")]
    assert [name for each in changes for name, field in each.items() if "default" in field] == []
    assert set(re.findall(r'#/components/schemas/([^"]+)', json.dumps(document))) == set(schemas)
