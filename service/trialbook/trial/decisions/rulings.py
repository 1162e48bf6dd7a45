"""Whether a fault may be ruled on, and what an operator may no longer do to one that was."""

from collections.abc import Mapping
from typing import Any

from trialbook.core.errors import Closed, Conflict, Forbidden, UnknownFault
from trialbook.core.hash_chain import Event
from trialbook.core.roles import Caller
from trialbook.language import Text
from trialbook.trial.decisions.checks import check_swap
from trialbook.trial.model.records import Fault, Record
from trialbook.trial.model.rulings import reclassifies, ruled_changes
from trialbook.trial.state import TrialState


def check_ruling(trial: TrialState, event: Event) -> None:
    id = event["fault"]
    fault = trial.records.get(id)
    if isinstance(trial.voided.get(id), Fault):
        message = Text("Record '{id}' is already voided. To bring it back, post it again with a new id.")
        raise Conflict("record_voided", message.fill(id=id), field="fault")
    if not isinstance(fault, Fault):
        message = Text(
            "There is no live fault '{id}'. Give the id of the fault's event, and report the fault first."
        )
        raise UnknownFault("unknown_fault", message.fill(id=id), field="fault")
    if trial.closed and ruled_changes(fault, event):
        message = Text(
            "The trial is closed, so a ruling can only confirm the fault as it stands. Reopen it first."
        )
        raise Closed("trial_closed", message)
    if event.get("caused_by") not in (None, fault.caused_by):
        check_swap(trial, fault, fault._replace(caused_by=event["caused_by"]), {})


def check_unruled(
    trial: TrialState, record: Record, caller: Caller, changes: Mapping[str, Any] | None
) -> None:
    """`changes` is None for a void."""
    if record.id not in trial.rulings or caller.has("engineer"):
        return
    if changes is None or reclassifies(record, changes):
        message = Text("An engineer has ruled on fault '{id}'. Ask an engineer to void or reclassify it.")
        raise Forbidden("fault_ruled", message.fill(id=record.id), field="target")
