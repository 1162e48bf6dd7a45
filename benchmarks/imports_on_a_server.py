"""One server previews, imports, imports again and undoes a made-up sheet of 100,000 rows, while another trial is polled.

Run from the project's root: python -m benchmarks.imports_on_a_server [shifts|faults|stops]
"""

import argparse
import threading
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import SETTINGS, settled
from benchmarks.sheets import SUFFIXES, saved
from benchmarks.usage import Usage
from tests.support.client import RemoteClient
from tests.support.servers import Servers

ROWS = 100_000


def watched(server, step, route, **sent):
    """Prints a row. The CPU time and the memory are those of the server and its child processes together."""
    done, waits = threading.Event(), [0.0]

    def poll():
        with closing(RemoteClient(server.url)) as api:
            while not done.wait(0.1):
                start = time.perf_counter()
                api.metrics("other")
                waits.append(time.perf_counter() - start)

    poller = threading.Thread(target=poll)
    with Usage(server.process.pid) as usage:
        poller.start()
        try:
            answer = server.api.post(route, timeout=600, **sent).raise_for_status().json()
        finally:
            done.set()
            poller.join()
        seconds, megabytes = usage.cpu_seconds(), usage.peak_megabytes()
    print(f"| {step} | {seconds:.0f} | {megabytes:.0f} | {max(waits):.2f} |", flush=True)
    return answer


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.imports_on_a_server")
    parser.add_argument("sheet", nargs="?", choices=SUFFIXES, default="stops")
    kind = parser.parse_args().sheet
    print("| step | CPU (s) | peak (MB) | slowest poll (s) |\n|---|---|---|---|")
    with TemporaryDirectory() as folder, Servers(SETTINGS, Path(folder)) as servers:
        server = settled(servers.start())
        for trial in ("t", "other"):
            server.api.open("custom", id=trial)
        file = {"content": saved(Path(folder), kind, ROWS).read_bytes(), "params": {"enrol": True}}
        assert 'id="store"' in watched(server, "preview", "/trials/t/import-preview", **file)["html"]
        first, _ = (watched(server, step, "/v1/trials/t/imports", **file) for step in ("first", "again"))
        watched(server, "undo", f"/v1/trials/t/imports/{first['id']}/undo", json={"reason": "A test"})


if __name__ == "__main__":
    main()
