"""The check page from a disk and on plain HTTP, the page that recomputes, and photos at a desk."""

import hashlib
import random
import zipfile
from io import BytesIO
from urllib.parse import quote

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from PIL import Image
from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN, ok
from tests.support.commands import trialbook
from tests.support.events import close, correct, enrol, event, fault, reopen, repair, shift
from tests.support.forging import as_macos_packs, as_windows_packs, rechained, unzipped, zipped
from tests.support.issuing import issued
from tests.support.photos import picture, put_photo
from tests.web.chromium import LAN_HOST

SOUND = "This is the log that was signed"
ALONE = "nobody vouches for its key"
MARKUP = "<img src=x onerror=alert(1)>链条"


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


@pytest.fixture
def season(station, trial):
    """The zip of a trial whose report is issued, and the receipts of two weeks: from before and after its serious fault."""
    api, base = station.api, f"/v1/trials/{quote(trial, safe='')}"

    def weekly(week):
        ok(api.post(f"{base}/summaries", json={"week": week}), 201)
        return file(f"{week}.json", api.get(f"{base}/summaries/{week}").content)

    api.record(enrol(), shift(100, 80, on="2026-06-02"), trial=trial)
    first = weekly("2026-W23")
    api.record(fault("serious", id="f", on="2026-06-09", component="x"), repair("f", hours=20), trial=trial)
    second = weekly("2026-W24")
    put_photo(api, "f", picture(), trial)
    api.record(correct("f", component=MARKUP), shift(100, 80, on="2026-06-16"), close(), trial=trial)
    issued(api, base, f"R {trial}")
    return api.get(f"{base}/export?format=zip").content, first, second


@pytest.fixture
def forged(season, tmp_path):
    """The repair is cut from 20 h to 2 h, and another installation signs the result."""
    files = {name: content for name, content in unzipped(season[0]).items() if not name.startswith("re")}
    files["log.jsonl"] = rechained(files["log.jsonl"], lambda it: it.replace('"hours":20.0', '"hours":2.0'))
    path, there = tmp_path / "forged.zip", {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path}/forger.db"}
    path.write_bytes(zipped(files))
    stream = trialbook(there, "import", path).stdout.removeprefix("Restored trial/").partition(": ")[0]
    assert trialbook(there, "export", "--trial", stream, "-o", path).exit_code == 0
    return path.read_bytes()


@pytest.fixture
def on_disk(station, browse, tmp_path):
    saved = tmp_path / "check.html"
    saved.write_bytes(station.api.get("/check?download=true", headers={"Authorization": ""}).content)
    page = browse(station.url, offline=True)
    page.goto(saved.as_uri())
    return page


def answer(page, *files):
    page.set_input_files("#files", files)
    return page.locator(".answer h2").first


def test_from_a_disk_it_accepts_an_export_and_exposes_a_rewritten_copy(on_disk, season, forged):
    page, (export, first, second) = on_disk, season
    expect(answer(page, file("t.zip", export), first, second)).to_contain_text(SOUND)
    expect(page.locator(".facts").last).to_contain_text("VerdictFail")
    expect(page.locator(".facts").last).to_contain_text("Availability (%)90.9091")  # 200 h of 220 h
    row = page.get_by_role("row").filter(has_text=MARKUP)
    expect(row).to_contain_text("Serious20 h")
    row.scroll_into_view_if_needed()
    expect(row.locator("img")).to_have_js_property("naturalWidth", 64)

    page.reload()
    expect(answer(page, file("forged.zip", forged))).to_contain_text(ALONE)
    expect(page.locator(".answer")).to_have_class("card answer warn")
    expect(answer(page, first)).to_contain_text("signed with different keys")
    expect(answer(page, second)).to_have_text(
        "This is not the log that 2026-W24.json signs: it was rewritten within records 4 to 5."
    )
    expect(page.locator(".facts")).to_have_count(0)


