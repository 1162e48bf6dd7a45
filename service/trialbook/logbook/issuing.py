"""What issuing needs from beyond one stream: the station's name, and the numbers that other reports have."""

from collections.abc import Sequence

from sqlalchemy import Connection

from trialbook.core.streams import Draft, State
from trialbook.logbook.book import Logbook
from trialbook.logbook.writer import Change
from trialbook.store import notes, report_numbers
from trialbook.store.database import Database
from trialbook.topics.issuing import Issuing, ReportIssued, Station, number_key, number_taken


def station_of(database: Database) -> Station | None:
    with database.reading() as connection:
        stored = notes.get(connection, "station")
    return None if stored is None else Station.model_validate(stored)


def set_station(database: Database, station: Station) -> None:
    with database.writing() as connection:
        notes.put(connection, "station", station.model_dump())


def prepare_issue(logbook: Logbook, kind: type[State], id: str, drafts: Sequence[Draft]) -> None:
    """Before the append: copy the station in, and refuse a number that was used, also before a restore."""
    station = station_of(logbook.database)
    for index, draft in enumerate(drafts):
        if isinstance(draft, ReportIssued):
            with logbook.database.reading() as connection:
                is_taken = report_numbers.is_taken(connection, number_key(draft.number))
            with logbook.reading(kind, id) as state:
                # The stream itself tells a retry from a second use of a number that its log holds.
                if is_taken and not issuing_of(state).named(draft.number):
                    raise number_taken(draft.number).at(index)
            if station:
                # Not as something that the client sent, so a retry is the same event whatever the station is then.
                vars(draft)["station"] = station


def take_numbers(connection: Connection, changes: Sequence[Change]) -> None:
    """A listener. It refuses only the loser of a race that `prepare_issue` could not see."""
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
