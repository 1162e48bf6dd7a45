"""A trial's faults, with the forms that change them."""

from fastapi import Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.api.metrics import MachineId
from trialbook.store.stamps import LOG
from trialbook.trial.figures import windows
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import machine_named
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.pagination import PageNumber, Pagination
from trialbook.web.record_rows import fault_rows

router = page_router()


@router.get("/trials/{trial}/faults")
@needs("viewer")
@cached(LOG)
def faults_page(
    asked: ThePageRequest,
    service: TheService,
    trial: TrialId,
    page: PageNumber = 1,
    machine: MachineId = None,
    unrepaired: bool = False,
) -> Response:
    with service.logbook.reading(Trial, trial) as state:
        ids = [id for _, id in reversed(state.shown_faults())]
        if machine is not None:
            machine_named(state, machine)
            ids = [id for id in ids if state.fault(id).machine == machine]
        if unrepaired:
            still_open = {group.cause.id for group in windows.open_at(state, windows.AFTER_ALL)}
            ids = [id for id in ids if id in still_open]
        pagination = Pagination.of(len(ids), page)
        shown = {
            "pagination": pagination,
            "found": len(ids),
            "machine": machine,
            "unrepaired": unrepaired,
        }
        shown = {**outline(state)._asdict(), **fault_rows(state, pagination.cut(ids)), **shown}
    return asked.live_page("trial/faults.html", shown)
