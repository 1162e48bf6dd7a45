"""Questions and objections in a report: beside the verdict, and in full as annexes."""

from collections.abc import Iterator, Sequence

from trialbook.core.questions import Question, record_number
from trialbook.language import Text, ngettext, pgettext
from trialbook.topics.awaiting import Tally
from trialbook.web.reports.disputed import disputed
from trialbook.web.reports.document import NOTHING, Cell, Column, Content, Section, Small, Strong, Table
from trialbook.web.reports.source import AnySource
from trialbook.web.wording.sentences import labelled


def unsettled(source: AnySource, questions: Sequence[Question]) -> Iterator[Content]:
    """The sentences that follow the verdict."""
    waiting = [each for each in questions if each.answer is None]
    if waiting:
        tally = Tally(len(waiting), sum(each.decisive for each in waiting))
        yield Strong(Text(" It has {questions}.").fill(questions=tally.text))
    if count := len(source.state.unruled_faults()):
        yield ngettext(" {n} fault awaits a ruling.", " {n} faults await a ruling.", count).fill(n=count)
    if count := sum(each.objection is not None for each in questions):
        yield ngettext(
            " {n} objection was raised; see the annexes.",
            " {n} objections were raised; see the annexes.",
            count,
        ).fill(n=count)


def review_annexes(source: AnySource, questions: Sequence[Question]) -> list[Section]:
    asked: list[list[Content | Cell]] = []
    objected: list[list[Content | Cell]] = []
    for each in questions:
        decisive = Small(Strong(Text("Decisive: the verdict turns on it."))) if each.decisive else None
        number, answer = record_number(source.state.number_of(each.records[0]) or 1), _answer(source, each)
        if event := each.objection:
            objected.append(
                [Cell(number, rows=2), [event["text"], Small(source.by(event)), decisive], answer]
            )
            objected.append([Cell(disputed(source, event), columns=2)])
        else:
            asked.append([number, [each.text, decisive], answer])

    def annex(title: Text, heading: Text, rows: list[list[Content | Cell]]) -> Section:
        columns = [Column(Text("Record"), 9), Column(heading, 51), Column(pgettext("noun", "Answer"), 40)]
        return Section(title, [Table(columns, rows) if rows else NOTHING])

    return [
        annex(Text("Questions and their answers"), Text("Question"), asked),
        annex(Text("Objections and their answers"), Text("Objection"), objected),
    ]


def _answer(source: AnySource, question: Question) -> Content:
    """With those that it replaced, or that have lapsed."""
    earlier = list(source.state.answers.given.get(question.id, ()))
    answer = earlier.pop() if question.answer else None
    return [
        [answer["answer"], Small(source.by(answer))] if answer else Strong(Text("Not answered")),
        *(
            Small([labelled(Text("Earlier answer"), each["answer"]), " · ", source.by(each)])
            for each in earlier
        ),
    ]
