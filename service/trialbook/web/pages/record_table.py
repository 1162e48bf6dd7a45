"""The record table of an inspection, its results as one types, and its blank sheet for the field."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated

from fastapi import Body, Response
from pydantic import BaseModel

from trialbook.api.bodies import MEGABYTE
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, needs
from trialbook.api.inspections import InspectionId
from trialbook.core.errors import Problem
from trialbook.inspection.decide import fit
from trialbook.inspection.events import ItemRecorded
from trialbook.inspection.findings import Measure, measures
from trialbook.inspection.overview import detail
from trialbook.inspection.questions.values import slips_in
from trialbook.inspection.readings import Exact, take
from trialbook.inspection.scheme import Item
from trialbook.inspection.stream import Inspection
from trialbook.inspection.terms import Terms, merged
from trialbook.language import Language, joined, verbatim
from trialbook.store.stamps import ALL_LOGS
from trialbook.web import record_table
from trialbook.web.page_request import ThePageRequest, page_router, script_router
from trialbook.web.wording import inspection_sentences

router, scripts_router = page_router(), script_router()

_MOST_RECORDS = 1000


class ShownFigure(BaseModel):
    item: str
    name: str
    text: str
    met: bool | None


class Preview(BaseModel):
    """What one record would come to. With a `problem` it cannot be saved, but may have some figures."""

    problem: str | None = None
    field: str | None = None
    conforming: dict[str, bool | None] = {}
    figures: list[ShownFigure] = []
    doubts: list[str] = []


@router.get("/inspections/{inspection}/record")
@needs("engineer")
@cached(ALL_LOGS)
def record_table_page(asked: ThePageRequest, service: TheService, id: InspectionId) -> Response:
    return _page("record/page.html", asked, service, id)


@router.get("/inspections/{inspection}/record-sheet")
@needs("viewer")
@cached(ALL_LOGS)
def record_sheet_page(asked: ThePageRequest, service: TheService, id: InspectionId) -> Response:
    return _page("record/sheet.html", asked, service, id)


def _page(template: str, asked: ThePageRequest, service: TheService, id: str) -> Response:
    with service.logbook.reading(Inspection, id) as inspection:
        whole, scheme = detail(inspection), inspection.scheme
    return asked.page(template, inspection=whole, scheme=scheme, layout=record_table)


@scripts_router.post("/inspections/{inspection}/record/preview")
@needs("engineer", max_bytes=MEGABYTE)
def preview_records(
    asked: ThePageRequest,
    service: TheService,
    id: InspectionId,
    records: Annotated[list[ItemRecorded], Body(max_length=_MOST_RECORDS)],
) -> list[Preview]:
    """The table shows the server's own exact results, so there is no second set of formulas to disagree."""
    with service.logbook.reading(Inspection, id) as inspection:
        terms = inspection.terms
    return [_preview(terms, record, asked.language) for record in records]


def _preview(terms: Terms, sent: ItemRecorded, language: Language) -> Preview:
    try:
        findings = fit(terms, merged({}, sent.model_dump(exclude={"id"}))).findings
    except Problem as problem:
        preview = Preview(problem=problem.message.say(language), field=problem.field)
        found = _so_far(terms, sent)
    else:
        slips = [slip for id, each in findings.items() for slip in slips_in(terms.items[id], each)]
        preview = Preview(
            conforming={id: each.conforming for id, each in findings.items()},
            doubts=[slip.text.say(language) for slip in slips],
        )
        found = {id: each.figures for id, each in findings.items()}
    preview.figures = [_shown(terms.items[id], each, language) for id in found for each in found[id]]
    return preview


def _so_far(terms: Terms, sent: ItemRecorded) -> Mapping[str, list[Measure]]:
    """The figures whose own readings are complete."""
    found: dict[str, list[Measure]] = {}
    readings: dict[str, Exact] = {}
    if sent.item in terms.items:
        for name, values in (sent.readings or {}).items():
            with suppress(Problem):
                readings |= take(terms.items[sent.item], {name: values}, terms.rows, partial=True)
        with suppress(Problem):
            found[sent.item] = measures(terms.items[sent.item], readings)
    return found


def _shown(item: Item, measure: Measure, language: Language) -> ShownFigure:
    figure = item.figure(measure.name)
    parts = [inspection_sentences.value(item, figure, measure), inspection_sentences.entries(figure, measure)]
    text = joined(filter(None, parts), verbatim(" · "))
    return ShownFigure(item=item.id, name=measure.name, text=text.say(language), met=measure.met)
