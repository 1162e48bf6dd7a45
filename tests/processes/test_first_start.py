"""What a new user meets: the first start, the README's requests, the demo and an installed wheel."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.client import bearer, ok
from tests.support.servers import TRIALBOOK, process_environ

pytestmark = pytest.mark.drill

ROOT = Path(__file__).parents[2]


def printed_token(server):
    return re.search(r"Admin token.*: (\S+)", server.output)[1]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.parametrize("page", ["README.md", "README.zh-CN.md"])
def test_the_readme_reaches_a_first_mtbf(servers, page):
    server = servers.start(TRIALBOOK_ADMIN_TOKEN="")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    script = next(block for block in blocks if "curl" in block)
    script = re.sub(r"TOKEN=\S+", f"TOKEN={printed_token(server)}", script).replace(
        "http://127.0.0.1:8000", server.url
    )
    output = subprocess.run(["sh", "-e", "-c", script], capture_output=True, text=True, check=True).stdout
    metrics = json.loads(output[output.rindex('{"trial":') :])
    assert (metrics["mtbf_hours"], round(metrics["mtbf_lower_hours"], 2), metrics["verdict"]) == (
        100,
        37.58,
        "pass",
    )


def test_the_token_is_printed_once_and_no_secret_is_logged(servers):
    first = servers.start(TRIALBOOK_ADMIN_TOKEN="")
    token = printed_token(first)
    assert f"Trialbook is at {first.url}" in first.output
    first.stop()

    second = servers.start(TRIALBOOK_ADMIN_TOKEN="", TRIALBOOK_LOG_LEVEL="debug")
    second.api.headers.update(bearer(token))
    made = second.api.token("viewer")
    answer = second.api.get(f"/v1/trials/none?_token={made}", headers={"X-Request-ID": "abc-1"})
    assert answer.headers["x-request-id"] == answer.json()["request_id"] == "abc-1"
    second.stop()
    assert token not in second.output and made not in second.output
    lines = [json.loads(line) for line in second.output.splitlines()[1:]]
    [logged] = [line for line in lines if line["request_id"] == "abc-1"]
    assert (logged["method"], logged["path"], logged["status"]) == ("GET", "/v1/trials/none", 404)


def test_a_busy_port_is_reported_before_the_token_is_spent(servers, tmp_path):
    settings = {"TRIALBOOK_DATABASE_URL": f"sqlite:///{tmp_path}/second.db", "TRIALBOOK_ADMIN_TOKEN": ""}
    second = servers.launch(port=servers.start().port, **settings)
    assert (second.process.wait(30), "Choose another --port" in second.output) == (1, True)
    assert not (tmp_path / "second.db").exists()


def test_the_demo_has_a_trial_of_each_standard_in_a_database_of_its_own(servers, tmp_path):
    demo = servers.start(command=(*TRIALBOOK, "demo"))
    demo.api.headers.update(bearer(printed_token(demo)))
    assert {(each["standard"], each["verdict"]) for each in demo.api.items("/v1/trials")} == {
        ("t-cama-118-2025", "pass"),
        ("t-cama-75-2022", "in_progress"),
        ("jb-t-14649", "fail"),
        ("custom", None),
    }
    assert "made up" in demo.output
    assert (demo.stop(), list(tmp_path.glob("*.db"))) == (0, [])


def test_a_wheel_migrates_and_serves_outside_the_checkout(servers, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    where = [
        sys.executable,
        "-c",
        "from trialbook.store.schema import *; print(alembic_config().get_main_option('script_location'))",
    ]
    assert subprocess.check_output(
        where, env=process_environ({"PYTHONPATH": str(site)}), text=True
    ).startswith(str(site))

    api = servers.start(PYTHONPATH=str(site)).api
    api.open()
    assert api.get("/trials/t1").status_code == 200
    addresses = re.findall(r"""(?:src|href)="([^"]+)\"""", api.get("/docs").text)
    assert len(addresses) == 3 and not any("//" in each for each in addresses)
    assert all(api.get(each).status_code == 200 for each in addresses)
    ok(api.get("/openapi.json"))


def test_help_imports_no_heavy_library():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *TRIALBOOK[1:], "--help"], capture_output=True, text=True
    )
    assert "verify" in result.stdout
    assert not re.search(r"\| +(scipy|numpy|fastapi|sqlalchemy|pydantic)$", result.stderr, re.MULTILINE)
