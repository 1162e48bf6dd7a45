"""Trials, with their machines and faults."""

from typing import Annotated, Any

from fastapi import Body, Response

from trialbook.api.answers import PAGE_SIZE, AfterId, AfterSequence, KnownAt, Limit, Page, Version, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.metrics import MachineId
from trialbook.logbook.trials import open_trial, trial_as_of, trial_cards
from trialbook.store.stamps import ALL_LOGS, LOG
from trialbook.trial.model.events import NewTrial
from trialbook.trial.views import listings
from trialbook.trial.views.listings import FaultView, MachineView
from trialbook.trial.views.metrics import machine_named
from trialbook.trial.views.overview import TrialCard, TrialDetail, detail

router = guarded_router("trials")

_EXAMPLES = [
    {"id": "t1", "standard": "t-cama-118-2025", "name": "4GD-10 harvester", "timezone": "Asia/Shanghai"},
    {"id": "fleet", "standard": "custom", "rules": {"min_mtbf_hours": 100, "judge_on": "lower_bound"}},
]


@router.post(
    "/v1/trials", status_code=201, responses={200: {"model": TrialDetail, "description": "A repeat."}}
)
@needs("engineer")
def create_trial(
    service: TheService,
    caller: TheCaller,
    response: Response,
    new: Annotated[NewTrial, Body(examples=_EXAMPLES)],
) -> TrialDetail:
    """Open a trial. Its rules are copied into its first event."""
    if not open_trial(service.logbook, service.standards, service.settings.timezone, new, caller):
        response.status_code = 200
    with trial_as_of(service.logbook, new.id) as state:
        return detail(state)


@router.get("/v1/trials", response_model=Page[TrialCard, str])
@needs("viewer")
@cached(ALL_LOGS)
def list_trials(
    service: TheService, caller: TheCaller, after: AfterId = None, limit: Limit = PAGE_SIZE
) -> Any:
    """Trials by id, with their headline figures."""
    cards = trial_cards(service.logbook, after or "", limit + 1, caller.trials)
    return paged(cards, limit, lambda card: card.id)


@router.get("/v1/trials/{trial}")
@needs("viewer")
@cached(LOG)
def get_trial(
    service: TheService, trial: TrialId, version: Version = None, known_at: KnownAt = None
) -> TrialDetail:
    """A trial with its rules, and every deviation from its standard."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        return detail(state)


@router.get("/v1/trials/{trial}/machines", response_model=Page[MachineView, int])
@needs("viewer")
@cached(LOG)
def list_machines(
    service: TheService,
    trial: TrialId,
    after: AfterSequence = 0,
    limit: Limit = PAGE_SIZE,
    version: Version = None,
    known_at: KnownAt = None,
) -> Any:
    """The machines, in the order of their enrolment."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        return paged(listings.machines(state, after), limit, lambda each: each.sequence)


@router.get("/v1/trials/{trial}/faults", response_model=Page[FaultView, int])
@needs("viewer")
@cached(LOG)
def list_faults(
    service: TheService,
    trial: TrialId,
    machine: MachineId = None,
    after: AfterSequence = 0,
    limit: Limit = PAGE_SIZE,
    version: Version = None,
    known_at: KnownAt = None,
) -> Any:
    """Every fault that was reported: whether it counts, why not, its repairs and its history."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        if machine is not None:
            machine_named(state, machine)
        return paged(listings.faults(state, after, machine), limit, lambda each: each.sequence)
