"""A plan's events as the drafts of one append, and their problems as findings about rows."""

import re
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from hashlib import blake2b
from typing import Any

import orjson

from trialbook.core.errors import Problem
from trialbook.core.hash_chain import Event
from trialbook.core.packed_texts import PackedTexts
from trialbook.core.questions import record_number
from trialbook.core.streams import Draft, parse_draft
from trialbook.language import Language, Text
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.findings import TO_FILL_IN, Findings, offer
from trialbook.sheets.limits import MAX_LISTED
from trialbook.sheets.matching.planning import Plan
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.model.imports import IMPORTED
from trialbook.trial.model.records import Record
from trialbook.trial.state import TrialState

_ID_OF_A_ROW = re.compile(rf"{IMPORTED}[0-9a-f]{{16}}-\d+")


class Drafts(Sequence[Draft]):
    """The events that are valid in themselves. They wait packed, since the append needs the memory."""

    def __init__(self, plan: Plan, findings: Findings) -> None:
        """Empties `plan.new`, and leaves only the edits that an answer lists."""
        self._rows = array("L")
        self._alike: list[Proposal] = []  # for each, one that stands for all of its table and kind
        self._texts, self.ids = PackedTexts(), PackedTexts()
        alike: dict[object, Proposal] = {}
        for proposal, event in _in_order(plan):
            if _is_valid(event, proposal, findings):
                kind = proposal.event["type"]
                shape = id(proposal.table), kind, proposal.stated, proposal.fault is None
                if shape not in alike:
                    alike[shape] = replace(proposal, event={"type": kind})
                self._alike.append(alike[shape])
                self._rows.append(proposal.row)
                self._texts.append(orjson.dumps(event).decode())
                self.ids.append(event.get("id", ""))
        del plan.new[:], plan.edits[MAX_LISTED:]

    def source(self, index: int) -> Proposal:
        """Enough of a draft's proposal to tell its place in the file."""
        return replace(self._alike[index], row=self._rows[index])

    def naming_rows(self, trial: TrialState) -> Callable[[Text], Text]:
        """For what the trial says in a dry run. The records are not stored, so their rows stand for their numbers."""
        first = trial.version - len(self) + 1
        # A machine may be called #12.
        pattern = "|".join([*(re.escape(name) for name in trial.machines if "#" in name), r"#(\d+)"])

        def name(found: re.Match[str], language: Language) -> str:
            index = int(found[1] or 0) - first
            if not 0 <= index < len(self):
                return found[0]
            sheet = self._alike[index].table.grid.name
            words = Text("(sheet {sheet}, row {row})") if sheet else Text("(row {row})")
            return words.fill(sheet=sheet, row=self._rows[index]).say(language)

        return lambda text: text.rewritten(
            lambda said, language: re.sub(pattern, lambda found: name(found, language), said)
        )

    def naming_records(self, stored: Mapping[str, Record]) -> Callable[[Text], Text]:
        """For the trial's refusals. A row's id means nothing to a person, but a record's number or a row's does."""
        rows = cache(lambda: dict(zip(self.ids, self._rows, strict=True)))

        def name(id: str, language: Language) -> str:
            if id in stored:
                return record_number(stored[id].sequence)
            return Text("row {it}").fill(it=rows()[id]).say(language) if id in rows() else id

        def named(said: str, language: Language) -> str:
            return _ID_OF_A_ROW.sub(lambda found: name(found[0], language), said)

        return lambda text: text.rewritten(named)

    def digest(self, version: int) -> str:
        """The same for the same records at the same place in a log, however their file was saved."""
        first = self[0].id if self else None
        return blake2b(f"{version} {len(self)} {first}".encode(), digest_size=8).hexdigest()

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return parse_draft(orjson.loads(self._texts[index]), EVENT_MODELS)


def _in_order(plan: Plan) -> Iterator[tuple[Proposal, Event]]:
    """A correction may move a record to a new machine, and a new record may rest on a correction."""
    after = sum(proposal.event["type"] == "machine_enrolled" for proposal in plan.new)
    yield from ((proposal, proposal.event) for proposal in (*plan.voids, *plan.new[:after]))
    yield from ((edit.proposal, edit.correction()) for edit in plan.edits if edit.applied)
    yield from ((proposal, proposal.event) for proposal in plan.new[after:])


def _is_valid(event: Event, proposal: Proposal, findings: Findings) -> bool:
    try:
        parse_draft(event, EVENT_MODELS)
    except Problem as problem:
        if problem.field != "machine" or not findings.errors:  # The plan has told of bad names.
            locate(problem, proposal, findings)
        return False
    return True


def locate(
    problem: Problem,
    proposal: Proposal,
    findings: Findings,
    reword: Callable[[Text], Text] = lambda text: text,
) -> None:
    for each in problem.errors or [problem]:
        key = (each.field or "").removeprefix("changes.")
        lacking = offer(f"default={key}", [TO_FILL_IN]) if key == "working_width_m" else []
        if (each.code, key) == ("missing_field", "hours") and key not in proposal.table.fields:
            lacking = shifts.reading_as(key) if (shifts := proposal.table.fields.get("shift_hours")) else []
        # The row that first names a machine is not to blame for what its enrolment lacks.
        of_row = bool(proposal.stated)
        findings.refuse(
            proposal.place(key), each.code, reword(each.message), key or None, lacking, of_row=of_row
        )
