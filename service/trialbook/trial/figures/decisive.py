"""Whether a question is decisive: the records are taken the other way, judged, and put back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from random import Random
from typing import Any

from trialbook.core.questions import question_order
from trialbook.trial.figures.other_ways import Swap, Way, as_counted, other_ways, without
from trialbook.trial.figures.verdict import verdict_status
from trialbook.trial.model.records import Fault, Reading, Record
from trialbook.trial.questions.findings import Finding
from trialbook.trial.state import TrialState

# The findings of one question are tried all together, and this many of them also one by one.
_TRIED_SINGLY = 20
_TRIED_TOGETHER = 50  # open questions
_STEPS = 400  # in all orders of them

Outcome = tuple[object, object]


def is_decisive(trial: TrialState, findings: Sequence[Finding]) -> bool:
    return trial.terms.rules.gives_verdict and _any_changes(trial, _ways(trial, findings))


def decisive_together(trial: TrialState, questions: Mapping[str, Sequence[Finding]]) -> set[str]:
    """The ids of those that change the outcome once some of the others are taken the other way.

    They are taken one after another, in many orders. The orders are drawn from a fixed seed, so that the result
    is the same everywhere. For two or three questions, that is as good as trying all.
    """
    if not trial.terms.rules.gives_verdict or len(questions) < 2:
        return set()
    first = sorted(questions, key=question_order)[:_TRIED_TOGETHER]
    ways = {id: own for id in first if (own := _ways(trial, questions[id][:_TRIED_SINGLY]))}
    draw, found = Random(0).random, set()
    orders = {
        tuple((id, int(draw() * len(ways[id]))) for id in sorted(ways, key=lambda _: draw()))
        for _ in range(_STEPS // len(ways) if len(ways) > 1 else 0)
    }
    now = _outcome(trial)
    for order in orders:
        before = now
        with _trying(trial) as take:
            for id, choice in order:
                if (after := take(ways[id][choice])) != before:
                    found.add(id)
                before = after
    return found


def turns_on(trial: TrialState, id: str) -> bool:
    """For an objection: whether the verdict rests on a record."""
    record = trial.records.get(id) or trial.voided.get(id)
    if record is None or not trial.terms.rules.gives_verdict:
        return False
    if isinstance(record, Fault):
        counts = id in trial.records and not trial.group_of(record).excluded
        return _any_changes(trial, [without(record) if counts else as_counted(trial, record)])
    is_replacement = isinstance(record, Reading) and record.new_value is not None  # later readings need it
    return id in trial.records and not is_replacement and _any_changes(trial, [without(record)])


def _ways(trial: TrialState, findings: Sequence[Finding]) -> list[Way]:
    ways = [list(other_ways(trial, each)) for each in findings]
    tries = [way for own in ways[:_TRIED_SINGLY] for way in own]
    if len(ways) > 1:
        for choice in range(max(map(len, ways))):
            chosen = (swap for own in ways if choice < len(own) for swap in own[choice])
            tries.append(list({swap[0] or swap[1]: swap for swap in chosen}.values()))  # one for each record
    return [way for way in tries if way]


def _any_changes(trial: TrialState, ways: Iterable[Way]) -> bool:
    now = _outcome(trial)
    for way in ways:
        with _trying(trial) as take:
            if take(way) != now:
                return True
    return False


def _outcome(trial: TrialState) -> Outcome:
    verdict, _, can_still_pass = verdict_status(trial)
    return verdict, can_still_pass


@contextmanager
def _trying(trial: TrialState) -> Iterator[Callable[[Way], Outcome]]:
    """Gives a function that takes records another way, on top of the ways that it took before."""
    ledger, done = trial.ledger, list[Swap]()

    def take(way: Way) -> Outcome:
        for old, new in way:
            record = old or new
            present = record and ledger.records.get(record.id)
            if (present is None) == (old is None):  # else another way has removed or added it
                swap = present, _rebased(present, old, new)
                ledger.swap(*swap)
                done.append(swap)
        return _outcome(trial)

    try:
        yield take
    finally:
        for old, new in reversed(done):
            ledger.swap(new, old)


def _rebased(present: Record | None, old: Record | None, new: Record | None) -> Record | None:
    """Two questions may doubt different fields of one record."""
    if present is None or old is None or new is None or present is old:
        return new
    changed: dict[str, Any] = {
        name: to for name, was, to in zip(old._fields, old, new, strict=True) if was != to
    }
    return present._replace(**changed)
