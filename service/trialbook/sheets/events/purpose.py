"""What a table records, and what each of its rows is; or a refusal, where that cannot be told."""

import re
from collections.abc import Iterator, Sequence

from trialbook.language import Text
from trialbook.sheets.cells.text import folded, is_blank
from trialbook.sheets.cells.words import words_of
from trialbook.sheets.events.roster import Roster
from trialbook.sheets.events.row_machines import Entry, RowMachines
from trialbook.sheets.events.values import Entries, Values
from trialbook.sheets.fields import FIELDS, MACHINE_FIELDS, OF_A_FAULT, SHIFT_FIELDS
from trialbook.sheets.findings import TO_FILL_IN, Findings, Likely, Remedy, in_sheet, offer
from trialbook.sheets.options import MACHINE_PER_ROW, RowKind
from trialbook.sheets.tables.columns import speaks_of_faults
from trialbook.sheets.tables.guessing import dates_in, guess, names_machines, shaped
from trialbook.sheets.tables.row_kinds import counts_machines, is_servicing_sheet
from trialbook.sheets.tables.table import MAPPED, Table

_TOTALS = {"hours": "at_hours", "area_hm2": "at_area_hm2", "output": "at_area_hm2"}
_OF_A_LOG = re.compile(r"desc|issue|problem|fault|fail|defe|repair|duration|故障|问题|修")

_MISSING = Text("{heading} is missing.")
_PERHAPS_NO_FAULTS = Text("Nothing says that these rows are faults. If they are, give their severity.")
_NOTHING_TO_READ = Text("No column gives hours, a meter reading or a fault. Say which one does.")
_PERHAPS_A_LOG = Text(
    "Only the machines are read, but the rows seem to be a log. Say which column gives the fault or the hours."
)
_MANY_ENDS = Text("Several rows give a final age, so there are several machines, but no column names them.")
_SHIFT_OR_AGE = Text(
    "Every row is a fault, so this may be the shift's amount or the machine's total at the fault."
)


