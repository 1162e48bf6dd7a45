"""Release 0.1, taken from the git history, for the musts that are stated against it."""

import subprocess
import sys
from pathlib import Path

COMMIT = "ced186d"
DROPPED_SINCE = ("leather",)  # what it needs, and this release does not


def start_release(servers):
    folder = servers.folder / "release"
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--constraint", "constraints.txt"]
    subprocess.run([*pip, "--target", "service", *DROPPED_SINCE], cwd=folder, check=True)
    return servers.start(PYTHONPATH=str(folder / "service"), TRIALBOOK_DATABASE_URL="sqlite:///release.db")
