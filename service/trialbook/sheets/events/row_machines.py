"""Life data: each row is a machine of its own, or several alike, watched until it failed or until the end."""

from collections import Counter
from collections.abc import Iterable, Iterator

from trialbook.sheets.events.values import Values
from trialbook.sheets.limits import MAX_RECORDS, exceeded
from trialbook.sheets.options import RowKind

Entry = tuple[int, RowKind | None, Values]


class RowMachines:
    """One with no name of its own is called by its fate and age, so that rows give the same names in any order."""

    def __init__(self, entries: Iterable[Entry], taken: Counter[str]) -> None:
        """`taken` counts the names that the file's other tables have made, by stem."""
        named, stems = Counter[str | None](), Counter[str]()
        for _, kind, values in entries:
            named[values.get("machine")] += values.get("count", 1)
            stems[_stem(kind, values)] += values.get("count", 1)
        self._own_names = {name for name, count in named.items() if name and count == 1}
        self._taken = Counter({stem: taken[stem] for stem in stems if stem in taken})
        taken.update(stems)
        if 2 * taken.total() > MAX_RECORDS:  # Each machine is two records or more.
            raise exceeded("too_many_records")

    def of(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        numbers = self._taken.copy()
        for row, kind, values in entries:
            stem, is_named = _stem(kind, values), values.get("machine") in self._own_names
            for _ in range(values.pop("count", 1)):
                numbers[stem] += 1
                values = values if is_named else values | {"machine": f"{stem}-{numbers[stem]}"}
                yield row, kind, values
                if kind != "end":
                    yield row, "end", values
                values = after_the_first(values)


def after_the_first(values: Values) -> Values:
    """A row's time and cost are those of all its faults together, and go with the first."""
    rest = {name: value for name, value in values.items() if name != "parts_cost"}
    return rest | {"repair_hours": 0.0} if "repair_hours" in rest else rest


def _stem(kind: RowKind | None, values: Values) -> str:
    group = f"{values['machine']}-" if "machine" in values else ""
    return f"{group}{'F' if kind == 'fault' else 'S'}{values.get('at_hours', 0):.10g}"
