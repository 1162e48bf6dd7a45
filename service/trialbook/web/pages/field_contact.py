"""What the field log's script tells the server and asks of it."""

from typing import Annotated, Any

from fastapi import Response
from pydantic import Field

from trialbook.api.guard import TheService, TrialId, needs
from trialbook.core.inputs import Id, Input
from trialbook.core.streams import MAX_EVENTS
from trialbook.logbook.phones import Held
from trialbook.topics.photos import Sha256
from trialbook.trial.stream import Trial
from trialbook.web.field_changes import changes_to
from trialbook.web.field_facts import facts, own_records
from trialbook.web.page_request import PageRequest, ThePageRequest, script_router
from trialbook.web.templating import static_url

router = script_router()


class Contact(Input):
    phone: Id
    held: Held


class Kept(Input):
    """The ids of the events that a phone has made, and the hashes of its photos."""

    ids: Annotated[list[Id], Field(max_length=MAX_EVENTS)]
    photos: Annotated[list[Sha256], Field(max_length=MAX_EVENTS)]
    about: list[Id] = Field([], max_length=MAX_EVENTS, description="Others' records that its events name.")


def _standing(asked: PageRequest, head: str) -> str:
    """While this stays the same, so do the facts. After a restore a version can come twice, but not a head."""
    return f"{head} {asked.caller.token_id} {static_url()}"


@router.post("/trials/{trial}/field-contact")
@needs("operator", takes_field_key=True)
def field_contact(
    asked: ThePageRequest, service: TheService, trial: TrialId, sent: Contact
) -> dict[str, str]:
    head = service.logbook.head(Trial, trial)
    service.phones.note_contact(trial, sent.phone, asked.caller, sent.held)
    return {"standing": _standing(asked, head.hash)}


@router.post("/trials/{trial}/field-facts")
@needs("operator", takes_field_key=True)
def field_facts(asked: ThePageRequest, service: TheService, trial: TrialId, kept: Kept) -> dict[str, Any]:
    """The facts, and which of the phone's events they include."""
    ids = [*kept.ids, *kept.about]
    with service.logbook.reading(Trial, trial) as state:
        found = {**facts(state), **own_records(state, ids, asked.caller)}
        changes = changes_to(state, kept.ids, set(kept.photos), asked.language)
        head, version = state.head, state.version
    return {
        **found,
        "standing": _standing(asked, head),
        "changes": changes,
        "holds": [*service.phones.on_log(trial, ids, version), *(each["event"]["id"] for each in changes)],
        "lacking_photos": service.phones.lacking_photos(trial, kept.photos),
    }


@router.get("/trials/{trial}/field-facts")
@needs("operator")
def bare_field_facts(service: TheService, trial: TrialId, response: Response) -> dict[str, Any]:
    """For the page of release 0.1, which a phone uses once more after an upgrade."""
    response.headers["Cache-Control"] = "no-store"
    with service.logbook.reading(Trial, trial) as state:
        return facts(state)
