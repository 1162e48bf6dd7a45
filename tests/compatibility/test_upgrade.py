"""An upgrade computes the stored figures again, and names the verdicts that move."""

import json

import pytest
from sqlalchemy import text

from tests.compatibility.dumps import load
from tests.compatibility.test_format_1 import FIGURES, figures
from tests.support.client import serving
from tests.support.commands import trialbook
from tests.support.events import fault, reopen
from trialbook.store.connect import connect
from trialbook.upkeep import upgrade


def as_if_judged(database_url, dump="format_1.sql", **verdicts):
    """A frozen database, as if its release had come to other verdicts."""
    load(database_url, dump)
    database = connect(database_url)
    with database.writing() as connection:
        for stream, card in connection.execute(text("SELECT stream, card FROM projections")).all():
            if verdict := verdicts.get(stream.partition("/")[2]):
                values = {"stream": stream, "card": json.dumps(json.loads(card) | {"verdict": verdict})}
                connection.execute(text("UPDATE projections SET card = :card WHERE stream = :stream"), values)
    return database


@pytest.mark.both_databases
def test_each_verdict_that_moves_is_named_once(environ, database_url):
    as_if_judged(database_url, t1="fail", i1="accepted").close()
    assert trialbook(environ, "verify").exit_code == 0  # which migrates, and leaves the telling to `migrate`
    said = trialbook(environ, "migrate").stdout
    assert "trial 't1' moved from “Fail” to “Pass”" in said
    assert "inspection 'i1' moved from “Accepted” to “Rejected”" in said
    (again,) = trialbook(environ, "migrate").stdout.splitlines()
    assert again.startswith("The database is up to date") and again.endswith(database_url.rpartition("/")[2])
    assert trialbook(environ, "verify").exit_code == 0
    with serving(environ) as api:
        assert (
            figures(json.loads(api.service.logbook.stored_figures(upgrade.KINDS["trial"], "t1"))) == FIGURES
        )


@pytest.mark.both_databases
def test_a_verdict_that_moves_from_format_2_is_named(environ, database_url):
    as_if_judged(database_url, "format_2.sql.gz", t1="fail").close()
    said = trialbook(environ, "migrate").stdout
    assert "computed again: 3. Verdicts that moved: 1." in said
    assert "trial 't1' moved from “Fail” to “Pass”" in said
    assert trialbook(environ, "verify").exit_code == 0


def test_migrate_says_when_it_found_no_database(environ, tmp_path):
    assert trialbook(environ, "migrate").stdout == f"Made a new database: {tmp_path / 'trialbook.db'}\n"


def test_a_verdict_that_later_records_moved_is_not_named(environ, database_url):
    load(database_url)
    with serving(environ) as api:
        api.record(reopen(), fault("serious", at_hours=5, repair_hours=90))
        assert api.metrics()["verdict"] == "fail"
        assert upgrade.recompute(api.service.logbook) == (2, [], [])


def test_of_two_replicas_one_tells(environ, database_url, monkeypatch):
    as_if_judged(database_url, t1="fail").close()
    rebuild, results = upgrade.evidence.rebuild, []
    with serving(environ) as first, serving(environ) as second:

        def overtaken(*arguments):
            monkeypatch.undo()
            results.append(upgrade.recompute(second.service.logbook))
            return rebuild(*arguments)

        monkeypatch.setattr(upgrade.evidence, "rebuild", overtaken)
        results.append(upgrade.recompute(first.service.logbook))
    assert results == [(2, [("trial", "t1", "fail", "pass")], []), None]


def test_a_damaged_stream_stops_no_other(environ, database_url):
    database = as_if_judged(database_url, i1="accepted")
    with database.writing() as connection:
        for (name,) in connection.execute(
            text("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        ).all():
            connection.execute(text(f"DROP TRIGGER {name}"))
        connection.execute(
            text("UPDATE events SET body = body || ' ' WHERE stream = 'trial/t1' AND sequence = 3")
        )
    database.close()
    result = trialbook(environ, "migrate")
    assert result.exit_code == 0 and "inspection 'i1' moved" in result.stdout
    assert "trial/t1: record 3" in result.stderr and "trial/t1" in trialbook(environ, "migrate").stderr
    with serving(environ) as api:
        assert [each["verdict"] for each in api.items("/v1/inspections")] == ["rejected"]
        api.open(id="t2")
        api.open(id="t3")
        page = api.get("/v1/trials?limit=1").json()
        assert ([each["id"] for each in page["items"]], page["next"]) == (["t2"], "t2")
        assert api.get("/v1/trials/t1/metrics").json()["code"] == "broken_chain"
