"""A trial's components: their list, the actions taken on them, and their lives."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel

from trialbook.analysis.actions import Action, followed_up
from trialbook.analysis.components import Component, components
from trialbook.analysis.life import Life, life
from trialbook.api.answers import (
    PAGE_SIZE,
    AfterSequence,
    KnownAt,
    Limit,
    Page,
    Version,
    paged,
)
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, guarded_router, needs
from trialbook.core.inputs import Name
from trialbook.logbook.trials import trial_as_of
from trialbook.service import Service
from trialbook.store.stamps import LOG
from trialbook.trial.model.rules import Confidence
from trialbook.trial.views.snapshot import Snapshot, snapshot

router = guarded_router("analysis")

Level = Annotated[Confidence | None, Query(description="By default the trial's own.")]


class ComponentList(BaseModel):
    items: list[Component]


def _copy(service: Service, trial: str, version: int | None, known_at: str | None) -> Snapshot:
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        return snapshot(state)


@router.get("/v1/trials/{trial}/components")
@needs("viewer")
@cached(LOG)
def list_components(
    service: TheService, trial: TrialId, version: Version = None, known_at: KnownAt = None
) -> ComponentList:
    """Those on the list and those that records name, after merging, with the most faults first."""
    return ComponentList(items=components(_copy(service, trial, version, known_at)))


@router.get("/v1/trials/{trial}/actions", response_model=Page[Action, int])
@needs("viewer")
@cached(LOG)
def list_actions(
    service: TheService,
    trial: TrialId,
    confidence: Level = None,
    after: AfterSequence = 0,
    limit: Limit = PAGE_SIZE,
    version: Version = None,
    known_at: KnownAt = None,
) -> dict[str, Any]:
    """The corrective actions, each with the hours and recurrences since, and whether it is shown to work."""
    copy = _copy(service, trial, version, known_at)
    return paged(followed_up(copy, confidence, after), limit, lambda action: action.sequence)


@router.get("/v1/trials/{trial}/life")
@needs("viewer")
@cached(LOG)
def get_life(
    service: TheService,
    trial: TrialId,
    component: Annotated[Name, Query(description="Any of its names.", examples=["conveyor chain"])],
    confidence: Level = None,
    version: Version = None,
    known_at: KnownAt = None,
) -> Life:
    """The Weibull life of one component: β, η and B10 with bounds, and the points of a probability plot."""
    return life(_copy(service, trial, version, known_at), component, confidence)
