"""What people said of a sheet's columns, kept for the next sheet with the same headings."""

from hashlib import blake2b

import orjson

from trialbook.sheets.cells.words import is_word
from trialbook.sheets.options import ImportOptions, scoped
from trialbook.sheets.tables.contents import Contents
from trialbook.store import notes
from trialbook.store.database import Database

# Nothing that is about one file or one trial, such as its rows, its year or its machines' names.
_OF_THE_FORM = ("column=", "event=", "date_order=", "decimal=", "heading_row=")


def remember(database: Database, contents: Contents, options: ImportOptions, trial: str, id: str) -> None:
    lasting = [
        option
        for option in options.written()
        if option.startswith(_OF_THE_FORM)
        or (option.startswith("default=") and scoped(option.partition("=")[2])[1:3] == (None, "severity"))
        or (option.startswith("read_as=") and is_word("severity", option.rpartition("=")[2]))
    ]
    if lasting and (name := _note_name(contents)):
        with database.writing() as connection:
            notes.put(connection, name, lasting)
            notes.put(connection, _made_by(trial, id), [name, lasting])


def forget(database: Database, trial: str, id: str) -> None:
    """An import is often undone because its choices were wrong. Other choices made since then stay."""
    with database.writing() as connection:
        if made := notes.get(connection, _made_by(trial, id)):
            name, lasting = made
            notes.swap(connection, name, lasting, [])


def recall(database: Database, contents: Contents) -> list[str]:
    if not (name := _note_name(contents)):
        return []
    with database.reading() as connection:
        return list(notes.get(connection, name) or ())


def _made_by(trial: str, id: str) -> str:
    return f"import choices by/{blake2b(orjson.dumps([trial, id]), digest_size=16).hexdigest()}"


def _note_name(contents: Contents) -> str | None:
    layouts = sorted({layout for layout in contents.layouts if any(layout)})
    return f"import choices/{blake2b(orjson.dumps(layouts), digest_size=16).hexdigest()}" if layouts else None
