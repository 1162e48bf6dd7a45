"""A limit cannot be half added."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from trialbook.trial.model.limits import LIMIT_ON, LIMITS
from trialbook.trial.model.rules import RULE_NAMES, Rules
from trialbook.trial.views.metrics import Metrics
from trialbook.trial.views.names import FIGURE_NAMES

ROOT = Path(__file__).parents[2]
PLAN = {"planned_hours", "min_work_hours", "min_area_hm2_per_m"}
METHOD = {"confidence", "judge_on", "time_basis", "fatal_fails"}
COST_LIMIT = """
class Cost(Limit):
    rule, name, unit = "max_cost_pct", Text("cost limit"), "%"
    figures = ("parts_cost_rate_pct",)
    gauge = ("cost_limit_ratio", "The most that passes.")
    at_most = True

    def value(self, totals, rules):
        return formulas.parts_cost_rate_pct(totals.parts_cost, totals.machines_cost, totals.without_cost)

    def met(self, totals, rules, amount):
        return 100 * totals.parts_cost <= amount * totals.machines_cost

LIMITS += (Cost(),)
"""


def test_every_rule_is_a_limit_unless_it_is_of_the_plan_or_the_method():
    assert set(Rules.model_fields) - PLAN - METHOD == {limit.rule for limit in LIMITS}
    assert list(Rules.model_fields) == list(RULE_NAMES)


def test_every_limit_judges_a_figure_that_is_shown_in_its_unit():
    for figure, limit in LIMIT_ON.items():
        assert figure in Metrics.model_fields
        assert FIGURE_NAMES[figure].unit == limit.unit


@pytest.mark.drill
def test_one_more_limit_needs_only_its_class_and_its_field(tmp_path):
    shutil.copytree(ROOT / "migrations", tmp_path / "migrations")
    model = shutil.copytree(ROOT / "service/trialbook", tmp_path / "service/trialbook") / "trial/model"
    for file, before, added in (
        (model / "limits.py", "LIMIT_ON =", COST_LIMIT),
        (model / "rules.py", "    confidence: Confidence", "    max_cost_pct: Amount | None = None\n"),
    ):
        file.write_text(file.read_text("utf-8").replace(before, added + before), "utf-8")
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            f"--basetemp={tmp_path / 'run'}",
            "tests/trial/one_more_limit.py",
        ],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "service")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
