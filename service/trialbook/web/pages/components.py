"""A trial's components with their lives, and the corrective actions on them."""

from fastapi import Response

from trialbook.analysis.actions import followed_up
from trialbook.analysis.analysis import analyse
from trialbook.analysis.components import components
from trialbook.analysis.life import life
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.core.inputs import Name
from trialbook.core.questions import record_number
from trialbook.store.stamps import LOG
from trialbook.trial.stream import Trial
from trialbook.trial.views.snapshot import snapshot
from trialbook.web.charts.probability_charts import weibull_chart
from trialbook.web.outline import numbers, outline
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.pagination import PageNumber, Pagination
from trialbook.web.wording import action_sentences

FAULTS_OFFERED = 20
router = page_router()


@router.get("/trials/{trial}/components")
@needs("viewer")
@cached(LOG)
def components_page(
    asked: ThePageRequest,
    service: TheService,
    trial: TrialId,
    component: Name | None = None,
    page: PageNumber = 1,
) -> Response:
    with service.logbook.reading(Trial, trial) as state:
        found, copy = outline(state)._asdict(), snapshot(state)
    known = components(copy)
    pagination = Pagination.of(len(known), page)
    chosen = life(copy, component or known[0].component) if known else None
    context = {
        **found,
        "known": known,
        "shown": pagination.cut(known),
        "pagination": pagination,
        "listed": copy.components.offered,
        "life": chosen,
        "life_plot": chosen and weibull_chart(chosen, asked.language),
        "analysis": analyse(copy),
    }
    return asked.live_page("analysis/components.html", context)


@router.get("/trials/{trial}/actions")
@needs("viewer")
@cached(LOG)
def actions_page(asked: ThePageRequest, service: TheService, trial: TrialId) -> Response:
    with service.logbook.reading(Trial, trial) as state:
        found, copy = outline(state)._asdict(), snapshot(state)
        named = numbers(state, (id for each in copy.actions for id in each.get("faults", ())))
        machines = [id for id, machine in state.machines.items() if not machine.enrolment.spare]
    faults = sorted(group.cause for machine in copy.machines for group in machine.groups)
    context = {
        **found,
        "actions": list(followed_up(copy)),
        "action_sentences": action_sentences,
        "numbers": named | {fault.id: record_number(fault.sequence) for fault in faults},
        "known": components(copy),
        "machines": machines,
        "latest_faults": faults[::-1][:FAULTS_OFFERED],
    }
    return asked.live_page("analysis/actions.html", context)
