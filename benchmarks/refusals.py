"""`python -m benchmarks.refusals`: the server's time and memory to refuse a bulky body, against parsing it.

Each body goes to a new server. Time is CPU time, and memory is the rise in the peak, both with any child
processes. It needs Linux.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import SETTINGS, Targets, settled
from benchmarks.usage import Usage
from tests.api.bulky import BODIES, many
from tests.support.servers import Servers


def refuse(server, bulky, body):
    server.api.post(bulky.path, content=many(10, "{}"))  # loads what any refusal needs
    with Usage(server.process.pid) as usage:
        before = usage.peak_megabytes()
        assert server.api.post(bulky.path, content=body).json()["code"] == bulky.code
        return usage.cpu_seconds(), usage.peak_megabytes() - before


def main():
    targets = Targets()
    for name, bulky in BODIES.items():
        body = bulky.body()
        start = time.process_time()
        json.loads(body)
        parsing = time.process_time() - start
        with tempfile.TemporaryDirectory() as folder, Servers(SETTINGS, Path(folder)) as servers:
            seconds, megabytes = refuse(settled(servers.start()), bulky, body)
        found = f"json.loads {parsing:.2f} s  refused {seconds:.2f} s  +{megabytes:.0f} MB"
        print(f"{name:<44}{len(body) / 2**20:5.1f} MB  {found}", flush=True)
        # A body that parses in no time is given the time of a quick one of 10 MB.
        targets.at_most(f"{name}: time", seconds / max(parsing, 0.1), 4)
        targets.at_most(f"{name}: memory", megabytes, 200, "MB")
    sys.exit(0 if targets.show() else 1)


if __name__ == "__main__":
    main()
