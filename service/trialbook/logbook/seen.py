"""Refusing events that were decided on a version which others have since changed."""

from collections.abc import Iterable, Sequence

from trialbook.core.errors import ChangedSince, Problem
from trialbook.core.hash_chain import Event
from trialbook.core.questions import record_number
from trialbook.core.scopes import EVENTS, SubjectIndex
from trialbook.core.streams import Draft, State
from trialbook.language import Text, joined, ngettext, verbatim

_MOST_NAMED = 10
_ADVICE = Text("Nothing was saved. See how it stands now, then decide again.")


def changed_since(state: State, drafts: Sequence[Draft], seen: int, later: Iterable[Event]) -> Problem | None:
    """The refusal, if any of the `later` events changed what one of the drafts bears on.

    A draft that is stored already is a retry: it needs no check, and is no obstacle to the others.
    """
    subjects, own = SubjectIndex(), {draft.id for draft in drafts}
    for index, draft in enumerate(drafts):
        if draft.id is None or state.number_of(draft.id) is None:
            scope = draft.scope(state, {**draft.sent(), "sequence": state.version + 1 + index})
            for subject in (*scope.changes, *scope.rests_on):
                subjects.add(subject, index)
    if not subjects:
        return None
    if seen > state.version:
        message = Text(
            "You saw version {seen}, but the last is {last}. The server may have been restored from a backup."
        )
        return _refusal([_problem(message.fill(seen=seen, last=state.version))], 0)
    problems: list[Problem] = []
    more = 0
    for event in later:
        changes = (*state.models[event["type"]].scope(state, event).changes, (*EVENTS, event["sequence"]))
        touched = [at for at in map(subjects.touched_by, changes) if at is not None]
        if not touched or event["id"] in own:
            continue
        if len(problems) == _MOST_NAMED:
            more += 1
            continue
        message = Text("Meanwhile {name} recorded {number}. {what}.").fill(
            name=event["recorded_by"], number=record_number(event["sequence"]), what=state.in_words(event)
        )
        problems.append(_problem(message, min(touched), event["sequence"]))
    return _refusal(problems, more) if problems else None


def _problem(message: Text, index: int | None = None, sequence: int | None = None) -> Problem:
    where = {"sequence": sequence} if sequence else {}
    return ChangedSince("changed_since", message, field="seen", index=index, where=where)


def _refusal(problems: list[Problem], more: int) -> Problem:
    if more:
        rest = ngettext("There is {n} more change.", "There are {n} more changes.", more)
        problems = [*problems, _problem(rest.fill(n=more))]
    first, whole = problems[0], joined([*(each.message for each in problems), _ADVICE], verbatim(" "))
    return ChangedSince(
        first.code, whole, field=first.field, index=first.index, where=first.where, errors=problems
    )
