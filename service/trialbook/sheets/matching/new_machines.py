"""The machines that rows name and the trial lacks: each is enrolled, or refused with its remedies."""

from collections.abc import Iterable, Iterator
from itertools import islice

from trialbook.core.inputs import MAX_ID_LENGTH, is_id, quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import bare
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.events.roster import Roster, mended
from trialbook.sheets.events.values import Values
from trialbook.sheets.findings import TO_FILL_IN, Findings, Remedy, Safe
from trialbook.sheets.tables.table import Column

_UNKNOWN_MACHINE = Text("Machine “{name}” is not enrolled. Correct the name, or enrol the machine.")
_TWO_LINES = Text("The machine's name has a line break: “{name}”. A row is of one machine.")
_NO_NAME = Text("“{name}” cannot name a machine: it has a slash or an invisible character, or is too long.")
_METER_STARTED = Text(
    "Machine {name} was enrolled with its meter starting at {start:.10g} h. If the trial began at another "
    "reading, correct the enrolment."
)


class NewMachines:
    def __init__(self, roster: Roster, findings: Findings, *, may_enrol: bool) -> None:
        self._findings, self._may_enrol = findings, may_enrol
        self._bare_names = {bare(name): name for name in roster.enrolled}

    def enrolments(self, rows: Iterable[Proposal], unknown: dict[str, Values]) -> Iterator[Proposal]:
        """Of the unknown machines that these rows name. They have no ids yet."""
        # GZ01 for the trial's GZ-01.
        alike = {
            name: known for name in unknown if is_id(name) and (known := self._bare_names.get(bare(name)))
        }
        for proposal in rows:
            name = proposal.event.get("machine", "")
            if name and not is_id(name):
                self._refuse_name(proposal, name)
                continue
            if (described := unknown.pop(name, None)) is None:
                continue
            if not self._may_enrol:
                place, message = proposal.place("machine"), _UNKNOWN_MACHINE.fill(name=quoted(name))
                column = proposal.table.fields.get("machine") if name in alike else None
                self._findings.refuse(
                    place,
                    "unknown_machine",
                    message,
                    "machine",
                    _remedies(column, alike),
                    about=column and column.name,
                )
            elif "meter_start" in described and not proposal.table.has_ends:
                message = _METER_STARTED.fill(name=quoted(name), start=described["meter_start"])
                self._findings.warn(proposal.place("machine"), "meter_start_assumed", message)
            # Enrolled even so, to let the trial check the rest of its rows.
            event = {"type": "machine_enrolled", "machine": name, **described}
            yield Proposal(event, (), proposal.table, proposal.row)

    def _refuse_name(self, proposal: Proposal, name: str) -> None:
        lines, column = [line for line in name.splitlines() if line], proposal.table.fields.get("machine")
        remedies: list[Remedy] = [Safe(["mend_names=true"])]
        if not (is_mended := is_id(mended(name))):
            others = [*filter(is_id, dict.fromkeys((*lines, " ".join(lines)))), TO_FILL_IN]
            remedies = column.reading_value_as(name, *others) if column and len(name) <= MAX_ID_LENGTH else []
        message = (_TWO_LINES if len(lines) > 1 else _NO_NAME).fill(name=quoted(" / ".join(lines)))
        place, about = proposal.place("machine"), is_mended or name
        self._findings.refuse(
            place, "invalid_cell", message, "machine", remedies, about=("name", about), of_row=True
        )


def _remedies(column: Column | None, alike: dict[str, str]) -> Iterator[Remedy]:
    """`column` is given for a name that is another spelling of a known one."""
    if column:
        yield Safe(column.reading_value_as(name, known)[0][0] for name, known in islice(alike.items(), 100))
    yield Safe(["enrol=true"])
