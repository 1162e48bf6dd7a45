"""The zip export, and an export against the receipts that someone kept."""

import json
import random
import zipfile
from io import BufferedReader, BytesIO

import pytest
from sqlalchemy import text

from tests.support.client import ok, refused, serving
from tests.support.commands import trialbook
from tests.support.events import shift
from tests.support.forging import as_macos_packs, as_windows_packs, rechained, unzipped, zipped
from tests.support.photos import picture, put_photo, take_off
from trialbook.core.errors import Problem
from trialbook.logbook.audit import audit_export
from trialbook.logbook.transfer import export_zip
from trialbook.trial.stream import Trial

NO_DATABASE = {"TRIALBOOK_DATABASE_URL": "none"}
EXPORT = "/v1/trials/t1/export?format=zip"
RED, BLUE = picture("red"), picture("blue", format="PNG")


@pytest.fixture
def early(api, trial, tmp_path):
    """The receipt of version 6, as a file."""
    path = tmp_path / "early.json"
    path.write_bytes(api.get("/v1/trials/t1/receipt").content)
    return path


@pytest.fixture
def files(api, early):
    """Those of a zip export of 9 events. One of its two photos was taken off."""
    put_photo(api, "f", RED)
    api.record(take_off("r", put_photo(api, "r", BLUE)))
    return unzipped(api.get(EXPORT).content)


@pytest.fixture
def other(environ, tmp_path):
    return {**environ, "TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path}/other.db"}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="t1.zip"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def name_of(files, content):
    return next(name for name in files if files[name] == content)


def without(files, unwanted):
    return {name: content for name, content in files.items() if name != unwanted}


@pytest.mark.both_databases
def test_a_zip_verifies_and_moves_whole(api, files, early, environ, other, tmp_path):
    assert files["log.jsonl"] == api.get("/v1/trials/t1/export").content
    assert json.loads(files["receipt.json"]) == ok(api.get("/v1/trials/t1/receipt"))
    path, key = tmp_path / "t1.zip", ok(api.get("/v1/signing-key"))["fingerprint"]
    trialbook(environ, "export", "--trial", "t1", "-o", path)
    assert unzipped(path.read_bytes()) == files
    result = trialbook(NO_DATABASE, "verify", path, "--receipt", early, "--key", key)
    assert (result.exit_code, json.loads(result.stdout)) == (0, api.metrics()), result.output
    assert key in result.stderr.replace(" ", "") and "different keys" not in result.stderr

    assert "9 of 9 events were new" in trialbook(other, "import", path).stdout
    assert trialbook(other, "verify", "--receipt", early).exit_code == 0
    with serving(other) as moved:
        again = unzipped(moved.get(EXPORT).content)
    assert without(again, "receipt.json") == without(files, "receipt.json")
    path.write_bytes(zipped(again))
    result = trialbook(NO_DATABASE, "verify", path, "--receipt", early)
    assert (result.exit_code, "different keys" in result.stderr) == (0, True)
    result = trialbook(NO_DATABASE, "verify", path, "--key", key)
    assert (result.exit_code, "another key" in result.stderr) == (1, True)


@pytest.mark.parametrize("pack", [as_macos_packs, as_windows_packs])
def test_a_zip_that_was_packed_anew_is_read(files, saved, pack):
    result = trialbook(NO_DATABASE, "verify", saved(zipped(pack({**files, "notes.txt": b"x"}))))
    [note] = [line for line in result.stderr.splitlines() if "does not cover" in line]
    assert (result.exit_code, note.endswith("notes.txt."), "," in note) == (0, True, False)


def test_a_bad_zip_is_neither_verified_nor_imported(files, saved, other):
    red, log = name_of(files, RED), files["log.jsonl"]
    locked = bytearray(zipped(files))
    locked[locked.index(b"PK\1\2") + 8] |= 1
    for content, finding in [
        (zipped(without(files, red)), "the photo of record 7"),
        (zipped({**files, red: picture("green")}), "it was changed"),
        (zipped({**files, "log.jsonl": b"".join(log.splitlines(True)[:8])}), "cut short"),
        (zipped({**files, "receipt.json": files["receipt.json"].replace(b"pass", b"fail")}), "signature"),
        (zipped({**files, "copy/log.jsonl": log}), "twice"),
        (zipped(without(files, "log.jsonl")), "holds no log.jsonl"),
        (zipped(files)[:-300], "damaged or cut short"),
        (bytes(locked), "password"),
        (zipped(files, zipfile.ZIP_BZIP2), "another method"),
        (zipped({**files, "log.jsonl": log + b"\n" * 5_000_000}), "200 times"),
        (zipped({**files, red: bytes(11 * 2**20)}), "larger than it can be"),
    ]:
        for command in ("verify", "import"):
            result = trialbook(other, command, saved(content))
            assert (result.exit_code, finding in result.stderr) == (1, True), result.output
    with serving(other) as untouched:
        assert untouched.items("/v1/trials") == []


