"""After a restore, `merge` overrides no later decision, and no report number is used again."""

import re
from contextlib import contextmanager

import pytest

from tests.support.client import refused, serving
from tests.support.commands import trialbook
from tests.support.events import (
    amend,
    answer,
    close,
    correct,
    enrol,
    fault,
    rename,
    repair,
    ruling,
    shift,
    void,
)
from tests.support.issuing import STEPS, TRIAL, issue, issued, post, settle, sign

pytestmark = pytest.mark.drill

SEASON = [enrol(), *(shift(10, 8, id=f"s{day}", on=f"2026-06-{day:02}") for day in range(1, 21))]
UNRELATED = {"related": False, "unrelated_reason": "external"}


def broke(id, **fields):
    return fault(id=id, component=id, on="2026-06-05", **fields)


@pytest.fixture
def backup(environ, folder):
    with serving(environ) as api:
        api.open()
        api.record(*SEASON, *(broke(id, repair_hours=0) for id in "abcde"), broke("f", repair_hours=13))
        api.record(
            repair("a", id="r", hours=1, on="2026-06-05"), void("f"), broke("g", repair_hours=13, **UNRELATED)
        )
    [made] = folder.glob("*.db")
    return made


@contextmanager
def lost_branch(environ, backup, export):
    with serving(environ) as api:
        yield api
        export.write_bytes(api.get(f"{TRIAL}/export").content)
    assert trialbook(environ, "restore", backup).exit_code == 0


def left_out(result):
    return re.findall(r"Left out: record \d+ of the file \(\w+, '(\w+)'\)", result.stderr)


def test_each_later_decision_stands_and_the_lost_one_is_listed(environ, backup, tmp_path):
    resent = correct("s3", note="Dry") | {"id": "resent"}
    rivals = {
        "time": (correct("r", hours=2), correct("r", hours=40)),
        "ruling": (ruling("b", **UNRELATED), ruling("b", "serious")),
        "class": (correct("c", severity="minor"), ruling("c")),
        "void": (void("s1"), correct("s1", work_hours=9)),
        "repaired": (void("d"), repair("d", hours=1, on="2026-06-05")),
        "answered": (correct("g", repair_hours=1.3), answer("31-long_repair")),
        "limit": (amend(rules={"min_mtbf_hours": 30}), amend(rules={"min_mtbf_hours": 35})),
        "name": (rename("A", "B"), rename("A", "C")),
    }
    with lost_branch(environ, backup, export := tmp_path / "t1.jsonl") as api:
        api.record(*(lost | {"id": id} for id, (lost, _) in rivals.items()))
        api.record(correct("b", description="Bent"), repair("c", hours=0.5, on="2026-06-05"), resent)
        api.record(correct("s3", note="Wet"), correct("s2", note="Early") | {"id": "early"})
        api.record(newer := correct("s2", note="Late") | {"id": "newer"})
    with serving(environ) as api:
        api.record(*(later for _, later in rivals.values()), resent, newer)
        for added in (3, 0):
            result = trialbook(environ, "merge", export)
            assert (result.exit_code, result.stdout) == (1, f"trial/t1: records added: {added}.\n")
            assert left_out(result) == [*rivals, "early"]
        assert re.search(r"1 h → 2 h.*which stands.*1 h → 40 h", result.stderr)
        figures = api.metrics()
        assert [figures[name] for name in ("faults", "operating_hours", "repair_hours", "verdict")] == [
            5,
            200,
            41.5,
            "fail",
        ]
        assert api.items(f"{TRIAL}/events")[-1]["changes"] == {"note": "Wet"}


def test_of_two_lost_branches_the_later_stands_whichever_is_merged_first(environ, backup, tmp_path):
    for hours in (2, 40):
        with lost_branch(environ, backup, tmp_path / f"{hours}.jsonl") as api:
            api.record(correct("r", hours=hours))
    assert [trialbook(environ, "merge", tmp_path / f"{hours}.jsonl").exit_code for hours in (2, 40)] == [0, 0]
    with serving(environ) as api:
        assert api.metrics()["repair_hours"] == 40


@pytest.mark.parametrize("known_from", ["the database", "a later backup", "an export"])
def test_a_report_number_is_not_used_again_after_a_restore(environ, backup, folder, tmp_path, known_from):
    with serving(environ) as api:
        api.record(close())
        issued(api, TRIAL, "R-1")
        (export := tmp_path / "t1.jsonl").write_bytes(api.get(f"{TRIAL}/export").content)
    if known_from != "the database":
        (tmp_path / "trialbook.db").unlink()
    if known_from != "a later backup":
        max(folder.glob("*.db")).unlink()
    assert trialbook(environ, "restore", backup).exit_code == 0
    with serving(environ) as api:
        api.record(broke("h", repair_hours=1), close())
        if known_from == "an export":
            trialbook(environ, "merge", export)
        settle(api, TRIAL)
        api.record(*map(sign, STEPS))
        refused(post(api, TRIAL, issue("r-1")), 409, "report_number_taken")
        assert [post(api, TRIAL, issue("R-2", id="again")).status_code for _ in range(2)] == [201, 200]
