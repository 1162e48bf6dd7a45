"""Which import a record came with."""

from trialbook.core.hash_chain import Event

IMPORTED = "row-"
"""How the id of a record made from a row begins."""


def import_of(event: Event) -> str | None:
    """Events of the first release name no import, but those of one import share their time of recording."""
    if "import_id" in event:
        return str(event["import_id"])
    return "".join(filter(str.isalnum, event["recorded_at"])) if event["id"].startswith(IMPORTED) else None
