"""The station's name, and how far a report is on its way to being issued."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import Body
from pydantic import BaseModel, Field

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, guarded_router, needs
from trialbook.api.inspections import InspectionId
from trialbook.core.hash_chain import Event
from trialbook.inspection.stream import Inspection
from trialbook.language import Text
from trialbook.logbook.issuing import set_station, station_of
from trialbook.logbook.second_look import Outside, outside_of, slips_of
from trialbook.service import Service
from trialbook.store.stamps import ALL_LOGS, LOG, STATION
from trialbook.topics.issuing import Station, Step
from trialbook.topics.particulars import Particulars
from trialbook.trial.stream import Trial

router = guarded_router("reports")

_EXAMPLES = [{"name": "Made-up County Test Station", "address": "1 Field Road"}]


class Signature(BaseModel):
    step: Step
    sequence: int
    recorded_at: str
    recorded_by: str


class Withdrawal(BaseModel):
    reason: str
    sequence: int
    recorded_at: str
    recorded_by: str


class IssuedReport(BaseModel):
    number: str
    version: int = Field(description="Of the log. Ask for the report or the receipt of this version.")
    issued_at: str
    issued_by: str
    replaces: str | None
    replaced_by: str | None
    withdrawal: Withdrawal | None
    in_force: bool
    signatures: list[Signature]


class IssuingView(BaseModel):
    particulars: Particulars
    signatures: list[Signature] = Field(
        description="Those that stand on the report that is to be issued next."
    )
    lacking: list[str] = Field(description="What stands in the way of issuing that one.")
    reports: list[IssuedReport] = Field(description="Oldest first.")
    warnings: list[str] = Field(description="What warrants a second look before anyone signs.")
    context: str = Field(description="A digest of what the report prints from beyond its log.")


def issuing_view(state: Trial | Inspection, outside: Outside, slips: Sequence[Text]) -> IssuingView:
    def signatures(events: tuple[Event, ...]) -> list[Signature]:
        return [Signature.model_validate(each) for each in events]

    issuing, context, current = state.issuing, outside.context, state.issuing.current(state)
    successors = {each.event.get("replaces"): each.number for each in issuing.issues}
    return IssuingView(
        particulars=state.particulars.stated,
        signatures=signatures(issuing.signatures(state, context)),
        lacking=[text.en for _, text in issuing.lacking(state, context)],
        warnings=[each.en for each in (*outside.stops, *slips)],
        context=context,
        reports=[
            IssuedReport(
                number=each.number,
                version=each.version,
                issued_at=each.event["recorded_at"],
                issued_by=each.event["recorded_by"],
                replaces=each.event.get("replaces"),
                replaced_by=successors.get(each.number),
                withdrawal=Withdrawal.model_validate(taken)
                if (taken := issuing.withdrawals.get(each.number))
                else None,
                in_force=each is current,
                signatures=signatures(each.signatures),
            )
            for each in issuing.issues
        ],
    )


def _view(service: Service, kind: type[Trial | Inspection], id: str) -> IssuingView:
    outside = outside_of(service.logbook, kind, id)
    with service.logbook.reading(kind, id) as state:
        return issuing_view(state, outside, slips_of(state, service.standards))


@router.get("/v1/trials/{trial}/issuing")
@needs("viewer")
@cached(LOG, STATION)
def get_issuing(service: TheService, trial: TrialId) -> IssuingView:
    """The report's particulars, who has signed it, what it lacks, and the reports that were issued."""
    return _view(service, Trial, trial)


@router.get("/v1/inspections/{inspection}/issuing")
@needs("viewer")
@cached(ALL_LOGS, STATION)
def get_inspection_issuing(service: TheService, id: InspectionId) -> IssuingView:
    """As for a trial."""
    return _view(service, Inspection, id)


@router.get("/v1/station")
@needs("viewer")
@cached(STATION)
def get_station(service: TheService) -> Station | None:
    """The name and address on this installation's reports. Null until they are set."""
    return station_of(service.database)


@router.put("/v1/station")
@needs("admin")
def put_station(service: TheService, station: Annotated[Station, Body(examples=_EXAMPLES)]) -> Station:
    """Reports that are already issued keep the name that they were issued under."""
    set_station(service.database, station)
    return station