def test_a_damaged_zip_is_read_right_or_refused(api, files):
    whole, chance, outcomes = zipped(files), random.Random(3), set()
    for _ in range(200):
        content = bytearray(whole)
        content[chance.randrange(-400, 100)] = chance.randrange(256)
        try:
            outcomes.add(audit_export(BufferedReader(BytesIO(content)), [], (), bool).checked.state.head)
        except Problem:
            outcomes.add("refused")
    assert outcomes == {api.metrics()["head"], "refused"}


def test_a_receipt_from_before_exposes_a_rewritten_log(api, files, early, saved, other):
    forged = saved(
        rechained(files["log.jsonl"], lambda it: it.replace('"general"', '"minor"')), "forged.jsonl"
    )
    assert trialbook(NO_DATABASE, "verify", forged).exit_code == 0
    assert "lacks: 2" in trialbook(other, "import", forged).stderr
    for result in (
        trialbook(NO_DATABASE, "verify", forged, "--receipt", early),
        trialbook(other, "verify", "--receipt", early),
    ):
        assert (result.exit_code, "rewritten at or before record 6" in result.stderr) == (1, True)


def test_a_receipt_must_hold_and_be_of_this_log(api, files, early, saved):
    log, receipt = saved(files["log.jsonl"], "t1.jsonl"), early.read_text()
    api.open(id="t2")
    api.record(shift(1))
    for content, status, finding in [
        (receipt.encode("utf-16"), 0, "No receipt signs the records after record 6"),
        (f'{{"data": {{"receipt": {receipt}}}}}'.encode(), 0, "photos were not checked"),
        (receipt.replace("faults: 1", "faults: 0").encode(), 1, "signature of"),
        (receipt.replace("MFkw", "AAAA").encode(), 1, "signature of"),
        (api.get("/v1/trials/t2/receipt").content, 1, "another log: trial/t2"),
        (api.get("/v1/trials/t1/receipt").content, 1, "signs 10 records"),
        (b"[" * 100_000, 1, "is not a Trialbook receipt"),
    ]:
        result = trialbook(
            NO_DATABASE, "verify", log, "--receipt", early, "--receipt", saved(content, "r.json")
        )
        assert (result.exit_code, finding in result.stderr) == (status, True), result.output


def test_signed_figures_that_the_records_do_not_give_are_named(api, files, saved, monkeypatch):
    with monkeypatch.context() as lying:
        lying.setattr("trialbook.logbook.signing.headline", lambda _: {"mtbf_hours": "400"})
        path = saved(b"".join(export_zip(api.service.logbook, api.service.signer, Trial, "t1")))
    assert (
        "signs mtbf_hours as 400, but its records give 200" in trialbook(NO_DATABASE, "verify", path).stderr
    )


def test_time_never_runs_backwards_in_a_file(files, saved):
    def backdated(it):
        return it.replace('"recorded_at":"20', '"recorded_at":"19') if '"sequence":4' in it else it

    result = trialbook(NO_DATABASE, "verify", saved(rechained(files["log.jsonl"], backdated), "t1.jsonl"))
    assert (result.exit_code, "record 4 ('f') was recorded before" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    ("statement", "code", "finding"),
    [
        ("DELETE FROM photos", "missing_photo", "is missing"),
        ("UPDATE photos SET content = x'ffd8ff'", "changed_photo", "it was changed"),
    ],
)
def test_verify_finds_a_lost_photo_and_posting_it_again_mends_it(
    api, files, environ, statement, code, finding
):
    with api.service.database.writing() as connection:
        connection.execute(text(statement))
    result = trialbook(environ, "verify")
    assert (result.exit_code, result.stderr.count(finding)) == (1, 2)
    refused(api.get(EXPORT), 503, code)
    assert api.get(f"/v1/trials/t1/{name_of(files, RED).removesuffix('.jpg')}").status_code in (404, 503)
    for content in (RED, BLUE):
        ok(api.post("/v1/trials/t1/photos", content=content), 201)
    assert trialbook(environ, "verify").exit_code == 0
