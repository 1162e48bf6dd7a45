"""What was stored in format 3 opens whole. The files format_3.* are made up: see make_format_3.py."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlmodel import SQLModel

from tests.compatibility.dumps import load
from tests.compatibility.make_format_3 import NUMBERS, ZIPS
from tests.compatibility.test_format_2 import FIGURES, KEY, figures
from tests.support.client import ok, serving
from tests.support.commands import trialbook
from tests.support.forging import unzipped
from tests.support.issuing import INSPECTION, TRIAL


def check_whole(api):
    """The records are those of format 2. Each stream has a second report, and the inspection's is withdrawn."""
    assert figures(api.metrics()) | {"head": None} == FIGURES | {"head": None}
    for base, archive in ZIPS.items():
        frozen = unzipped(archive.read_bytes())
        assert api.get(f"{base}/export?format=jsonl").content == frozen["log.jsonl"]
        first, last = ok(api.get(f"{base}/issuing"))["reports"]
        assert first["replaced_by"] == last["number"] == NUMBERS[base]
        assert (last["in_force"], bool(last["withdrawal"])) == (base == TRIAL, base == INSPECTION)
        for language, format in (("zh", "html"), ("en", "docx")):
            served = api.get(f"{base}/report?number={last['number']}&lang={language}&format={format}")
            assert served.content == frozen[f"reports/report-{last['version']}.{language}.{format}"]


@pytest.mark.both_databases
def test_the_frozen_zips_verify_and_import_whole(api, environ):
    for archive in ZIPS.values():
        assert trialbook({}, "verify", archive, "--key", KEY).exit_code == 0
        assert trialbook(environ, "import", archive).exit_code == 0
    check_whole(api)


@pytest.mark.both_databases
def test_the_frozen_database_opens_whole(environ, database_url):
    load(database_url, "format_3.sql.gz")
    with serving(environ) as api:
        with api.service.database.reading() as connection:
            differences = compare_metadata(MigrationContext.configure(connection), SQLModel.metadata)
        assert differences == [], "the migration has changed: see make_format_3.py"
        check_whole(api)
    assert trialbook(environ, "verify").exit_code == 0
