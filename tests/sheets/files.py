"""Sheets saved as people save them, and the calls that import them."""

import csv
import io
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path

import openpyxl
import xlwt

from tests.support.client import ok, refused
from trialbook.core.roles import COMMAND_LINE
from trialbook.sheets.describing import describe_causes
from trialbook.sheets.findings import ImportRefused
from trialbook.sheets.importing import Upload, import_file
from trialbook.sheets.options import ImportOptions, options_from
from trialbook.sheets.previewing import preview
from trialbook.web.import_choices import causes_shown

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return rows_of((EXAMPLES / f"{name}.csv").read_text(encoding="utf-8"))


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def as_csv(rows, encoding="utf-8", **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue().encode(encoding)


def typed(cell):
    """As a spreadsheet takes what is typed into it."""
    for convert in (float, date.fromisoformat):
        with suppress(ValueError, TypeError):
            return convert(cell)
    return cell or None


def as_xlsx(sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    if change:
        change(book)
    return saved(book)


def as_xls(sheets, change=None):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy/m/d")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, cell in enumerate(map(typed, row)):
                if cell is not None:
                    sheet.write(r, c, cell, *[dated] * isinstance(cell, date))
    if change:
        change(book.get_sheet(0))
    return saved(book)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def send(api, content, trial="t1", headers=None, **options):
    body = content.encode() if isinstance(content, str) else content
    return api.post(
        f"/v1/trials/{trial}/imports", content=body, params={"enrol": True, **options}, headers=headers
    )


def import_here(api, text):
    """In this process, as the command does, for a test that patches the importer."""
    return import_file(
        api.service.logbook, Upload("t1", text.encode(), ImportOptions(enrol=True), COMMAND_LINE, "en")
    )


def imported(api, content, **options):
    response = send(api, content, **options)
    assert response.is_success, response.text
    return response.json()


def counts(api, content, **options):
    result = imported(api, content, **options)
    return result["added"], result["duplicates"], result["edited"]


def errors(api, content, **options):
    problem = refused(send(api, content, **options), 422, "import_refused")
    return [(each["code"], each["where"]["row"], each["where"]["column"]) for each in problem["errors"]]


def warnings(result):
    return [warning["code"] for warning in result["warnings"]]


def records(api, *keys, trial="t1", type=None):
    """Some fields of each event that is not an enrolment; or, with no keys, all that came from the sheet."""
    events = ok(api.get(f"/v1/trials/{trial}/events", params={"limit": 1000}))["items"][1:]
    events = [
        each for each in events if (each["type"] == type if type else each["type"] != "machine_enrolled")
    ]
    envelope = {"hash", "recorded_at", "stream", "sequence"}
    if not keys:
        return [{key: value for key, value in each.items() if key not in envelope} for each in events]
    return [tuple(each.get(key) for key in keys) for each in events]


def previewed(api, content, options=(), trial="t1", starting=False):
    upload = Upload(trial, content, options_from(options), COMMAND_LINE, "en")
    return preview(api.service.logbook, upload, starting=starting)


def by_first_button(api, content, trial="t1"):
    """As on the page, where a warning may have a button too. Tells whether the file went in."""
    shown = previewed(api, content, trial=trial, starting=True)
    while buttons := [it.remedies[0] for it in chain(*causes_shown(shown)) if not it.needs_choice]:
        assert shown.options.adding(buttons[0]) != shown.options
        shown = previewed(api, content, shown.options.adding(buttons[0]).written(), trial)
    if shown.result:
        import_file(api.service.logbook, Upload(trial, content, shown.options, COMMAND_LINE, "en"))
    return bool(shown.result)


def by_first_remedy(api, content, trial="t1"):
    """As a program would, which stops at a value to fill in. Tells whether the file went in."""
    options = ImportOptions()
    while True:
        try:
            return bool(import_file(api.service.logbook, Upload(trial, content, options, COMMAND_LINE, "en")))
        except ImportRefused as refusal:
            firsts = [cause.remedies[:1] for cause in describe_causes(refusal, "en")]
        if not all(first and not first[0][0].endswith("…") for first in firsts):
            return False
        before, options = options, options.adding(option for first in firsts for option in first[0])
        assert options != before
