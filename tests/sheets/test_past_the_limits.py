"""What happens where a workbook needs too much memory, and where Excel has no more rows."""

import io

import openpyxl
import pytest

from tests.sheets.files import as_xlsx, example, imported, send
from tests.support.client import refused
from tests.support.events import enrol, shift
from trialbook.sheets import writing
from trialbook.sheets.export.records import export_xlsx
from trialbook.trial.stream import Trial


def test_the_workbook_reader_is_capped(trial):
    stray = as_xlsx({"S": example("shifts-en")}, lambda book: book["S"].cell(100_000, 500, "x"))
    refused(send(trial, stray), 413, "too_many_cells")
    assert imported(trial, as_xlsx({"S": example("shifts-en")}))["added"]


@pytest.mark.parametrize(("shifts", "lengths"), [(3, [3]), (4, [3, 1]), (7, [3, 3, 1])])
def test_an_export_goes_on_in_another_sheet_after_the_last_row(trial, monkeypatch, shifts, lengths):
    monkeypatch.setattr(writing, "EXCEL_ROWS", 4)
    trial.record(enrol(), *(shift(n + 1, on=f"2025-06-0{n + 1}") for n in range(shifts)))
    content = export_xlsx(trial.service.logbook.past(Trial, "t1"), "en")
    pages = [page for page in openpyxl.load_workbook(io.BytesIO(content)) if page.title.startswith("Shifts")]
    assert [page.title for page in pages] == ["Shifts", "Shifts (2)", "Shifts (3)"][: len(lengths)]
    assert [page.max_row - 1 for page in pages] == lengths
    assert {page["A1"].value for page in pages} == {"Machine"}
    assert [row[2] for page in pages for row in list(page.values)[1:]] == list(range(1, shifts + 1))
