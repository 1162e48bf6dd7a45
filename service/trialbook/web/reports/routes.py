"""The reports, as routes of the API."""

from typing import Annotated, Any

from fastapi import Query, Response
from fastapi.responses import HTMLResponse

from trialbook.api.answers import Version
from trialbook.api.caching import cached
from trialbook.api.exports import TheLanguage
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.inspections import InspectionId
from trialbook.api.streams import attachment
from trialbook.inspection.stream import Inspection
from trialbook.store.stamps import ALL_LOGS, LOG, PHOTOS, REPORT_FILES, STATION
from trialbook.trial.stream import Trial
from trialbook.web.page_request import ReportRoute, paper_response
from trialbook.web.reports.files import Format, ReportFile, Which, report_file

DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_FORMATS: dict[int | str, dict[str, Any]] = {200: {"content": {DOCX: {}}}}

trials_router, inspections_router = guarded_router("trials"), guarded_router("inspections")
trials_router.route_class = inspections_router.route_class = ReportRoute


Number = Annotated[str | None, Query(max_length=64, description="An issued report, as it was.")]
Unissued = Annotated[bool, Query(description="The report as it would be issued next.")]


def _response(file: ReportFile, format: Format) -> Response:
    if format == "html":
        return paper_response(file.content)
    return Response(
        file.content, media_type=DOCX, headers={**attachment(file.name), "Cache-Control": "no-store"}
    )


@trials_router.get("/v1/trials/{trial}/report", response_class=HTMLResponse, responses=_FORMATS)
@needs("viewer")
@cached(LOG, STATION, PHOTOS, REPORT_FILES)
async def get_report(
    service: TheService,
    caller: TheCaller,
    trial: TrialId,
    language: TheLanguage,
    format: Format = "html",
    version: Version = None,
    number: Number = None,
    unissued: Unissued = False,
) -> Response:
    """One self-contained HTML file for A4, or a Word file. Until it is issued, it says that it is not."""
    which = Which(version, number, unissued)
    file = await service.in_worker(caller.token_id, report_file, Trial, trial, which, language, format)
    return _response(file, format)


@inspections_router.get(
    "/v1/inspections/{inspection}/report", response_class=HTMLResponse, responses=_FORMATS
)
@needs("viewer")
@cached(ALL_LOGS, STATION, PHOTOS, REPORT_FILES)
async def get_inspection_report(
    service: TheService,
    caller: TheCaller,
    id: InspectionId,
    language: TheLanguage,
    format: Format = "html",
    version: Version = None,
    number: Number = None,
    unissued: Unissued = False,
) -> Response:
    """As for a trial."""
    which = Which(version, number, unissued)
    file = await service.in_worker(caller.token_id, report_file, Inspection, id, which, language, format)
    return _response(file, format)
