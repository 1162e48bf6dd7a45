"""The blank workbook that a station can start from."""

import io

from trialbook.language import Language, Text, Words
from trialbook.sheets.cells.units import BASE_UNITS, MEASURES
from trialbook.sheets.cells.words import choices
from trialbook.sheets.fields import FIELDS, KEYS, MACHINE_FIELDS, RECORD_FIELDS, RECORD_SHEETS, SHIFT_FIELDS
from trialbook.sheets.writing import Sheet, new_book, width_of

_LAST_ROW = 9999
_NOT_ASKED = (*KEYS, "reading", "caused_by")
_COLUMNS = {
    "machines": ("machine", *MACHINE_FIELDS),
    "shifts": ("machine", "date", *SHIFT_FIELDS, "reading", "note"),
    "faults": (*KEYS, *(name for name in RECORD_FIELDS["fault_reported"] if name not in _NOT_ASKED)),
}
_WITH_UNIT = Words(en="{name} ({unit})", zh="{name}（{unit}）")  # as the importer reads it back
_CHOOSE = Text("Choose from the list.")


def heading(name: str, language: Language, currency: str | None = None) -> str:
    """A field's heading with its unit, as templates and exports write it."""
    field = FIELDS[name]
    unit = BASE_UNITS.get(MEASURES[field.kind], currency) if field.is_quantity else None
    return (field.heading if unit is None else _WITH_UNIT.fill(name=field.heading, unit=unit)).say(language)


def template(language: Language) -> bytes:
    file = io.BytesIO()
    machines = RECORD_SHEETS["machines"][0].say(language)
    with new_book(file) as book:
        for key, names in _COLUMNS.items():
            headings = [heading(name, language) for name in names]
            page = book.add(Sheet(RECORD_SHEETS[key][0].say(language), headings, ()))
            for column, name in enumerate(names):
                kind, rule = FIELDS[name].kind, dict[str, object](validate="any")
                if kind == "word":
                    words = [word.say(language) for word in choices(name)]
                    rule = {"validate": "list", "source": words, "error_message": _CHOOSE.say(language)}
                elif name == "machine" and key != "machines":
                    # Not enforced: the machine may be enrolled already.
                    rule = {"validate": "list", "source": f"='{machines}'!$A$2:$A$201", "show_error": False}
                if hint := FIELDS[name].hint:
                    rule["input_message"] = hint.say(language)
                if len(rule) > 1:
                    page.data_validation(1, column, _LAST_ROW, column, rule)
                # As text, so that Excel does not turn machine 1-2 into a date.
                style = {"id": "text", "text": "text", "moment": "date"}.get(kind, "")
                width = 40 if name in ("description", "note") else width_of(headings[column])
                page.set_column(column, column, width, book.formats.get(style))
    return file.getvalue()
