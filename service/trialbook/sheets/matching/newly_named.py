"""Knowing an earlier import as this very file, read with other columns named."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from trialbook.core.hash_chain import Event
from trialbook.sheets.cells.units import size_of
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.events.values import Values
from trialbook.sheets.fields import RECORD_FIELDS, event_key
from trialbook.sheets.matching.earlier import Earlier, comparable
from trialbook.sheets.tables.headings import recognise

# A row that is called maintenance has no say on these.
_OF_FAULTS_ALONE = ("severity", "related", "unrelated_reason")


class Reread(NamedTuple):
    """The records of one import, each with the row that it came from."""

    proposals: list[Proposal]
    records: list[Earlier]


def reread_imports(
    rows: Mapping[Proposal, Event],
    imports: Iterable[list[Earlier]],
    keys: tuple[str, ...],
    aside: Sequence[Values],
    zone: ZoneInfo,
) -> Iterator[Reread]:
    """Those of which each record agrees in `keys` with a row, or with one that the choices set `aside`."""
    waiting: dict[Hashable, list[Proposal]] = defaultdict(list)
    for proposal, row in reversed([*rows.items()]):
        waiting[tuple(map(row.get, keys))].append(proposal)
    traced, spare = [key for key in keys if key not in _OF_FAULTS_ALONE], None
    for records in imports:
        wanted, found, lacking = Counter[Hashable](), [], Counter[Hashable]()
        for record in records:
            said = record.versions[record.last_read]
            wanted[key := tuple(map(said.get, keys))] += 1
            if wanted[key] <= len(waiting.get(key, ())):
                found.append((key, record))
            else:
                lacking[tuple(map(said.get, traced))] += 1
        if found and lacking and spare is None:
            events = (comparable(as_event(records[0].type, values), zone) for values in aside)
            spare = Counter[Hashable](tuple(map(event.get, traced)) for event in events)
        if found and (not lacking or (spare and all(spare[key] >= lacking[key] for key in lacking))):
            yield Reread([waiting[key].pop() for key, _ in found], [record for _, record in found])


def as_event(record_type: str, values: Values) -> Event:
    names = ("date", *RECORD_FIELDS[record_type])
    return {event_key(record_type, name): values[name] for name in names if name in values}


def has_moved(reread: Reread, rows: Sequence[Event], old: str, new: str) -> bool:
    """Whether the column that now gives the field `new` is the one that gave `old`.

    Amounts in step prove nothing, since a charge may be so much an hour. Its heading or its very cells must show it.
    """
    record_type, table = reread.records[0].type, reread.proposals[0].table
    column = next((it for name, it in table.fields.items() if event_key(record_type, name) == new), None)
    pairs: set[tuple[Any, Any]] = {
        (record.versions[record.last_read].get(old), row.get(new))
        for record, row in zip(reread.records, rows, strict=True)
    } - {(None, None)}
    if not (column and column.field and pairs):
        return False
    is_headed = event_key(record_type, recognise(column.heading).field or "") == old
    if not is_headed and (old == "hours" or len(pairs) < 2):  # A shift's work may well take all its hours.
        return False
    if not all(isinstance(value, float | int) for pair in pairs for value in pair):
        return all(one == other for one, other in pairs)
    most, scaled = max(pairs)
    unit = float((column.measure and size_of(column.unit, column.measure)) or 1)
    size = scaled / most if is_headed and most and scaled else unit
    return all(isclose(one * size, other, rel_tol=1e-4, abs_tol=1e-5) for one, other in pairs)
