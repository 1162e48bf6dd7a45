"""A trial's records as a file."""

from typing import Annotated, Literal

from fastapi import Depends, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.streams import JSON_LINES, ZIP, attachment, log_download, zip_download
from trialbook.language import Language, preferred_language
from trialbook.service import Service
from trialbook.sheets.export import SheetName
from trialbook.sheets.export.records import export_csv, export_xlsx
from trialbook.trial.stream import Trial

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

router = guarded_router("spreadsheets")


async def _language(
    request: Request,
    lang: Annotated[Language | None, Query(description="By default, that of Accept-Language.")] = None,
) -> Language:
    return lang or preferred_language(request.headers.get("accept-language"))


TheLanguage = Annotated[Language, Depends(_language)]


def _sheets(service: Service, trial: str, format: str, language: Language, sheet: SheetName | None) -> bytes:
    state = service.logbook.past(Trial, trial)
    return export_xlsx(state, language) if format == "xlsx" else export_csv(state, language, sheet)


@router.get(
    "/v1/trials/{trial}/export",
    response_class=Response,
    responses={200: {"content": {JSON_LINES: {}, ZIP: {}, XLSX: {}, "text/csv": {}}}},
)
@needs("viewer")
async def export_trial(
    service: TheService,
    caller: TheCaller,
    trial: TrialId,
    language: TheLanguage,
    format: Literal["jsonl", "xlsx", "csv", "zip"] = "jsonl",
    sheet: Annotated[SheetName | None, Query(description="For CSV: one sheet, not all records.")] = None,
) -> Response:
    """`jsonl` is the whole log with its hashes, which `trialbook verify` checks with no server.
    `zip` has that log, its photos and a signed receipt.

    `xlsx` has the figures, the records as they stand and the corrections; `csv` has the records.
    """
    if format == "jsonl":
        return await run_in_threadpool(log_download, service.logbook, Trial, trial)
    if format == "zip":
        return await zip_download(service, caller.token_id, Trial, trial)
    content = await service.in_worker(caller.token_id, _sheets, trial, format, language, sheet)
    if format == "xlsx":
        return Response(content, media_type=XLSX, headers=attachment(f"{trial}.xlsx"))
    name = f"{trial}-{sheet}.csv" if sheet else f"{trial}.csv"
    return Response(content, media_type="text/csv", headers=attachment(name))
