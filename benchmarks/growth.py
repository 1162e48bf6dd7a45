"""Whether a poll or an append costs more in a trial of 100,000 events than in one of 100."""

from contextlib import closing
from itertools import cycle
from statistics import median

from benchmarks.histories import fill, long_history
from benchmarks.measuring import Bare, program, timed
from tests.notify.receivers import LOOPBACK, HttpReceiver, subscribe
from tests.support.events import shift

SHORT_TRIAL = 100
APPENDS_TO_EACH = 5  # so that a short trial stays near its size


def costs(send, trial, number):
    append = timed(send, f"/v1/trials/{trial}/events", shift(0.001, id=f"new-{number}"))
    return {"poll": timed(send, f"/v1/trials/{trial}/metrics"), "append": append}


def growth(bench, targets):
    sizes, receiver = bench.sizes, bench.enter_context(closing(HttpReceiver()))
    small, large = bench.new_trialbook(**LOOPBACK), bench.trialbook(**LOOPBACK)
    short_trials = [f"short-{number}" for number in range(sizes.samples // APPENDS_TO_EACH)]
    for trial in short_trials:
        fill(small, trial, long_history(SHORT_TRIAL - 1))
    fill(large, "large", long_history(sizes.large_trial - 1))
    for server in (small, large):  # so that appends also look for what to announce
        subscribe(server.api, receiver, topics=["alert"])
    to_small, to_large = (Bare(server, program(server.api.token("operator"))) for server in (small, large))
    trials = cycle(short_trials)
    pairs = [(costs(to_small, next(trials), n), costs(to_large, "large", n)) for n in range(sizes.samples)]
    for work in ("poll", "append"):
        short, long = (median(pair[side][work] for pair in pairs) for side in (0, 1))
        name = f"{work} at {sizes.large_trial:,} events, against {SHORT_TRIAL}"
        targets.at_most(name, long / short, 1.5, note=f"{1000 * long:.2f} ms and {1000 * short:.2f} ms")
