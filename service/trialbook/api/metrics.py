"""A trial's figures."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.routing import Match
from starlette.types import Scope

from trialbook.api.answers import JSON, KnownAt, Version
from trialbook.api.caching import cached, cached_answer
from trialbook.api.guard import GuardedRoute, TheService, TrialId, guarded_router, needs
from trialbook.api.threads import in_thread
from trialbook.core.inputs import Id
from trialbook.core.times import query_instant
from trialbook.logbook.trials import trial_as_of
from trialbook.service import Service
from trialbook.store import projections
from trialbook.store.stamps import LOG, of_streams
from trialbook.trial.model.rules import Confidence
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics, metrics

router = guarded_router("figures")

_TIME = "A date, a time, or milliseconds since 1970. With no offset it is the trial's local time."
From = Annotated[str | None, Query(alias="from", max_length=64, description=f"Inclusive. {_TIME}")]
To = Annotated[str | None, Query(max_length=64, description=f"Exclusive. {_TIME}")]
MachineId = Annotated[Id | None, Query(description="Only this machine.")]


class _PollRoute(GuardedRoute):
    """Takes only a request with no query. Looking for six absent parameters would be a third of a poll's cost."""

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        return (Match.NONE, {}) if scope["query_string"] else super().matches(scope)


_LOG = of_streams(LOG)
polls_router = APIRouter(route_class=_PollRoute, include_in_schema=False)


@polls_router.get("/v1/trials/{trial}/metrics")
@needs("viewer")
async def poll_metrics(request: Request) -> Response:
    """The stored figures, which need no thread."""
    state, trial = request.app.state, request.path_params["trial"]

    async def compute() -> Response:
        if stored := await state.reads.get(projections.CURRENT, Trial.stream(trial)):
            return Response(stored.figures, media_type=JSON)
        return await in_thread(request, _current, state.service, trial)

    return await cached_answer(request, {"trial": trial}, _LOG, compute)


def _current(service: Service, trial: str) -> Response:
    for entry in service.logbook.entries(Trial, only=[trial]):
        return Response(entry.figures, media_type=JSON)
    raise Trial.not_found(trial)


@router.get("/v1/trials/{trial}/metrics", response_model=Metrics)
@needs("viewer")
@cached(LOG)
def get_metrics(
    service: TheService,
    trial: TrialId,
    machine: MachineId = None,
    start: From = None,
    to: To = None,
    confidence: Annotated[
        Confidence | None, Query(description="For the bounds shown, not the criteria.")
    ] = None,
    version: Version = None,
    known_at: KnownAt = None,
) -> Response:
    """MTBF and its bound, availability, cost rate and the verdict, with every acknowledged write in them."""
    if all(each is None for each in (machine, start, to, confidence, version, known_at)):
        return _current(service, trial)
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        zone = state.terms.zone
        found = metrics(
            state,
            machine=machine,
            start=None if start is None else query_instant(start, zone, "from"),
            end=None if to is None else query_instant(to, zone, "to"),
            confidence=confidence,
        )
    return Response(found.model_dump_json(), media_type=JSON)