class Purpose:
    """Columns that have no place in what the table records are set aside."""

    def __init__(
        self,
        table: Table,
        entries: Entries,
        left_out: Entries,
        defaults: Values,
        roster: Roster,
        findings: Findings,
    ) -> None:
        self.table, self.entries, self._roster, self._findings = table, entries, roster, findings
        self.left_out = left_out
        self.defaults = defaults | ({"machine": table.named_machine} if table.named_machine else {})
        if is_servicing_sheet(table):
            self.defaults.setdefault("event", "maintenance")
        names = set(table.fields)
        counted, of_faults = names & {"count", "maintenance_hours"}, names & {*OF_A_FAULT}
        of_shifts = names & {*SHIFT_FIELDS, "reading"}
        self._has_faults = bool(of_faults or counted or table.kinds or "event" in self.defaults) or (
            "severity" in defaults and not of_shifts and not table.lists_machines
        )
        self._all_are_faults = self._has_faults and not (of_faults or counted or table.has_shifts)
        self._ages_are_faults = bool(of_faults) and not of_shifts and "description" not in names
        self.kinds: list[RowKind | None] = []
        """For each entry, what it gives besides any shift."""
        faultless: set[str] = set()
        for values in entries:
            self.kinds.append(kind := self._kind(values))
            faultless.update(() if kind else values)
        self.has_shifts = not table.has_ends and bool(
            names & {*SHIFT_FIELDS, "output"} or "reading" in faultless or not self._has_faults
        )
        # Running totals with no hours beside them are the readings of a meter that started at 0.
        of_hours = names & {"hours", "reading", "at_hours"}
        self._totals_are_readings = not self._has_faults and of_hours == {"at_hours"}
        if self._totals_are_readings:
            table.read_as(table.fields["at_hours"], "reading")
            self.defaults.setdefault("meter_start", 0.0)
        # A daily log has faults on some of its shifts, and its running totals are those at the shift's end.
        for name in faultless & {"at_hours", "at_area_hm2"} if self.has_shifts else ():
            table.ignore(name)
        if not self._has_faults and "type" not in names:
            for name in ("at_hours", "at_area_hm2", "related", "unrelated", "unrelated_reason", "action"):
                table.ignore(name)
        self._machines = RowMachines(self._rows(), roster.made_names) if table.is_life_data else None
        self.may_describe = [name for name in ("note", "action") if self._may_describe(name)]
        self.is_usable = self._check()

    @property
    def record_types(self) -> tuple[str, ...]:
        """Of the records that its columns could give."""
        hours = ("hours_logged", "meter_read") if self.has_shifts or self.table.has_ends else ()
        return (*hours, "fault_reported", "maintenance_logged") if self._has_faults else hours

    def rows(self) -> Iterator[Entry]:
        """Each row's values, with the defaults, and with its machine's one name."""
        return self._machines.of(self._rows()) if self._machines else self._rows()

    def rows_aside(self) -> Iterator[Values]:
        """Those that are left out or called maintenance. An earlier import may have read them otherwise."""
        own_rows = self._rows() if "maintenance" in self.kinds else ()
        serviced = (it for _, kind, it in own_rows if kind == "maintenance")
        for kind, rows in (("skip", self.left_out), ("maintenance", serviced)):
            for own in rows:
                values = self.defaults | own | {"event": kind}
                if "started_at" in values:
                    values.setdefault("date", values["started_at"])
                if "machine" in values:
                    yield values | {"machine": self._roster.name(values["machine"])}

    def _rows(self) -> Iterator[Entry]:
        given = ({"type": "machine_enrolled"} if self.table.lists_machines else {}) | self.defaults
        is_said = not self.table.fields.keys().isdisjoint(("related", "unrelated"))
        for row, kind, own in zip(self.entries.rows, self.kinds, self.entries, strict=True):
            values = given | own
            # Where a column says which faults are unrelated, a reason for all rows makes no other so.
            if is_said and "unrelated_reason" not in own and "unrelated" not in values:
                values.setdefault("related", True)
            if self._totals_are_readings and "at_hours" in own:
                values["reading"] = values.pop("at_hours")
            if "machine" in values:
                is_exported = "id" in own and "machine" in own
                name = self._roster.present_name if is_exported else self._roster.name
                values["machine"] = name(values["machine"])
            yield row, kind, values

    def refuse_missing(self, row: int | None, field: str) -> None:
        code = "missing_cell" if field in self.table.fields else "missing_column"
        table, message = self.table, _MISSING.fill(heading=FIELDS[field].heading)
        if field == "severity" and not self._are_plainly_faults():
            message = _PERHAPS_NO_FAULTS
        of_row = row != table.heading_row
        remedies = self._supplying(field, row if of_row else None)
        self._findings.refuse(
            table.place(row, field), code, message, field, remedies, about=table.scope, of_row=of_row
        )

    def _are_plainly_faults(self) -> bool:
        """A shift's repair time or cost may only repeat those of faults that are listed elsewhere."""
        table = self.table
        if table.has_shifts and table.fields.keys().isdisjoint(("severity", "component", "description")):
            return False
        return table.has_ends or "event" in self.defaults or speaks_of_faults(table.fields)

    def _kind(self, values: Values) -> RowKind | None:
        kind: RowKind | None = values.get("event")
        if kind in ("end", "maintenance"):
            return kind
        if "count" in values:
            return "fault" if values["count"] else None
        if not kind and self.defaults.get("event") == "maintenance":
            return "maintenance"
        if kind or self._all_are_faults or (self._ages_are_faults and "at_hours" in values):
            return "fault"
        # A shift without a fault often has a repair time of 0.
        if any(map(values.get, OF_A_FAULT)):
            return "fault"
        return "maintenance" if values.get("maintenance_hours") else None

    def _may_describe(self, field: str) -> bool:
        """Whether its column could be the description, which would make a fault of any row that is none."""
        table = self.table
        if field not in table.fields or "description" in table.fields or "fault" not in self.kinds:
            return False
        recorded = {row for row, kind in zip(self.entries.rows, self.kinds, strict=True) if kind}
        return all(row.number in recorded or is_blank(table.cell(row, field)) for row in table.rows)

    def _check(self) -> bool:
        table, fields = self.table, self.table.fields
        if not table.rows or "type" in fields:
            return True
        if table.lists_machines:
            if is_log := self._seems_a_log():
                as_list = tuple(option for each in table.unread for (option,) in each.reading_as("ignore"))
                names_each_once = len(table.distinct("machine")) == len(table.rows)
                self._refuse_table(_PERHAPS_A_LOG, [as_list] if names_each_once else [])
            return not is_log
        if table.is_life_data:
            if "at_hours" not in fields:
                self.refuse_missing(table.heading_row, "at_hours")
                return False
        elif self._has_unnamed_machines():
            is_likely = counts_machines(table) or not shaped(table, "numbers", "text")
            remedies = [*self._columns_for("machine"), (Likely if is_likely else tuple)(MACHINE_PER_ROW)]
            self._findings.refuse(
                table.place(table.heading_row), "missing_column", _MANY_ENDS, "machine", remedies
            )
            return False
        elif "machine" not in fields and "machine" not in self.defaults:
            self.refuse_missing(table.heading_row, "machine")
            return False
        if not self._has_faults and not table.has_shifts:
            self._refuse_table(_NOTHING_TO_READ, [(f"default={table.scope}event=fault",)])
            return False
        amounts = [name for name in (*SHIFT_FIELDS, "output") if name in fields]
        if self.kinds and all(self.kinds) and len(amounts) == 1 and fields[amounts[0]].rank < MAPPED:
            [name] = amounts
            if (total := _TOTALS.get(name, "ignore")) not in fields:
                place, remedies = table.place(table.heading_row, name), fields[name].reading_as(total, name)
                self._findings.refuse(place, "ambiguous_column", _SHIFT_OR_AGE, "column", remedies)
                return False
        has_a_fault = self._has_faults and ("fault" in self.kinds or not self.kinds)
        if has_a_fault and "severity" not in (*fields, *self.defaults) and not self.has_shifts:
            self.refuse_missing(table.heading_row, "severity")
            return False
        return True

    def _seems_a_log(self) -> bool:
        table = self.table
        signs = bool(dates_in(table)), any(_OF_A_LOG.search(folded(each.heading)) for each in table.unread)
        if len(table.distinct("machine")) < len(table.rows):
            return any(signs)
        return all(signs) and table.fields.keys().isdisjoint(MACHINE_FIELDS)

    def _has_unnamed_machines(self) -> bool:
        """One machine may have a final age at each of several dates, or in a form that names it."""
        table = self.table
        if not table.has_ends or table.named_machine or table.fields.keys() & {"machine", "reading"}:
            return False
        is_one = "machine" in self.defaults and "date" in table.fields
        return not is_one and self.kinds.count("end") > 1

    def _refuse_table(self, message: Text, remedies: Sequence[Remedy]) -> None:
        place, sheet = self.table.place(self.table.heading_row), self.table.grid.name
        remedies = [
            *guess(self.table, "reading"),
            (f"column={TO_FILL_IN}",),
            *remedies,
            *offer("skip_sheet", [sheet] if sheet else []),
        ]
        self._findings.refuse(place, "missing_column", message, "column", remedies, about=sheet)

    def _columns_for(self, field: str) -> Iterator[Remedy]:
        for column in self.table.columns if field == "machine" else ():
            if not column.field and column.rank == MAPPED and names_machines(column):
                # It gave way to a choice, since taken back.
                yield from column.reading_as(field, kind=Likely)
        yield from guess(self.table, field)

    def _supplying(self, field: str, row: int | None) -> Iterator[Remedy]:
        """A value for all is likely only if neither the table's other rows nor its unread columns could say more."""
        table, enrolled = self.table, self._roster.enrolled
        yield from self._columns_for(field)
        default, words = f"default={table.scope}{field}", shaped(table, "text", "severity")
        is_unsaid = field not in table.fields and not words
        if FIELDS[field].kind == "word":
            is_likely = field == "unrelated_reason" or (is_unsaid and self._are_plainly_faults())
            yield from offer(default, words_of(field), Likely if is_likely else tuple)
            if row:
                yield from offer(f"default={in_sheet(table.grid.name, row)}:{field}", words_of(field))
        elif field == "at_hours":
            yield from (remedy for column in shaped(table, "numbers") for remedy in column.reading_as(field))
        elif field == "machine":
            others = [] if field in table.fields else [*words, *shaped(table, "numbers")]
            yield from [Likely(MACHINE_PER_ROW)] if counts_machines(table) else []
            yield from (remedy for column in others for remedy in column.reading_as(field))
            # Hours with neither a machine nor a date may as well be lives, or the times between faults.
            is_log = table.is_dated or table.has_ends
            is_one = is_log and field not in table.fields and len(enrolled) < 2 and not table.scope
            yield from offer(default, [*(enrolled[:4] or ["1"]), TO_FILL_IN], Likely if is_one else tuple)
