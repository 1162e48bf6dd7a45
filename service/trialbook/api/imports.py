"""Spreadsheets in."""

from typing import Annotated, Any

import orjson
from fastapi import Query, Request, Response

from trialbook.api.answers import JSON, PAGE_SIZE, AfterSequence, Limit, Page, paged
from trialbook.api.caching import cached
from trialbook.api.errors import MEDIA_TYPE, problem_response
from trialbook.api.exports import XLSX, TheLanguage
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.api.streams import attachment
from trialbook.core.inputs import Id
from trialbook.core.roles import Caller
from trialbook.language import Language, Text, preferred_language
from trialbook.service import Service
from trialbook.sheets.describing import describe_causes
from trialbook.sheets.export.template import template
from trialbook.sheets.findings import ImportRefused
from trialbook.sheets.history import PastImport, past_imports
from trialbook.sheets.importing import Upload, import_file
from trialbook.sheets.limits import MAX_FILE_BYTES
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.result import ImportResult
from trialbook.sheets.undoing import Asking, Undo, UndoResult, undo_import
from trialbook.store.stamps import LOG

router = guarded_router("spreadsheets")

_A_FILE = {
    "required": True,
    "content": {
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        "text/csv": {
            "schema": {"type": "string"},
            "example": "Machine,Date,Engine hours\nA,2025-06-01,7.5\n",
        },
    },
}


def _import(service: Service, upload: Upload) -> ImportResult:
    return import_file(service.logbook, upload)


def _undo(
    service: Service, trial: str, id: str, body: Undo, caller: Caller, language: Language, asking: Asking
) -> UndoResult:
    return undo_import(service.logbook, trial, id, body, caller, language, asking)


@router.post(
    "/v1/trials/{trial}/imports",
    status_code=201,
    response_model=ImportResult,
    responses={200: {"model": ImportResult, "description": "A dry run, or nothing was new."}},
    openapi_extra={"requestBody": _A_FILE},
)
@needs("engineer", max_bytes=MAX_FILE_BYTES)
async def import_sheets(
    request: Request,
    service: TheService,
    caller: TheCaller,
    trial: TrialId,
    options: Annotated[ImportOptions, Query()],
) -> Response:
    """The body is a CSV, TSV, xlsx or xls file. It lands whole or not at all, and adds only what is new."""
    language = preferred_language(request.headers.get("accept-language"))
    upload = Upload(trial, await request.body(), options, caller, language)
    try:
        result = await service.in_worker(caller.token_id, _import, upload, size=len(upload.content))
    except ImportRefused as refused:
        answer = problem_response(request, refused)
        causes = [cause.model_dump() for cause in describe_causes(refused, language)]
        document = orjson.loads(bytes(answer.body)) | {"causes": causes}
        return Response(orjson.dumps(document), answer.status_code, media_type=MEDIA_TYPE)
    return Response(result.model_dump_json(), 201 if result.id else 200, media_type=JSON)


@router.get("/v1/trials/{trial}/imports", response_model=Page[PastImport, int])
@needs("viewer")
@cached(LOG)
def list_imports(
    service: TheService, trial: TrialId, after: AfterSequence = 0, limit: Limit = PAGE_SIZE
) -> dict[str, Any]:
    """The imports that stored something, in the order of the log."""
    later = (each for each in past_imports(service.logbook, trial) if each.sequence > after)
    return paged(later, limit, lambda each: each.sequence)


@router.post(
    "/v1/trials/{trial}/imports/{id}/undo",
    status_code=201,
    responses={200: {"model": UndoResult, "description": "A dry run, or nothing was left to void."}},
)
@needs("engineer")
async def undo(
    request: Request,
    response: Response,
    service: TheService,
    caller: TheCaller,
    trial: TrialId,
    id: Id,
    body: Undo,
    asking: Annotated[Asking, Query()],
) -> UndoResult:
    """Voids the records that the import added, all at once. Those on which later records rest are kept."""
    language = preferred_language(request.headers.get("accept-language"))
    result = await service.in_worker(caller.token_id, _undo, trial, id, body, caller, language, asking)
    response.status_code = 201 if result.voided and not asking.dry_run else 200
    return result


@router.get("/v1/import-template", response_class=Response, responses={200: {"content": {XLSX: {}}}})
@needs("viewer")
def import_template(language: TheLanguage) -> Response:
    """A blank workbook for machines, shifts and faults, with drop-downs."""
    name = Text("trial-records.xlsx").say(language)
    return Response(template(language), media_type=XLSX, headers=attachment(name))
