"""An issued report is kept as the files that were issued, and can be withdrawn."""

import hashlib

import pytest
from sqlalchemy import text

from tests.support.client import ok, refused, serving
from tests.support.commands import trialbook
from tests.support.events import event
from tests.support.forging import unzipped, zipped
from tests.support.issuing import STEPS, TRIAL, issue, issued, post, settle, sign
from tests.web.reading import read
from trialbook.core.roles import COMMAND_LINE
from trialbook.core.streams import parse_drafts
from trialbook.logbook.append import Batch
from trialbook.store import report_files
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.stream import Trial
from trialbook.web.reports import files, word

pytestmark = pytest.mark.drill

ENDINGS = ("en.html", "zh.html", "en.docx", "zh.docx")


def downloads(api, base):
    asked = {ending: dict(zip(("lang", "format"), ending.split("."), strict=True)) for ending in ENDINGS}
    return {ending: api.get(f"{base}/report", params=params).content for ending, params in asked.items()}


@pytest.mark.both_databases
def test_the_same_bytes_go_through_a_zip_to_an_installation_with_another_key(api, base, tmp_path):
    version = issued(api, base, "R/1")["version"]
    first, export = downloads(api, base), api.get(f"{base}/export?format=zip").content
    assert "报告编号" in first["zh.html"].decode() and first["zh.docx"].startswith(b"PK")
    packed = unzipped(export)
    assert {ending: packed[f"reports/report-{version}.{ending}"] for ending in ENDINGS} == first
    assert (
        hashlib.sha256(first["zh.docx"]).hexdigest().encode()
        in packed[f"reports/report-{version}.receipt.json"]
    )

    elsewhere = {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path / 'other.db'}"}
    (tmp_path / "log.jsonl").write_bytes(packed["log.jsonl"])
    (tmp_path / "all.zip").write_bytes(export)
    assert trialbook(elsewhere, "import", tmp_path / "log.jsonl").exit_code == 0
    with serving(elsewhere | {"TRIALBOOK_ADMIN_TOKEN": api.service.settings.admin_token}) as other:
        assert "This copy was written from the log" in read(other, f"{base}/report", lang="en", format="html")
        assert trialbook(elsewhere, "import", tmp_path / "all.zip").exit_code == 0
        assert downloads(other, base) == first
    assert "This copy" not in first["en.html"].decode()


def test_a_changed_file_is_found_in_a_zip_and_in_the_database_and_a_zip_mends_it(
    api, closed_trial, environ, tmp_path
):
    name = f"report-{issued(api, TRIAL, 'R-1')['version']}.en.html"
    export, path = api.get(f"{TRIAL}/export?format=zip").content, tmp_path / "t.zip"
    packed = unzipped(export)
    path.write_bytes(zipped({**packed, f"reports/{name}": b"<p>Pass"}))
    result = trialbook({}, "verify", path)
    assert result.exit_code == 1 and f"{name} of report R-1 is missing or was changed" in result.stderr
    path.write_bytes(zipped({each: packed[each] for each in ("log.jsonl", "receipt.json")}))
    assert "lacks the files of report R-1" in trialbook({}, "verify", path).stderr

    with api.service.database.writing() as connection:
        report_files.put(connection, "trial/t1", {name: b"<p>Pass"})
    refused(api.get(f"{TRIAL}/report"), 503, "changed_report")
    refused(api.get(f"{TRIAL}/export?format=zip"), 503, "changed_report")
    assert trialbook(environ, "verify").exit_code == 1
    path.write_bytes(export)
    assert trialbook(environ, "import", path).exit_code == 0
    assert api.get(f"{TRIAL}/report").content == packed[f"reports/{name}"]


def test_a_backup_holds_the_files(api, closed_trial, environ, tmp_path):
    issued(api, TRIAL, "R-1")
    assert trialbook(environ, "backup", tmp_path / "copy.db").exit_code == 0
    with serving(environ | {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path / 'copy.db'}"}) as restored:
        assert downloads(restored, TRIAL) == downloads(api, TRIAL)


@pytest.mark.both_databases
@pytest.mark.parametrize(("module", "name"), [(word, "as_docx"), (report_files, "put")])
def test_nothing_is_stored_if_the_files_cannot_be(api, closed_trial, monkeypatch, module, name):
    settle(api, TRIAL)
    before = api.metrics()["version"]
    batch = Batch(parse_drafts([*map(sign, STEPS), issue("R-1")], EVENT_MODELS), COMMAND_LINE)

    def fail(*_):
        raise MemoryError

    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(module, name, fail)
        files.record_issue(api.service, Trial, "t1", batch)
    with api.service.database.reading() as connection:
        assert connection.scalar(text("SELECT count(*) FROM report_files")) == 0
    assert api.metrics()["version"] == before
    issued(api, TRIAL, "R-1")


def test_a_withdrawn_report_is_out_of_force_and_keeps_its_files_and_its_number(api, base):
    issued(api, base, "R-1")
    first = api.get(f"{base}/report").content
    withdrawal = event("report_withdrawn", number="r-1", reason="The wrong client")
    refused(post(api, base, {**withdrawal, "number": "R-9"}), 422, "unknown_report")
    refused(post(api, base, withdrawal, token=api.token("operator")), 403, "role_too_low")
    ok(post(api, base, withdrawal), 201)
    refused(post(api, base, withdrawal), 409, "report_not_in_force")
    [report] = ok(api.get(f"{base}/issuing"))["reports"]
    assert (report["in_force"], report["withdrawal"]["reason"]) == (False, "The wrong client")
    assert "Not issued" in read(api, f"{base}/report")
    assert api.get(f"{base}/report?number=R-1").content == first
    assert "Reason: The wrong client" in read(api, f"{base.removeprefix('/v1')}/issuing")
    refused(post(api, base, *map(sign, STEPS), issue("R-1")), 409, "report_number_taken")