def test_it_says_what_is_wrong_with_a_file(on_disk, season, tmp_path):
    page, (export, first, _) = on_disk, season
    files = unzipped(export)
    log, photo = files["log.jsonl"], next(name for name in files if name.startswith("photos/"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(zipfile, "ZIP64_LIMIT", 100)
        large = zipped(files)
    for content, sentence in [
        (zipped(as_macos_packs(files)), ALONE),
        (log.decode().replace("\n", "\r\n").encode("utf-16"), "there is no receipt"),
        (zipped(as_windows_packs(files), zipfile.ZIP_STORED), ALONE),
        (log.replace(b'"serious"', b'"general"'), "Record 4 does not match its hash"),
        (large, ALONE),
        (log[:-50], "cannot be read: the file was cut short"),
        (
            rechained(
                log, lambda it: it.replace('ded_at":"20', 'ded_at":"19') if "trial_closed" in it else it
            ),
            "Record 9 was recorded before",
        ),
        (zipped({**files, photo: picture("blue")}), "The photo of record 6 was changed"),
        (zipped({"log.jsonl": log}), "The photo of record 6 is missing"),
        (zipped({**files, "log.jsonl": b"".join(log.splitlines(True)[:8])}), "cut short"),
        (zipped({**files, "receipt.json": files["receipt.json"].replace(b"fail", b"pass")}), "does not hold"),
        (zipped({**files, "log.jsonl": log + b"\n" * 5_000_000}), "larger than it can be"),
        (export[:-200], "damaged or cut short"),
        (picture(), "neither an export"),
    ]:
        expect(answer(page, file("given", content))).to_contain_text(sentence)
    expect(answer(page, file("given", log), first)).to_contain_text(
        "Records 1 to 3 are those that were signed"
    )


def test_it_knows_the_issued_files_and_the_receipt_of_a_replaced_report(station, on_disk, season, trial):
    api, base, page = station.api, f"/v1/trials/{quote(trial, safe='')}", on_disk
    receipt = file("R.json", api.get(f"{base}/receipt").content)
    html, word = (api.get(f"{base}/report?lang=zh&format={each}").content for each in ("html", "docx"))
    given = [file("t.zip", season[0]), receipt, file("a.html", html), file("a.docx", word)]
    expect(answer(page, *given)).to_contain_text(SOUND)
    for name in ("a.html", "a.docx"):
        expect(page.locator(".answer")).to_contain_text(f"{name} is report R {trial}, byte for byte")
    expect(answer(page, file("b.html", html + b" "))).to_contain_text("b.html is not a file that was issued")

    page.reload()
    files = unzipped(season[0])
    name = next(each for each in files if each.endswith(".zh.docx"))
    expect(answer(page, file("t.zip", zipped({**files, name: b"PK"})))).to_contain_text(
        "missing or was changed"
    )

    api.record(event("particulars_stated", particulars={"client": "Another mill"}), trial=trial)
    edited = file("t.zip", api.get(f"{base}/export?format=zip").content)
    expect(answer(page, edited, receipt)).to_contain_text("Ask the station whether it is still in force")
    expect(page.locator(".answer")).to_have_class("card answer warn")

    api.record(reopen(), correct("f", severity="minor"), close(), trial=trial)
    issued(api, base, f"S {trial}")
    expect(answer(page, file("t.zip", api.get(f"{base}/export?format=zip").content), receipt)).to_have_text(
        f"R.json is the receipt of report R {trial}. Report R {trial} was replaced by report S {trial}."
    )
    expect(page.locator(".answer")).to_have_class("card answer warn")
    expect(page.locator(".facts").first).to_contain_text("VerdictFail")
    expect(page.locator(".facts").last).to_contain_text("VerdictPass")


def test_an_inspection_is_dropped_on_it(station, on_disk, trial):
    base = f"/v1/inspections/{quote(trial, safe='')}"
    ok(
        station.api.post(
            "/v1/inspections", json={"id": trial, "standard": "t-cama-75-2022", "kind": "factory"}
        ),
        201,
    )
    found = event("item_recorded", sample="1", item="guards", conforming=False, note=MARKUP)
    ok(station.api.post(f"{base}/events", json=found), 201)
    dropped = on_disk.evaluate_handle(
        "(bytes) => { const it = new DataTransfer(); it.items.add(new File([Uint8Array.from(bytes)], 'i.zip')); return it; }",
        list(station.api.get(f"{base}/export?format=zip").content),
    )
    on_disk.dispatch_event(".chooser", "drop", {"dataTransfer": dropped})
    expect(on_disk.locator(".answer h2")).to_contain_text(ALONE)
    expect(on_disk.locator(".facts")).to_contain_text("Nonconforming in class A1")
    expect(on_disk.get_by_role("row").filter(has_text="Guards")).to_contain_text(f"{MARKUP}1Fails")


def test_its_hash_and_signature_agree_with_hashlib_and_cryptography(on_disk):
    chance = random.Random(4)
    samples = [chance.randbytes(length) for length in (*range(130), 70_000)]
    found = on_disk.evaluate(
        "(all) => all.map((each) => sha256(Uint8Array.from(each)))", [list(s) for s in samples]
    )
    assert found == [hashlib.sha256(each).hexdigest() for each in samples]
    cases = []
    for secret in (1, 2, *(chance.getrandbits(255) for _ in range(4))):
        key = ec.derive_private_key(secret, ec.SECP256R1())
        public = list(key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo))
        signature = list(key.sign("甘蔗".encode(), ec.ECDSA(hashes.SHA256(), deterministic_signing=True)))
        off_curve, zeros = [*public[:-1], public[-1] ^ 1], [0x30, 6, 2, 1, 0, 2, 1, 0]
        cases += [
            ("甘蔗", signature, public),
            ("甘", signature, public),
            ("甘蔗", signature, off_curve),
            ("甘蔗", zeros, public),
        ]
    holds = "(all) => all.map(([text, ...rest]) => signatureHolds(text, ...rest.map((it) => Uint8Array.from(it))))"
    assert on_disk.evaluate(holds, cases) == [True, False, False, False] * 6


def test_on_plain_http_in_chinese_with_a_pasted_receipt(station, browse, season, trial):
    page = browse(station.url.replace("127.0.0.1", LAN_HOST))
    page.goto("/check")
    page.get_by_role("link", name="中文").click()
    assert page.evaluate("crypto.subtle") is None
    page.get_by_text("粘贴").click()
    page.fill("#pasted", station.api.get(f"/v1/trials/{quote(trial, safe='')}/receipt").text)
    page.click("#add")
    expect(page.locator(".facts")).to_contain_text("不合格")
    expect(answer(page, file("t.jsonl", unzipped(season[0])["log.jsonl"]))).to_contain_text(
        "这正是被签署的原始记录"
    )


def test_a_server_recomputes_an_export_and_stores_nothing(station, browse, season, forged, trial):
    before = station.api.items("/v1/trials")
    page = browse(station.url, station.api.token("viewer", ["another"]))
    page.goto("/recompute")
    for export, receipts, sentence in [
        (season[0], season[1:], "90.91"),
        (forged, (), "99.01"),
        (forged, season[1:], "rewritten at or before record 5"),
    ]:
        page.set_input_files("[name=export]", file("t.zip", export))
        page.set_input_files("[name=receipts]", receipts)
        page.get_by_role("button", name="Recompute").click()
        expect(page.locator("#recomputed")).to_contain_text(sentence)
    assert station.api.items("/v1/trials") == before


def test_photos_are_added_at_a_desk_scaled_and_upright_and_one_is_taken_off(station, browse, trial):
    station.api.record(enrol(), fault(id="f"), trial=trial)
    base, exif, noisy = f"/trials/{quote(trial, safe='')}", Image.Exif(), BytesIO()
    exif[274] = 6
    grain = Image.frombytes("L", (800, 600), random.Random(5).randbytes(480_000))
    grain.resize((2400, 1800)).save(noisy, "JPEG", exif=exif)
    page = browse(station.url, ADMIN_TOKEN)
    page.goto(f"{base}/faults")
    page.locator("summary[id^=history]").click()
    page.get_by_role("button", name="Add photos").click()
    dialog = page.locator("dialog[open]")
    dialog.locator("[name=files]").set_input_files(
        [file("good.png", picture(format="PNG")), file("a.heic", b"no")]
    )
    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text("a.heic: This file cannot be read as a photo")
    dialog.locator("[name=files]").set_input_files(
        [file("a.jpg", noisy.getvalue()), file("b.jpg", picture())]
    )
    dialog.get_by_label("Caption").fill(MARKUP)
    dialog.get_by_role("button", name="Save").click()
    expect(page.locator(".thumbnails img")).to_have_count(2)
    kept = station.api.get(page.locator(".thumbnails a").first.get_attribute("href")).content
    width, height = Image.open(BytesIO(kept)).size
    assert len(kept) <= 300 * 1024 < len(noisy.getvalue()) and width < height <= 1600

    page.locator(".thumbnails a").last.click()
    expect(dialog).to_contain_text(MARKUP)
    dialog.get_by_role("button", name="Take it off").click()
    dialog.get_by_label("Why it is taken off").fill("Another machine")
    dialog.get_by_role("button", name="Take it off").click()
    expect(page.locator(".thumbnails img")).to_have_count(1)
    page.goto(f"{base}/records")
    expect(page.get_by_role("row").filter(has_text="Photo taken off")).to_contain_text("Another machine")
