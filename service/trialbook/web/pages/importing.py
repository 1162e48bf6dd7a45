"""Importing sheets into a trial."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from trialbook.api.disconnects import while_connected
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.core.inputs import Id
from trialbook.core.roles import Caller
from trialbook.language import Language, verbatim
from trialbook.logbook.trials import trial_card
from trialbook.service import Service
from trialbook.sheets.cells.text import text_of
from trialbook.sheets.files.decoding import ENCODINGS
from trialbook.sheets.findings import Place, offer
from trialbook.sheets.history import past_imports
from trialbook.sheets.importing import Upload
from trialbook.sheets.limits import MAX_FILE_BYTES
from trialbook.sheets.options import ImportOptions, options_from
from trialbook.sheets.previewing import preview
from trialbook.sheets.undoing import Asking, Undo, UndoResult, undo_import
from trialbook.web import import_choices
from trialbook.web.import_effects import effects_of
from trialbook.web.outline import outline_of
from trialbook.web.page_request import ThePageRequest, page_router, script_router
from trialbook.web.templating import render

router = page_router()
scripts_router = script_router()


class Choosing(ImportOptions):
    guess: bool = False
    guessed: list[str] = Field([], description="The options that an earlier preview guessed, as NAME=VALUE.")
    remembered: list[str] = Field(
        [], description="Those that it took from the last sheet with these headings."
    )
    effect_of: list[str] = Field(
        [], description="A remedy whose effect is to be shown, however long the file is."
    )
    drop: list[str] = Field([], description="Options to take back, as NAME=VALUE.")


@router.get("/trials/{trial}/import")
@needs("engineer")
def import_page(asked: ThePageRequest, service: TheService, trial: TrialId) -> Response:
    imports = past_imports(service.logbook, trial)[::-1]
    return asked.page("trial/import.html", imports=imports, **outline_of(service.logbook, trial))


@scripts_router.post("/trials/{trial}/import-preview")
@needs("engineer", max_bytes=MAX_FILE_BYTES)
async def import_preview(
    request: Request,
    asked: ThePageRequest,
    service: TheService,
    trial: TrialId,
    choosing: Annotated[Choosing, Query()],
) -> dict[str, str]:
    """The sheet with its controls and the API's dry run, as HTML; the options that they stand for; and the guesses."""
    options = options_from(option for option in choosing.written() if option not in choosing.drop)
    upload = Upload(trial, await request.body(), options, asked.caller, asked.language)
    job = service.in_worker(asked.caller.token_id, _preview, upload, choosing, size=len(upload.content))
    return await while_connected(request, job)


@scripts_router.post("/trials/{trial}/imports/{id}/undo-preview")
@needs("engineer")
async def undo_preview(
    asked: ThePageRequest, service: TheService, trial: TrialId, id: Id
) -> dict[str, object]:
    """What the undo would do, as HTML, and the version that this holds for."""
    result = await service.in_worker(
        asked.caller.token_id, _try_undo, trial, id, asked.caller, asked.language
    )
    html = render("trial/import-undo.html", asked.language, {"result": result})
    return {"html": html, "seen": result.version, "voided": result.voided}


def _try_undo(service: Service, trial: str, id: str, caller: Caller, language: Language) -> UndoResult:
    return undo_import(service.logbook, trial, id, Undo(reason="-"), caller, language, Asking(dry_run=True))


def _preview(service: Service, upload: Upload, choosing: Choosing) -> dict[str, str]:
    card = trial_card(service.logbook, upload.trial)
    shown = preview(service.logbook, upload, starting=choosing.guess)
    standing, guessed = shown.options.written(), {*choosing.guessed, *shown.guessed}
    shown.guessed = [each for each in standing if each in guessed]
    shown.remembered = [each for each in standing if each in (*choosing.remembered, *shown.remembered)]
    offered = import_choices.remedies_shown(shown)
    effects = effects_of(service.logbook, upload, shown, offered, tuple(choosing.effect_of))
    marks = [*(f"guessed={it}" for it in shown.guessed), *(f"remembered={it}" for it in shown.remembered)]
    context = {
        "shown": shown,
        "effects": effects,
        "trial": card,
        "choices": import_choices,
        "encodings": ENCODINGS,
    }
    context |= {"offer": offer, "place": Place, "text_of": text_of, "verbatim": verbatim}
    # Until the file can be read at all, there is nothing to guess from.
    again = ["guess=true"] if choosing.guess and not shown.layouts else []
    return {
        "html": render("trial/import-preview.html", upload.language, context),
        "query": import_choices.query([*standing, *again]),
        "guesses": import_choices.query(marks),
    }
