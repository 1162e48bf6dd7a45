"""What issuing needs from beyond one stream: the station's name, and the numbers that other reports have."""

from collections.abc import Sequence

from sqlalchemy import Connection

from trialbook.core.errors import ChangedSince
from trialbook.core.streams import Draft, State
from trialbook.inspection.stream import Inspection
from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.logbook.inspections import TRIAL_MOVED, inspection_detail
from trialbook.logbook.writer import Change
from trialbook.store import notes, report_numbers
from trialbook.store.database import Database
from trialbook.topics.context import context_from
from trialbook.topics.issuing import Issuing, ReportIssued, ReportSigned, Station, number_key, number_taken

_FROM_OTHER_LOGS = (*TRIAL_MOVED, "linked_trial_absent", "rejected_before")


def station_of(database: Database) -> Station | None:
    with database.reading() as connection:
        stored = notes.get(connection, "station")
    return None if stored is None else Station.model_validate(stored)


def set_station(database: Database, station: Station) -> None:
    with database.writing() as connection:
        notes.put(connection, "station", station.model_dump())


def context_of(logbook: Logbook, kind: type[State], id: str) -> str:
    """A digest of what a report prints from beyond its log. Call it while no stream is held."""
    warnings = inspection_detail(logbook, id).warnings if kind is Inspection else []
    station = station_of(logbook.database)
    beyond = [each.code for each in warnings if each.code in _FROM_OTHER_LOGS]
    return context_from(station and station.model_dump(), beyond)


def prepare_steps(logbook: Logbook, kind: type[State], id: str, drafts: Sequence[Draft]) -> None:
    """Before the append: complete each signature and issue, and refuse a number that was used, also before a restore."""
    station, context = station_of(logbook.database), context_of(logbook, kind, id)
    with logbook.reading(kind, id) as state:
        own = {number_key(each.number) for each in issuing_of(state).issues}
        stored = {draft.id for draft in drafts if draft.id and state.number_of(draft.id)}
    for index, draft in enumerate(drafts):
        if not isinstance(draft, ReportSigned | ReportIssued) or draft.id in stored:
            continue
        if draft.context not in (None, context):
            message = Text(
                "The name of the testing body or a linked trial has changed since you looked. Read the report again."
            )
            raise ChangedSince("changed_since", message, field="context").at(index)
        # Not as something that the client sent, so a retry is the same event whatever these are then.
        added = vars(draft)
        added["context"] = context
        if isinstance(draft, ReportSigned):
            continue
        with logbook.database.reading() as connection:
            is_taken = report_numbers.is_taken(connection, key := number_key(draft.number))
        if is_taken and key not in own:  # The stream itself refuses a number that its log holds.
            raise number_taken(draft.number).at(index)
        if station:
            added["station"] = station


def take_numbers(connection: Connection, changes: Sequence[Change]) -> None:
    """A listener. It refuses only the loser of a race that `prepare_steps` could not see."""
    for change in changes:
        for event in change.pending.events(("report_issued",)):
            if not report_numbers.take(connection, number_key(event["number"]), event["stream"]):
                raise number_taken(event["number"])


def reserve_numbers(connection: Connection, state: State) -> None:
    """Of an imported log. Another station may have used a number that this one has too."""
    for issue in issuing_of(state).issues:
        report_numbers.take(connection, number_key(issue.number), state.stream(state.id))


def issuing_of(state: State) -> Issuing:
    issuing = state.topics["report_issued"]
    assert isinstance(issuing, Issuing)
    return issuing
