"""Makes the frozen files of format 3: `python -m tests.compatibility.make_format_3`.

Run it after each change to that format's migration, and never after its release.
It upgrades the made-up database of format 2, and adds what format 3 can hold besides.
"""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.compatibility.dumps import HERE, load
from tests.support.client import ADMIN_TOKEN, Clock, ok, serving
from tests.support.commands import trialbook
from tests.support.events import event
from tests.support.issuing import INSPECTION, STEPS, TRIAL, issue, post_seen, settle, sign

ZIPS = {TRIAL: HERE / "format_3.trial.zip", INSPECTION: HERE / "format_3.inspection.zip"}
NUMBERS = {TRIAL: "2026-003", INSPECTION: "2026-004"}


def add_records(api):
    for base, number in NUMBERS.items():
        settle(api, base)
        mistake = [sign("prepared"), event("signature_withdrawn", step="prepared")]
        for each in (*mistake, *map(sign, STEPS), issue(number, reason="Made up")):
            ok(post_seen(api, base, each), 201)
    withdrawal = event("report_withdrawn", number=NUMBERS[INSPECTION], reason="Made up")
    ok(post_seen(api, INSPECTION, withdrawal), 201)


def make(path):
    environ = {
        "TRIALBOOK_DATABASE_URL": f"sqlite:///{path}",
        "TRIALBOOK_ADMIN_TOKEN": ADMIN_TOKEN,
        "TRIALBOOK_BACKUP_DIR": "off",
        "TRIALBOOK_LOG_LEVEL": "warning",
    }
    load(environ["TRIALBOOK_DATABASE_URL"], "format_2.sql.gz")
    with closing(sqlite3.connect(path)) as database, database:  # so that nothing is sent meanwhile
        database.execute("DELETE FROM deliveries")
        database.execute("DELETE FROM subscriptions")
    assert trialbook(environ, "migrate").exit_code == 0
    clock = Clock()
    clock.set("2026-10-01T09:00+08:00")
    with serving(environ, clock) as api:
        add_records(api)
        for base, archive in ZIPS.items():
            archive.write_bytes(api.get(f"{base}/export?format=zip").content)
    with closing(sqlite3.connect(path)) as database:
        dump = "".join(f"{line}\n" for line in database.iterdump())
    (HERE / "format_3.sql.gz").write_bytes(gzip.compress(dump.encode(), mtime=0))


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        make(Path(folder) / "trialbook.db")
