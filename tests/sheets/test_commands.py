import json
import shlex

import openpyxl
import pytest

from tests.sheets.files import EXAMPLES
from tests.support.client import ADMIN_TOKEN, HARVESTER
from tests.support.commands import trialbook

SHIFTS, FAULTS = EXAMPLES / "shifts-zh.csv", EXAMPLES / "faults-zh.csv"


def test_sheets_go_from_no_database_to_a_verdict_and_out_again(environ, tmp_path):
    opening = ("--standard", HARVESTER, "--enrol")
    preview = trialbook(environ, "import", SHIFTS, "--trial", "t1", *opening, "--dry-run").stdout
    assert "E  作业面积(亩) → area_hm2 [亩]: 19.5 = 1.3" in preview
    assert "There is no trial" in trialbook(environ, "import", SHIFTS, "--trial", "t1").stderr
    trialbook(environ, "import", SHIFTS, "--trial", "t1", *opening)
    done = trialbook(environ, "import", FAULTS, "--trial", "t1").stdout
    assert "MTBF (h): 50\n" in done
    assert "Verdict: Pass" in done
    trialbook(environ, "export", "--trial", "t1", "-o", tmp_path / "t1.xlsx")
    again = trialbook(
        environ, "import", tmp_path / "t1.xlsx", "--trial", "t2", "--standard", HARVESTER, "--json"
    )
    assert json.loads(again.stdout)["metrics"]["mtbf_hours"] == 50


@pytest.mark.drill
def test_a_sheet_goes_to_a_running_server(servers, tmp_path):
    server, elsewhere = servers.start(), {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path}/none.db"}
    remote = ("--trial", "试验 1", "--url", server.url, "--token", ADMIN_TOKEN)
    refusal = trialbook(elsewhere, "import", SHIFTS, *remote, "--standard", HARVESTER)
    assert (refusal.exit_code, "Row 2, column A" in refusal.stderr) == (1, True)
    assert refusal.stderr.endswith(" --enrol\n")
    assert "Added 25" in trialbook(elsewhere, "import", SHIFTS, *remote, "--enrol", "--skip-rows", "2").stdout
    assert server.api.metrics("试验 1")["logged_hours"] == 192.5
    assert trialbook(elsewhere, "export", *remote, "--format", "csv").stdout.count("GZ-01") == 25
    server.kill()
    assert "did not answer" in trialbook(elsewhere, "import", SHIFTS, *remote).stderr


def test_a_sheet_needs_its_trial(environ):
    assert "Give --trial" in trialbook(environ, "import", SHIFTS).stderr


def test_the_template_needs_no_database(environ, tmp_path):
    trialbook(environ, "export", "--template", "--lang", "zh", "-o", tmp_path / "blank.xlsx")
    assert openpyxl.load_workbook(tmp_path / "blank.xlsx").sheetnames == ["样机", "班次记录", "故障记录"]


def test_a_refusal_gives_each_cause_once_and_ends_with_a_command_that_works(environ, tmp_path):
    log = tmp_path / "a log.csv"
    log.write_text(
        "Truck,When,Severity\n" + "".join(f"T{n % 3},2025-06-{n:02},general\n" for n in range(1, 13))
    )
    refusal = trialbook(environ, "import", log, "--trial", "t1", "--standard", "custom")
    assert (refusal.exit_code, refusal.stderr.count("is not enrolled"), "(×3)" in refusal.stderr) == (
        1,
        1,
        True,
    )
    name, *arguments = shlex.split(refusal.stderr.splitlines()[-1])
    assert (name, "Counted faults: 12\n" in trialbook(environ, *arguments).stdout) == ("trialbook", True)


def test_a_refusal_lists_ways_that_can_be_copied(environ, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("Data,Equipamento,Horimetro,Litros\n2025-06-01,A,100,40\n2025-06-02,A,108,35\n")
    command = ("import", log, "--trial", "t1", "--standard", "custom", "--enrol")
    refusal = trialbook(environ, *command).stderr
    columns = "--column Equipamento=machine --column Data=date --column Horimetro=reading"
    assert f"add {columns}\n" in refusal
    assert "or --column Litros=ignore\n" in refusal
    assert "--column '…'" not in refusal
