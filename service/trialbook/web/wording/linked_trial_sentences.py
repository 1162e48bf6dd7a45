"""What an inspection's page and its report both say of a linked trial."""

from collections.abc import Iterator
from typing import NamedTuple

from trialbook.core.questions import record_number
from trialbook.inspection.trial_account import (
    IMPORT_UNDONE,
    FaultLeftOut,
    TrialAccount,
    TrialMachine,
    TrialQuestion,
    TrialRevision,
)
from trialbook.language import Text, Words, joined, ngettext, verbatim
from trialbook.language.formats import Number, when
from trialbook.trial.views.listings import Revision
from trialbook.web.wording import labels, words
from trialbook.web.wording.sentences import changes_of, labelled, together, value_of

_COUNTING = Text(
    "Repair time is hands-on time, and a fault with its consequences is one fault. A standard that refers to "
    "GB/T 5667 or GB/T 5668 has its faults counted as in T/CAMA 118-2025 annex B instead, and no conformity "
    "with those two is claimed."
)


class Listing(NamedTuple):
    heading: Text
    lines: list[Text]


def listings(account: TrialAccount) -> Iterator[Listing]:
    """Each is given even if it is empty, so that a reader sees that there is none."""
    for name, heading, lines in (
        ("machines", Text("Machines of the trial"), map(_machine, account.machines)),
        ("warnings", Text("Warnings of the trial"), (Words(**each.message) for each in account.warnings)),
        ("questions", Text("Questions of the trial"), map(_question, account.questions)),
        (
            "faults_left_out",
            Text("Faults left out"),
            (_fault(each, account) for each in account.faults_left_out),
        ),
        (
            "revisions",
            Text("Corrections and voids"),
            (_revision(each, account) for each in account.revisions),
        ),
    ):
        more = account.unlisted.get(name)
        rest = (
            [Text("And {count} more, which the trial’s own report lists.").fill(count=more)] if more else []
        )
        yield Listing(heading, [*lines, *rest])
    rules = (
        labelled(labels.RULES[name].name, value_of(name, value, account, {}))
        for name, value in account.own_rules.items()
    )
    yield Listing(Text("Rules that are Trialbook’s, not the standard’s"), [*rules, _COUNTING])


def _parts(*parts: Text | str | None) -> Text:
    return joined(filter(None, parts), verbatim(" · "))


def _machine(machine: TrialMachine) -> Text:
    run = ngettext(
        "{hours} h with {faults} counted fault", "{hours} h with {faults} counted faults", machine.faults
    )
    return _parts(
        machine.machine,
        labelled(Text("Model"), machine.model or Text("not stated")),
        run.fill(hours=Number(machine.operating_hours), faults=Number(machine.faults))
        if machine.role == "test"
        else Text("Spare"),
        Text("Withdrawn") if machine.withdrawn else None,
    )


def _question(question: TrialQuestion) -> Text:
    asked = Words(**question.message)
    if question.answer is not None:
        return together(asked, " ", labelled(Text("Answer"), question.answer))
    return labelled(
        Text("Open question, which decides the verdict") if question.decisive else Text("Open question"),
        asked,
    )


def _fault(fault: FaultLeftOut, account: TrialAccount) -> Text:
    return _parts(
        record_number(fault.sequence),
        when(fault.occurred_at, account.timezone),
        fault.machine,
        words.SEVERITIES[fault.severity].name,
        fault.description,
        words.EXCLUSIONS[fault.excluded_because],
        words.UNRELATED_REASONS.get(fault.unrelated_reason or ""),
    )


def _revision(revision: TrialRevision, account: TrialAccount) -> Text:
    is_undo = revision.type == IMPORT_UNDONE
    changes = Revision.model_construct(previous=revision.before, changes=revision.after)
    # The account already calls records by their numbers.
    numbers = {str(each): str(each) for each in (*revision.before.values(), *revision.after.values())}
    return _parts(
        record_number(revision.sequence),
        Text("An import was undone") if is_undo else words.EVENTS[revision.type],
        None
        if is_undo
        else together(words.EVENTS[revision.record_type], " ", record_number(revision.record)),
        changes_of(changes, revision.record_type, account, numbers) if revision.after else None,
        revision.reason and labelled(Text("Reason"), revision.reason),
        together(revision.recorded_by, " ", when(revision.recorded_at, account.timezone)),
    )
