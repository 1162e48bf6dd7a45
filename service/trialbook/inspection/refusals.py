"""Why an inspection does not take an event: each code with its kind, its field and its words."""

from trialbook.core.errors import Closed, Conflict, Problem, Refusal
from trialbook.language import Text

_REFUSALS: dict[str, tuple[type[Refusal], str | None, Text]] = {
    "no_inspection_items": (
        Refusal,
        "standard",
        Text("The standard has no classed item for this inspection. Choose another standard or kind."),
    ),
    "no_reliability_items": (
        Refusal,
        "trial",
        Text("This inspection has no reliability item, so it takes no trial. Leave the trial out."),
    ),
    "inspection_closed": (
        Closed,
        None,
        Text("The inspection is closed and takes no more records. An engineer can reopen it."),
    ),
    "inspection_not_closed": (
        Conflict,
        "type",
        Text("The inspection is open, so there is nothing to reopen."),
    ),
    "unknown_sample": (
        Refusal,
        "sample",
        Text("There is no sample '{sample}'. Choose one of: {known}."),
    ),
    "unknown_item": (
        Refusal,
        "item",
        Text(
            "No item '{item}' applies to this machine in this kind of inspection. The inspection lists its items."
        ),
    ),
    "item_from_trial": (
        Refusal,
        "item",
        Text("“{item}” comes from a closed trial and cannot be typed in. Link the trial."),
    ),
    "item_shares_readings": (
        Refusal,
        "item",
        Text("“{item}” is computed from the readings of the item {source}. Record that one."),
    ),
    "item_already_recorded": (
        Conflict,
        "item",
        Text(
            "“{item}” is already recorded for sample {sample}, as record '{id}'. Correct or void that record."
        ),
    ),
    "retest_not_due": (
        Conflict,
        None,
        Text(
            "No retest of this item is due. The spare is tested only when exactly one class is over its "
            "acceptance number, and only on the failed items of that class. Record the sample first."
        ),
    ),
    "record_voided": (
        Conflict,
        "target",
        Text("Record '{id}' is already voided. Record the item again with a new id."),
    ),
    "unknown_record": (
        Refusal,
        "target",
        Text("There is no record '{id}'. Give the id of an item_recorded event."),
    ),
    "no_linked_trial": (
        Conflict,
        None,
        Text("No such trial is linked, so there is nothing to unlink."),
    ),
    "trial_linked_twice": (
        Conflict,
        "trial",
        Text("Trial '{id}' cannot serve both the sample and the spare. Link the other machine's own trial."),
    ),
    "trial_already_linked": (
        Conflict,
        "reason",
        Text("Trial '{id}' is already linked. To replace it, give a reason."),
    ),
    "too_many_amendments": (
        Conflict,
        None,
        Text("An inspection takes at most {limit} amendments. Open a new one."),
    ),
    "amendment_unfits_record": (
        Conflict,
        "changes",
        Text("“{item}” of sample {sample} ({record}) would no longer fit, so void it first. {why}"),
    ),
    "sample_role_fixed": (
        Conflict,
        "changes",
        Text("Machine {sample} has records, so it cannot change between sample and spare. Void them first."),
    ),
}


def refuse(code: str, **values: object) -> Problem:
    kind, field, message = _REFUSALS[code]
    return kind(code, message.fill(**values), field=field)
