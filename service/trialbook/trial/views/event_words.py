"""What an event did, in one phrase, for someone who has not seen it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from trialbook.core.hash_chain import Event
from trialbook.core.questions import question_order, record_number
from trialbook.core.streams import State
from trialbook.language import Text, joined, listed, verbatim
from trialbook.language.formats import UNDEFINED, Number, when
from trialbook.topics.issuing import STEP_NAMES
from trialbook.topics.particulars import PARTICULAR_NAMES, changed_fields
from trialbook.trial.model.fields import EVENT_FIELDS, MONEY, UNITS, label_in
from trialbook.trial.model.records import Repair, fields
from trialbook.trial.model.rules import RULE_NAMES
from trialbook.trial.state import TrialState
from trialbook.trial.views.names import EVENT_NAMES

_LONGEST_TEXT = 80
# An event's subject says these, or they hold nothing that a person reads.
_UNSAID = ("target", "fault", "question", "sha256", "related", "occurred_at")
_TERMS = {
    "name": Text("Name"),
    "production": Text("Production"),
    "timezone": Text("Time zone"),
    "currency": Text("Currency"),
    **RULE_NAMES,
}


def in_words(trial: TrialState, event: Event) -> Text:
    id, zone = event.get("target") or event.get("fault"), trial.terms.timezone
    about = _described(trial, id) if id else None
    if event["type"] == "trial_amended":
        details = _amendments(event["changes"])
    elif id and "changes" in event:
        details = [*_corrections(trial, id, event), *stated(trial, event, zone)]
    else:
        details = list(stated(trial, event, zone))
    return phrase(EVENT_NAMES[event["type"]], about, details)


def phrase(name: Text, about: Text | None, details: Iterable[Text]) -> Text:
    head = Text("{event} for {record}").fill(event=name, record=about) if about else name
    said = list(details)
    return joined([head, joined(said, Text("; "))], Text(": ")) if said else head


def labelled(label: Text, value: Text | str) -> Text:
    return joined([label, value], verbatim(" "))


def shortened(text: str) -> Text:
    cut = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"
    return Text("“{text}”").fill(text=cut) if text else verbatim(UNDEFINED)


def stated(state: State, event: Event, zone: str) -> Iterator[Text]:
    """An event's own fields. Those of the topics are the same in an inspection."""
    if "question" in event:
        number = record_number(question_order(event["question"])[0])
        yield Text("the question about {record}").fill(record=number)
    if "step" in event:
        yield STEP_NAMES[event["step"]]
    if "number" in event:
        yield joined([event["number"]])
    for name in changed_fields(state, event) if "particulars" in event else ():
        label, value = PARTICULAR_NAMES[name], event["particulars"][name]
        yield labelled(label, shortened(value)) if isinstance(value, str) else label
    for name in EVENT_FIELDS:
        if event.get(name) is not None and name not in _UNSAID:
            yield labelled(label_in(event["type"], name), _value(state, name, event[name], zone))
    if "caused_by" in event and event["caused_by"] is None:
        yield Text("A fault of its own")
    if event["type"] == "fault_ruled" and event["related"]:
        yield EVENT_FIELDS["related"].label


def _described(trial: TrialState, id: str) -> Text | None:
    number = trial.number_of(id)
    if id not in trial.records and id not in trial.voided:
        return verbatim(record_number(number)) if number else None
    record = trial.record(id)
    own = fields(record)
    machine = (trial.fault(record.fault) if isinstance(record, Repair) else record).machine
    parts: list[Text | str] = [
        EVENT_NAMES[own["type"]],
        labelled(EVENT_FIELDS["machine"].label, machine),
        str(record.day),
    ]
    if what := own.get("component") or own.get("description"):
        parts.append(shortened(what))
    return Text("{number} ({description})").fill(
        number=record_number(record.sequence), description=joined(parts)
    )


def _corrections(trial: TrialState, id: str, event: Event) -> Iterator[Text]:
    before: Event = {}
    for earlier in trial.history(id):
        if earlier["sequence"] < event["sequence"]:
            before |= earlier.get("changes", earlier)
    for name, value in event["changes"].items():
        if name != "related":
            values = (_value(trial, name, each, trial.terms.timezone) for each in (before.get(name), value))
            yield labelled(label_in(before["type"], name), joined(values, verbatim(" → ")))


def _amendments(changes: Mapping[str, Any]) -> list[Text]:
    given = {**changes, **changes.get("rules", {})}
    return [
        labelled(label, Number(given[name], 6)) if type(given[name]) in (int, float) else label
        for name, label in _TERMS.items()
        if name in given
    ]


def _value(state: State, name: str, value: Any, zone: str) -> Text:
    field = EVENT_FIELDS[name]
    if value is None:
        return verbatim(UNDEFINED)
    if isinstance(value, list):
        return listed(_value(state, name, each, zone) for each in value[:10])
    if field.choices:
        return field.choices[value]
    if isinstance(value, bool):
        return Text("Yes") if value else Text("No")
    if field.kind in UNITS:
        unit = UNITS[field.kind]
        return Number(value, 6) if unit == MONEY else labelled(Number(value, 6), unit)
    if field.kind == "record":
        return verbatim(record_number(number) if (number := state.number_of(value)) else UNDEFINED)
    if field.kind == "moment":
        return verbatim(when(value, zone))
    return joined([value]) if field.kind == "id" else shortened(str(value))
