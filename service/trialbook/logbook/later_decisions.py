"""Which late events, of a lost branch or from a phone, would override what someone has decided since."""

from collections.abc import Iterable, Mapping, Sequence

from trialbook.core import times
from trialbook.core.errors import Conflict
from trialbook.core.hash_chain import Event, arrival
from trialbook.core.questions import question_order, record_number
from trialbook.core.scopes import CONTENT, RECORDS, Subject, SubjectIndex
from trialbook.core.streams import State
from trialbook.language import Text
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.state import TrialState

# These add a fact or a voice, and take nothing from what was there.
_ADDITIONS = frozenset({*RECORD_MODELS, "objection_raised"})
# Of one record. It bounds the cost of a request that corrects one record very often.
_MOST_COMPARED = 50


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


def check_not_overtaken(state: State, event: Event) -> None:
    """Refuses a change to a trial's record that was made before a decision on the same subject.

    `event` is as it would be stored. A phone dates its changes, and keeps that date when it sends one again.
    """
    if not isinstance(state, TrialState) or event["type"] not in ("record_corrected", "record_voided"):
        return

    def made_at(each: Event) -> int:
        return times.place(each["occurred_at"], state.terms.zone)[0]

    target, made = event["target"], made_at(event)
    if "changes" in event:  # A value that stands already overrides nothing.
        record = state.standing(target) or {}
        changes = {name: value for name, value in event["changes"].items() if value != record.get(name)}
        event = event | {"changes": changes}
    subjects = SubjectIndex()
    for subject in state.models[event["type"]].scope(state, event).changes:
        subjects.add(subject, 0)
    answer = state.answers.on_record.get(str(state.number_of(target)))
    records = [target, *(each.id for each in state.repairs_of(target))]  # a fault's void takes these along
    changed = (each for id in records for each in state.revisions.latest(id, _MOST_COMPARED))
    for later in filter(None, (*changed, answer)):
        if made_at(later) > made and any(subjects.touched_by(each) == 0 for each in _settled(state, later)):
            message = Text(
                "This change came late. After it was made, {name} recorded {number}, which stands: {what}. "
                "If the change is still right, make it again."
            ).fill(
                name=later.get("made_by", later["recorded_by"]),
                number=record_number(later["sequence"]),
                what=state.in_words(later),
            )
            raise Conflict("overtaken", message, field="target", where={"sequence": later["sequence"]})


def _settled(state: State, event: Event) -> Sequence[Subject]:
    kind = event["type"]
    if kind == "question_answered":  # It says that the record stands. A question is numbered by its record.
        return [(*RECORDS, question_order(event["question"])[0])]
    if kind in ("report_signed", "report_issued"):
        return [CONTENT] if state.closing and state.closing["sequence"] < event["sequence"] else []
    # The void of a fault would take a later repair along.
    is_decision = kind in state.models and (kind not in _ADDITIONS or kind == "repair_logged")
    return state.models[kind].scope(state, event).changes if is_decision else []
