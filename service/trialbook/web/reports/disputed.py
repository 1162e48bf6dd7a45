"""What an objection disputes, in words: the event, and then each record that it is about."""

from collections.abc import Iterator

from trialbook.core.hash_chain import Event
from trialbook.core.questions import question_order, record_number
from trialbook.inspection.event_words import EVENT_NAMES
from trialbook.inspection.stream import Inspection
from trialbook.language import Text, joined, verbatim
from trialbook.web.reports.document import Content, Small
from trialbook.web.reports.source import AnySource
from trialbook.web.wording import words
from trialbook.web.wording.sentences import labelled, together

_SAID = ("machine", "sample", "component", "description", "cause", "answer", "text", "caption", "reason")


def disputed(source: AnySource, objection: Event) -> Content:
    first, *rest = (_described(source, each) for each in _subjects(source, objection))
    return [
        Small(labelled(Text("Disputed"), first)),
        *(Small(labelled(Text("Concerning"), each)) for each in rest),
    ]


def _subjects(source: AnySource, event: Event) -> Iterator[Event]:
    """Each names one that came before it, so this ends."""
    while True:
        if "question" in event:
            sequence: int | None = question_order(event["question"])[0]
        else:
            sequence = source.state.number_of(event.get("target") or event.get("fault") or "")
        if not sequence or sequence >= event["sequence"]:
            return
        yield (event := source.event(sequence))


def _described(source: AnySource, event: Event) -> Text:
    state = source.state
    said = state.standing(event["id"]) or event
    parts: list[Text | str | None] = [
        together(record_number(event["sequence"]), " ", EVENT_NAMES[event["type"]])
    ]
    if isinstance(state, Inspection) and "item" in said:
        parts += [each.name.text for each in state.scheme.items if each.id == said["item"]]
    if event["type"] == "fault_ruled":
        parts += words.SEVERITIES[event["severity"]].name, words.relation(event["related"])
    elif event["type"] in ("fault_reported", "hours_logged", "meter_read"):
        parts.append(source.day(said["occurred_at"]))
    parts += (said.get(name) for name in _SAID)
    return joined(filter(None, parts), verbatim(" · "))
