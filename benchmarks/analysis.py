"""How an analysis grows with its trial, and what it does to polls and appends meanwhile.

Run from the project's root: python -m benchmarks.analysis
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median, quantiles

from benchmarks.measuring import SETTINGS, settled, timed
from benchmarks.usage import Usage
from tests.support.client import RemoteClient, ok
from tests.support.events import enrol, fault, shift
from tests.support.servers import Servers

MOST_GROWTH = 15
ROUNDS = 15
READERS = 8


def made_up_fleet(api, trial, machines):
    """Ten shifts and ten faults a machine. Half of the faults leave their age to be estimated."""
    rng = random.Random(1)
    events = []
    for number in range(machines):
        name, hours = f"m{number}", rng.uniform(8, 20)
        events.append(enrol(name))
        for day in range(1, 11):
            on = f"2025-06-{day:02}"
            age = {"at_hours": rng.uniform(0.1, 10 * hours)} if day % 2 else {}
            events += [
                shift(hours, 7, name, on=on, shift_hours=22, mass_t=70, fuel_kg=90),
                fault(machine=name, on=on, component=f"c{rng.randrange(50)}", repair_hours=1, **age),
            ]
    api.open("custom", trial)
    for start in range(0, len(events), 2000):
        api.record(*events[start : start + 2000], trial=trial)


def analyse(api, trial):
    api.get(f"/v1/trials/{trial}/analysis").raise_for_status()


def fresh_analysis(api, trial):
    """An append first, so that no kept answer serves."""
    api.record(shift(0.1, machine="m0"), trial=trial)
    return timed(lambda: analyse(api, trial))


def latencies(api, duration):
    calls = {
        "poll": lambda: ok(api.get("/v1/trials/large/metrics")),
        "append": lambda: api.record(shift(0.001, machine="m1"), trial="large"),
    }
    found, end = {name: [] for name in calls}, time.monotonic() + duration
    while time.monotonic() < end:
        for name, call in calls.items():
            found[name].append(timed(call))
    return found


def latencies_beside_analyses(server, duration):
    end = time.monotonic() + duration

    def keep_analysing():
        with RemoteClient(server.url) as reader:
            while time.monotonic() < end:
                analyse(reader, "large")

    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(keep_analysing) for _ in range(READERS)]
        found = latencies(server.api, duration)
        for reader in readers:
            reader.result()
    return found


def main():
    with tempfile.TemporaryDirectory() as folder, Servers(SETTINGS, Path(folder)) as servers:
        server = settled(servers.start())
        api = server.api
        made_up_fleet(api, "small", 100)
        made_up_fleet(api, "large", 1000)
        rounds = [(fresh_analysis(api, "small"), fresh_analysis(api, "large")) for _ in range(ROUNDS)]
        small, large = map(median, zip(*rounds, strict=True))
        kept = median(timed(lambda: analyse(api, "large")) for _ in range(ROUNDS))
        idle = latencies(api, 3)
        with Usage(server.process.pid) as usage:
            busy = latencies_beside_analyses(server, 6)
            used = (
                f"{usage.cpu_seconds():.1f} s of CPU time in 6 s, and at most {usage.peak_megabytes():.0f} MB"
            )

    print(f"analysis of 1,000 faults on 100 machines:    {1000 * small:.1f} ms")
    print(
        f"analysis of 10,000 faults on 1,000 machines: {1000 * large:.1f} ms; asked again, {1000 * kept:.1f} ms"
    )
    print(f"ten times the trial costs {large / small:.1f} times as much (at most {MOST_GROWTH})")
    print(f"beside {READERS} readers who analyse the large trial without a pause:")
    for name, times in busy.items():
        usual, slow = median(times), quantiles(times, n=100)[-1]
        print(
            f"  {name}: median {1000 * usual:.1f} ms (idle {1000 * median(idle[name]):.1f} ms), "
            f"{usual / large:.1%} of one analysis; 99th percentile {slow / large:.1%}"
        )
    print(f"  the server and its child processes took {used}")
    return large / small <= MOST_GROWTH


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
