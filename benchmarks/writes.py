"""Durable appends, against the peer."""

from functools import partial

from benchmarks.load import Writers
from benchmarks.measuring import program, side_by_side
from tests.support.client import ADMIN_TOKEN


def writes(bench, targets):
    def operators(server):
        return Writers(server, program(server.api.token("operator")), bench.trials)

    def compared(contenders, **options):
        runs = {name: partial(each.run, bench.sizes.seconds, **options) for name, each in contenders.items()}
        return side_by_side(partial(peer.run, bench.sizes.seconds, **options), runs, bench.sizes.rounds)

    peer = Writers(bench.baseline("peer"), program(ADMIN_TOKEN), bench.trials)
    ours = {database: operators(bench.trialbook(database)) for database in ("SQLite", "PostgreSQL")}
    alone = compared({"SQLite": ours["SQLite"]}, connections=1)
    together = compared(ours)
    targets.rate("32 writers, against the peer", together["SQLite"], 1.2, 3)
    targets.rate("32 writers on PostgreSQL, against the peer", together["PostgreSQL"], 1, 3)
    targets.rate("one writer, against the peer", alone["SQLite"], 0.35, 1)
