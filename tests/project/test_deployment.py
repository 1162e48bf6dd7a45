"""The files in deploy/, and the instructions for installing. No container engine or systemd is run."""

import json
import os
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from tests.support.postgres import free_port
from tests.support.servers import wait_for
from trialbook.trial.views.series import SeriesRow

ROOT = Path(__file__).parents[2]


def text_of(path):
    return (ROOT / path).read_text(encoding="utf-8")


def test_the_units_home_is_its_own_folder_which_protecthome_leaves_open():
    unit = text_of("deploy/trialbook.service")
    [state] = re.findall("^StateDirectory=(.+)", unit, re.M)
    assert f"Environment=HOME=/var/lib/{state}" in unit.splitlines()


def test_compose_passes_its_settings_to_the_service_and_the_proxy():
    services = yaml.safe_load(text_of("deploy/compose.yaml"))["services"]
    assert services["trialbook"]["env_file"] == ".env"
    assert set(re.findall(r"\{\$(\w+)", text_of("deploy/Caddyfile"))) == set(services["proxy"]["environment"])


@pytest.mark.drill
@pytest.mark.skipif(not (shutil.which("caddy") or os.environ.get("CI")), reason="caddy is not installed")
@pytest.mark.parametrize("tls", ["", "tls internal"])
def test_caddy_serves_an_ip_address_that_is_not_its_own_to_a_client_with_its_root(tmp_path, tls):
    environ = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "DOMAIN": "127.0.0.2", "TLS": tls}
    adapt = ["caddy", "adapt", "--adapter", "caddyfile", "--config", ROOT / "deploy/Caddyfile"]
    config, port = json.loads(subprocess.check_output(adapt, env=environ)), free_port()
    # It listens on loopback only, and installs nothing on this machine.
    config["admin"] = {"disabled": True}
    config["apps"]["pki"] = {"certificate_authorities": {"local": {"install_trust": False}}}
    [server] = config["apps"]["http"]["servers"].values()
    server |= {"listen": [f"127.0.0.1:{port}"], "automatic_https": {"disable_redirects": True}}
    (tmp_path / "caddy.json").write_text(json.dumps(config))

    def shakes_hands():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as plain:
            phone = ssl.create_default_context(
                cafile=tmp_path / ".local/share/caddy/pki/authorities/local/root.crt"
            )
            with phone.wrap_socket(plain, server_hostname="127.0.0.2") as secure:
                return secure.getpeercert()["subjectAltName"]

    with subprocess.Popen(["caddy", "run", "--config", tmp_path / "caddy.json"], env=environ) as caddy:
        try:
            assert wait_for(shakes_hands, 30) == (("IP Address", "127.0.0.2"),)
        finally:
            caddy.kill()


def test_every_instruction_to_install_trialbook_keeps_to_the_pinned_versions():
    pages = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md"), ROOT / "deploy/Dockerfile"]
    commands = [each for page in pages for each in re.findall(r"pip install [^`\n]*", text_of(page))]
    assert commands
    assert [each for each in commands if "constraints.txt" not in each] == []


def test_the_power_query_makes_every_figure_and_no_other_column_a_decimal_number():
    [listed] = re.findall(r"Table.ColumnNames\(Rows\), \{(.*?)\}", text_of("docs/dashboards.md"))
    others = {
        name
        for name, field in SeriesRow.model_fields.items()
        if field.annotation not in (int, float, float | None)
    }
    assert set(json.loads(f"[{listed}]")) == others
