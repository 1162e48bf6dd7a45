"""Which events of a lost branch would override what someone has decided since."""

from collections.abc import Iterable, Mapping, Sequence

from trialbook.core.hash_chain import Event, arrival
from trialbook.core.questions import question_order
from trialbook.core.scopes import CONTENT, RECORDS, Subject, SubjectIndex
from trialbook.core.streams import State
from trialbook.trial.model.events import RECORD_MODELS

# These add a fact or a voice, and take nothing from what was there.
_ADDITIONS = frozenset({*RECORD_MODELS, "objection_raised"})


def overridden(
    state: State, held: Iterable[Event], in_file: Mapping[str, Event], lost: Iterable[Event]
) -> dict[str, Event]:
    """By the id of such a lost event, the latest decision of the log on the same subject."""

    def decided_at(event: Event) -> str:
        """What a phone has sent again, or an earlier merge has added, was decided when it first came."""
        first = in_file.get(event["id"], event)
        return str(first.get("first_recorded_at") or arrival(first))

    decisions, subjects = sorted(held, key=decided_at, reverse=True), SubjectIndex()
    for position, event in enumerate(decisions):
        for subject in _settled(state, event):
            subjects.add(subject, position)
    found = {}
    for event in (each for each in lost if each["type"] not in _ADDITIONS):
        changes = state.models[event["type"]].scope(state, {**event, "sequence": state.version + 1}).changes
        touched = [at for each in changes if (at := subjects.touched_by(each)) is not None]
        if touched and decided_at(latest := decisions[min(touched)]) >= decided_at(event):
            found[event["id"]] = latest
    return found


def _settled(state: State, event: Event) -> Sequence[Subject]:
    kind = event["type"]
    if kind == "question_answered":  # It says that the record stands. A question is numbered by its record.
        return [(*RECORDS, question_order(event["question"])[0])]
    if kind in ("report_signed", "report_issued"):
        return [CONTENT] if state.closing and state.closing["sequence"] < event["sequence"] else []
    # The void of a fault would take a later repair along.
    is_decision = kind in state.models and (kind not in _ADDITIONS or kind == "repair_logged")
    return state.models[kind].scope(state, event).changes if is_decision else []
