"""What `trialbook demo` shows. Filling it takes a second, so each test looks at much."""

import re

import pytest

from tests.support.commands import trialbook
from tests.web.reading import read, words
from trialbook.demo.fill import fill

pytestmark = pytest.mark.drill


@pytest.fixture
def demo(api):
    fill(api.service)
    return api


def test_the_running_trial_has_an_outlook_and_the_list_says_why_one_failed(demo):
    # 3 machines of 200 h allow 3 faults at 185 h each; 28 days of 5 + 5.5 + 4.5 h are run.
    outlook = "After 420 h with 2 counted faults, the trial can still pass. In the 180 h left it can absorb 1 more fault."
    assert f"{outlook} The chance that it meets the MTBF limit is about" in read(demo, "/trials/tiller")
    review = read(demo, "/trials/tiller/review")
    assert all(
        each in review for each in ("demo witness objects", "sent again", "left out as unrelated", "Ruling")
    )
    # (60 + 93) hm² over 1.2 m, for 2 machines.
    assert "Fail Work before first fault 63.75, below 80" in read(demo, "/")
    fixes = read(demo, "/trials/improvement/actions")
    assert "Shown to work" in fixes
    assert "Not yet shown to work" in fixes
    assert "mix old and new" in read(demo, "/trials/improvement/components")


def test_an_inspections_report_comes_from_the_command_line_and_verifies_as_it_says(
    demo, environ, tmp_path, monkeypatch
):
    api = "/v1/inspections/harvester-type"
    written = trialbook(environ, "report", "--inspection", "harvester-type", "--lang", "zh").stdout
    assert written == demo.get(f"{api}/report?lang=zh").text
    assert "草" not in words(written)
    draft = trialbook(environ, "report", "--inspection", "harvester-type", "--lang", "en", "--version", 2)
    assert "Undecided (draft)" in words(draft.stdout)
    assert "no inspection 'other'" in trialbook(environ, "report", "--inspection", "other").stderr

    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.jsonl").write_bytes(demo.get(f"{api}/export").content)
    result = trialbook(environ, *re.search(r"trialbook (verify \S+ --head \w+)", words(written))[1].split())
    assert (result.exit_code, '"verdict": "accepted"' in result.stdout) == (0, True)
