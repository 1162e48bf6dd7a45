"""Life data: each row is a machine of its own, or several alike, watched until it failed or until the end."""

from collections import Counter
from collections.abc import Iterable, Iterator

from trialbook.sheets.events.values import Values
from trialbook.sheets.limits import MAX_RECORDS, exceeded
from trialbook.sheets.options import RowKind

Entry = tuple[int, RowKind | None, Values]

MACHINE_PER_ROW = ("machine_per_row=true",)


def check_number(entries: Iterable[Values]) -> None:
    """Each machine is two records or more."""
    if 2 * sum(values.get("count", 1) for values in entries) > MAX_RECORDS:
        raise exceeded("too_many_records")


def as_machines(entries: Iterable[Entry]) -> Iterator[Entry]:
    """One with no name is called by its fate and age, so that the rows give the same names in any order."""
    alike: Counter[str] = Counter()
    for row, kind, values in entries:
        name, count = values.get("machine"), values.pop("count", 1)
        stem = name or f"{'F' if kind == 'fault' else 'S'}{values.get('at_hours', 0):.10g}"
        for _ in range(count):
            alike[stem] += 1
            values = values | {
                "machine": name if name and alike[stem] == count == 1 else f"{stem}-{alike[stem]}"
            }
            yield row, kind, values
            if kind == "fault":
                yield row, "end", values
            # As in any row that counts several faults, its time and cost go with the first.
            values = {name: value for name, value in values.items() if name != "parts_cost"}
            if "repair_hours" in values:
                values["repair_hours"] = 0.0
