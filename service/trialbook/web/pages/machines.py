"""A trial's machines, with the forms that change them."""

from itertools import islice

from fastapi import Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.store.stamps import LOG
from trialbook.trial.model.units import UNIT
from trialbook.trial.stream import Trial
from trialbook.trial.views import listings
from trialbook.web.charts.histories import copy_of, runs_of, timeline_plot
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.pagination import ROWS, PageNumber, Pagination
from trialbook.web.record_rows import standing_records

router = page_router()


@router.get("/trials/{trial}/machines")
@needs("viewer")
@cached(LOG)
def machines_page(
    asked: ThePageRequest, service: TheService, trial: TrialId, page: PageNumber = 1
) -> Response:
    with service.logbook.reading(Trial, trial) as state:
        sequences = sorted(machine.enrolment.sequence for machine in state.machines.values())
        pagination = Pagination.of(len(sequences), page)
        after = min(pagination.cut(sequences), default=1) - 1
        machines = list(islice(listings.machines(state, after), ROWS))
        found = {
            **outline(state)._asdict(),
            "standing": standing_records(state, [m.id for m in machines]),
            "maintenance": {
                m.machine: sum(each.hours for each in state.machines[m.machine].maintenance) / UNIT
                for m in machines
            },
        }
        copy = copy_of(state)
    runs = runs_of(copy)
    plot = timeline_plot({m.machine: runs[m.machine] for m in machines if m.role == "test"}, asked.language)
    return asked.live_page(
        "trial/machines.html",
        {**found, "pagination": pagination, "machines": machines, "timeline_plot": plot},
    )
