"""QR labels to print and stick on the machines. A label holds only an address, and signs nobody in."""

from typing import Annotated
from urllib.parse import quote

from fastapi import Query, Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.store.stamps import LOG
from trialbook.trial.stream import Trial
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.pagination import PageNumber, Pagination
from trialbook.web.qr_codes import qr_image
from trialbook.web.templating import path

router = page_router()

Origin = Annotated[str | None, Query(pattern=r"^https?://[A-Za-z0-9_.:\[\]-]{1,260}$")]


@router.get("/trials/{trial}/labels")
@needs("viewer")
@cached(LOG)
def labels_page(
    asked: ThePageRequest, service: TheService, trial: TrialId, origin: Origin = None, page: PageNumber = 1
) -> Response:
    """`origin` is the address at which phones reach this server. The page's script finds it out."""
    with service.logbook.reading(Trial, trial) as state:
        context = outline(state)._asdict()
        running = [machine.id for machine in state.machines.values() if machine.totals.running]
    pagination = Pagination.of(len(running), page)
    codes = {
        machine: qr_image(f"{origin}{path('field', trial)}#shift/{quote(machine, safe='')}")
        for machine in (pagination.cut(running) if origin else ())
    }
    return asked.page("field/labels.html", **context, origin=origin, codes=codes, pagination=pagination)
