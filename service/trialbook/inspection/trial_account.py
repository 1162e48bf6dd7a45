"""All that a linked trial's figures rest on, in the form in which the inspection's log keeps it."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core.inputs import MAX_LINE_LENGTH
from trialbook.core.questions import record_number
from trialbook.language import Text
from trialbook.trial.figures.verdict import judge
from trialbook.trial.figures.warnings import trial_warnings
from trialbook.trial.indexes.fault_groups import Exclusion
from trialbook.trial.state import TrialState
from trialbook.trial.views import listings
from trialbook.trial.views.names import worded_warning
from trialbook.trial.views.undone import undone_imports

# With texts clipped to a line, this keeps the event within what an exported log may hold.
IMPORT_UNDONE = "import_undone"
MAX_ROWS = 100

Said = dict[str, str]  # by language


class TrialMachine(BaseModel):
    machine: str
    model: str | None
    role: str
    withdrawn: bool
    operating_hours: float
    faults: int


class TrialRemark(BaseModel):
    code: str
    message: Said


class TrialQuestion(TrialRemark):
    decisive: bool
    answer: str | None


class FaultLeftOut(BaseModel):
    sequence: int
    occurred_at: str
    machine: str
    severity: str
    excluded_because: Exclusion
    unrelated_reason: str | None
    description: str | None


class TrialRevision(BaseModel):
    """An event that changed or voided a record of the trial."""

    sequence: int
    type: str = Field(description="The event's, or `import_undone` for all the voids of an undo.")
    recorded_at: str
    recorded_by: str
    reason: str | None
    record: int = Field(description="The sequence of the record.")
    record_type: str
    before: dict[str, Any]
    after: dict[str, Any]


class TrialAccount(BaseModel):
    currency: str
    timezone: str
    own_rules: dict[str, float | bool | str] = Field(
        description="Those that no clause of the standard gives."
    )
    machines: list[TrialMachine] = Field(description="Test machines first.")
    warnings: list[TrialRemark]
    questions: list[TrialQuestion] = Field(description="The open and decisive ones first.")
    faults_left_out: list[FaultLeftOut]
    revisions: list[TrialRevision]
    unlisted: dict[str, int] = Field(description="How many more each list has than the 100 that it gives.")


def account_of(trial: TrialState) -> TrialAccount:
    terms = trial.terms
    lists: dict[str, list[Any]] = {
        "machines": sorted(map(dict, listings.machines(trial)), key=lambda each: each["role"] != "test"),
        "warnings": [
            _remark(each.code, worded_warning(trial, each)) for each in trial_warnings(trial, judge(trial))
        ],
        "questions": sorted(_questions(trial), key=lambda each: (each.answer is not None, not each.decisive)),
        "faults_left_out": [
            {**dict(each), "description": _clipped(each.description)}
            for each in listings.shown_faults(trial)
            if each.excluded_because
        ],
        "revisions": sorted(_revisions(trial), key=lambda each: each.sequence),
    }
    return TrialAccount.model_validate(
        {
            "currency": terms.currency,
            "timezone": terms.timezone,
            "own_rules": terms.rules.model_dump(exclude=set(terms.standard.clauses), exclude_none=True),
            **{name: rows[:MAX_ROWS] for name, rows in lists.items()},
            "unlisted": {name: len(rows) - MAX_ROWS for name, rows in lists.items() if len(rows) > MAX_ROWS},
        }
    )


def _clipped(value: Any, most: int = MAX_LINE_LENGTH) -> Any:
    return f"{value[:most]}…" if isinstance(value, str) and len(value) > most else value


def _remark(code: str, text: Text) -> TrialRemark:
    said = {
        language: _clipped(each, 3 * MAX_LINE_LENGTH) for language, each in text.in_every_language().items()
    }
    return TrialRemark(code=code, message=said)


def _questions(trial: TrialState) -> Iterator[TrialQuestion]:
    for each in trial.questions():
        answer = _clipped(each.answer["answer"]) if each.answer else None
        yield TrialQuestion(**dict(_remark(each.code, each.text)), decisive=each.decisive, answer=answer)


def _revisions(trial: TrialState) -> Iterator[TrialRevision]:
    def values(changes: dict[str, Any] | None) -> dict[str, Any]:
        return {
            name: record_number(trial.number_of(value) or 0)
            if value and name in ("fault", "caused_by")
            else _clipped(value)
            for name, value in (changes or {}).items()
        }

    for made, *later in listings.shown_revisions(trial):
        for each in later:
            yield TrialRevision(
                **each.model_dump(include={"sequence", "type", "recorded_at", "recorded_by"}),
                reason=_clipped(each.reason),
                record=made.sequence,
                record_type=made.type,
                before=values(each.previous),
                after=values(each.changes),
            )
    for undone in undone_imports(trial):  # one entry for all its voids
        yield TrialRevision(
            **{key: undone.void[key] for key in ("sequence", "recorded_at", "recorded_by")},
            type=IMPORT_UNDONE,
            reason=_clipped(undone.void["reason"]),
            record=undone.first["sequence"],
            record_type=undone.first["type"],
            before={},
            after={},
        )
