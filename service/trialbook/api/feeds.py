"""Series and Prometheus gauges, for dashboards."""

import re
from typing import Annotated, Any, Literal

import orjson
from fastapi import Depends, Query, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from trialbook.api.answers import JSON, KnownAt, Version
from trialbook.api.caching import cached
from trialbook.api.gauges import Gauges
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.metrics import From, MachineId, To
from trialbook.api.streams import attachment
from trialbook.core.times import query_instant
from trialbook.logbook.trials import trial_as_of
from trialbook.sheets.writing import Sheet, write_csv
from trialbook.store.stamps import ALL_LOGS, DELIVERIES, LOG
from trialbook.trial.model.periods import Step
from trialbook.trial.stream import Trial
from trialbook.trial.views.series import Series, SeriesRow, period_totals

router = guarded_router("feeds")

_CSV = "text/csv"
_PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8"
_OR_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {_CSV: {"schema": {"type": "string"}}}}}
_MILLISECONDS = re.compile("[1-8][0-9]{12}")
_QUARTER_HOUR = 900_000


async def _span(start: From = None, to: To = None) -> tuple[str | None, str | None]:
    """Grafana's range moves with the clock. Widened to quarter hours, it touches the same days in every zone."""
    if start and to and _MILLISECONDS.fullmatch(start) and _MILLISECONDS.fullmatch(to) and start < to:
        return str(int(start) - int(start) % _QUARTER_HOUR), str(int(to) + -int(to) % _QUARTER_HOUR)
    return start, to


async def _format(
    request: Request,
    format: Annotated[
        Literal["json", "csv"] | None,
        Query(description="By default JSON, unless Accept begins with text/csv."),
    ] = None,
) -> str:
    return format or ("csv" if request.headers.get("accept", "").startswith(_CSV) else "json")


@router.get("/v1/trials/{trial}/series", response_model=Series, responses=_OR_CSV)
@needs("viewer")
@cached(LOG)
def get_series(
    service: TheService,
    trial: TrialId,
    format: Annotated[str, Depends(_format)],
    span: Annotated[tuple[str | None, str | None], Depends(_span)],
    step: Step = "week",
    machine: MachineId = None,
    version: Version = None,
    known_at: KnownAt = None,
) -> Response:
    """A row for each whole day or week that the range touches, with its own and the cumulative figures."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        first, end = (
            None if sent is None else query_instant(sent, state.terms.zone, field)
            for sent, field in zip(span, ("from", "to"), strict=True)
        )
        totals = period_totals(state, step, first, end, machine)
    series = totals.series()
    if format == "json":
        return Response(orjson.dumps(series), media_type=JSON)
    rows = (list(row.values()) for row in series["items"])
    content = write_csv(Sheet("series", list(SeriesRow.model_fields), rows))
    return Response(content, headers=attachment(f"{trial}-by-{step}.csv"), media_type=_CSV)


@router.get("/metrics", response_class=PlainTextResponse)
@needs("viewer")
@cached(ALL_LOGS, DELIVERIES)
def get_gauges(service: TheService, caller: TheCaller) -> Response:
    """Prometheus gauges for each trial that the token may see. An undefined figure is left out."""
    deliveries = service.notifier.delivery_counts() if caller.has("admin") else {}
    gauges = Gauges(service.logbook.entries(Trial, only=caller.trials), deliveries)
    return Response(generate_latest(gauges), media_type=_PROMETHEUS)
