"""A trial as a workbook or a CSV table. Its records can be imported again, and give the same figures."""

import io
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from typing import get_args

from trialbook.core.hash_chain import Event
from trialbook.core.roles import entered_by
from trialbook.core.times import has_time
from trialbook.language import Language, Text, pgettext
from trialbook.sheets.cells.words import written
from trialbook.sheets.export import SheetName
from trialbook.sheets.export.summaries import corrections_sheet, figures_sheet
from trialbook.sheets.export.template import heading
from trialbook.sheets.fields import FIELDS, RECORD_FIELDS, RECORD_SHEETS, event_key
from trialbook.sheets.writing import Sheet, Value, new_book, write_csv
from trialbook.trial.model.records import Fault, Reading, Record, fields
from trialbook.trial.state import TrialState
from trialbook.trial.views.listings import fault_view

_COUNTED, _RECORDED_BY = pgettext("column of yes or no", "Counted"), Text("Recorded by")
# Programs read columns by their place, so those that the first release lacked come after all of its own.
_ADDED = {"repair_logged": ("finished",), "maintenance_logged": RECORD_FIELDS["maintenance_logged"]}
_STANDINGS = {
    None: pgettext("the fault counts", "yes"),
    "consequence": Text("with its first cause"),
    "unrelated": Text("no: unrelated"),
    "past_cut": Text("no: past the cut"),
    "minor_in_batch": Text("no: minor, in batch production"),
}


def export_xlsx(trial: TrialState, language: Language) -> bytes:
    file, exporter = io.BytesIO(), _Exporter(trial, language)
    with new_book(file) as book:
        for name in get_args(SheetName):
            book.add(exporter.sheet(name))
    return file.getvalue()


def export_csv(trial: TrialState, language: Language, name: SheetName | None = None) -> bytes:
    """One sheet, or else every record in one table."""
    exporter = _Exporter(trial, language)
    return write_csv(exporter.sheet(name) if name else exporter.records("", list(RECORD_FIELDS)))


class _Exporter:
    def __init__(self, trial: TrialState, language: Language) -> None:
        self._trial, self._language = trial, language
        self._records = sorted(trial.records.values(), key=lambda record: record[:2])
        # A fraction of a second can tell on which meter a reading was taken, and nothing else.
        self._exact = any(isinstance(each, Reading) and each.new_value is not None for each in self._records)

    def sheet(self, name: SheetName) -> Sheet:
        if name == "figures":
            return figures_sheet(self._trial, self._language)
        if name == "corrections":
            return corrections_sheet(self._trial, self._language)
        title, types = RECORD_SHEETS[name]
        return self.records(title.say(self._language), types)

    def records(self, title: str, types: Sequence[str]) -> Sheet:
        own = [name for each in types for name in RECORD_FIELDS[each] if name not in _ADDED.get(each, ())]
        first = dict.fromkeys([own[0], "date", *own, "type", "id"])
        later = (name for each, added in _ADDED.items() if each in types for name in added)
        names = list(first | dict.fromkeys(later))
        headings = [heading(name, self._language, self._trial.terms.currency) for name in names]
        extras = [_RECORDED_BY, _COUNTED] if "fault_reported" in types else [_RECORDED_BY]
        at = len(first)
        headings[at:at] = [extra.say(self._language) for extra in extras]
        return Sheet(title, headings, self._rows(types, names, at, len(extras)))

    def _rows(self, types: Sequence[str], names: list[str], at: int, extras: int) -> Iterator[list[Value]]:
        for record in self._records:
            event = fields(record)
            if event["type"] in types:
                own = {"date", "type", "id", *RECORD_FIELDS[event["type"]]}
                cells = [self._cell(event, name) if name in own else None for name in names]
                who = entered_by(event["recorded_by"], event.get("made_by")).say(self._language)
                yield [*cells[:at], *(who, self._standing(record))[:extras], *cells[at:]]

    def _standing(self, record: Record) -> str | None:
        if not isinstance(record, Fault):
            return None
        return _STANDINGS[fault_view(self._trial, record).excluded_because].say(self._language)

    def _cell(self, event: Event, name: str) -> Value:
        value = event.get(event_key(event["type"], name))
        if value is None:
            return None
        if FIELDS[name].kind == "word":
            return written(name, value).say(self._language)
        if FIELDS[name].kind == "moment":
            return self._moment(value, exact=self._exact or name != "date")
        return value if isinstance(value, str) else float(value)

    def _moment(self, stored: str, *, exact: bool) -> Value:
        """A date or a local time; or the text with its offset, where those would read back as another."""
        if not has_time(stored):
            return date.fromisoformat(stored)
        moment = datetime.fromisoformat(stored)
        local = moment.replace(tzinfo=self._trial.terms.zone, microsecond=0)
        happens_twice = local.utcoffset() != local.replace(fold=1).utcoffset()
        if happens_twice or local.time() == time() or (exact and moment.microsecond):
            return stored
        return local.replace(tzinfo=None)
