"""What programs, Grafana and browsers ask for, against the empty route and the peer."""

from benchmarks.histories import SEASON_DAYS, SEASON_START
from benchmarks.load import POLL, Clients
from benchmarks.measuring import Bare, browser, program, side_by_side
from tests.support.client import ADMIN_TOKEN


def _milliseconds(days):
    """Grafana's range moves with the clock, so no two of its requests are alike."""
    return f"{int(SEASON_START.timestamp() + days * 86_400) // 100 + 1}NOW"


DAILY = f"/v1/trials/{{}}/series?step=day&from={_milliseconds(0)}&to={_milliseconds(SEASON_DAYS)}"
DASHBOARD = "/trials/{}"


def reads(bench, targets):
    def readers(server, headers, path=POLL):
        """They have asked for everything once before."""
        clients, send = Clients(server, headers, bench.trials, path), Bare(server, headers)
        for each in clients.paths:
            send(each.replace("NOW", "00000"))
        return clients.run

    empty, peer = (readers(bench.baseline(name), program(ADMIN_TOKEN)) for name in ("empty", "peer"))
    sqlite, postgres = bench.trialbook(), bench.trialbook("PostgreSQL")
    token = sqlite.api.token("viewer")
    works = {
        "poll": readers(sqlite, program(token)),
        "daily series": readers(sqlite, program(token), DAILY),
        "dashboard": readers(sqlite, browser(sqlite, token), DASHBOARD),
    }
    polls = {"SQLite": works["poll"], "PostgreSQL": readers(postgres, program(postgres.api.token("viewer")))}
    to_empty = side_by_side(empty, works, bench.sizes.rounds)
    to_peer = side_by_side(peer, polls, bench.sizes.rounds)
    targets.rate("poll, against an empty route", to_empty["poll"], 0.4, 0.9)
    targets.rate("poll, against the peer", to_peer["SQLite"], 1.2, 3)
    targets.rate("poll on PostgreSQL, against the peer", to_peer["PostgreSQL"], 1, 3)
    targets.rate("daily series, against an empty route", to_empty["daily series"], 0.2, 0.5)
    targets.rate("dashboard, against an empty route", to_empty["dashboard"], 0.1, 0.3)
