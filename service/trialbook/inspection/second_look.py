"""Particulars that cannot be true, or that the standard does not allow. A signer is shown them, and reports print them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from trialbook.core.serials import plain_name
from trialbook.core.times import local
from trialbook.inspection.questions.particulars import condition_slip, row_for, short_of
from trialbook.inspection.scheme import Scheme
from trialbook.inspection.state import InspectionState
from trialbook.language import Text, listed
from trialbook.topics.particulars import Particulars, Sampling
from trialbook.trial.figures import windows
from trialbook.trial.state import TrialState


class _Test(NamedTuple):
    """Its first and last day, and its machines with the first day of each. A day is None with no records."""

    first: str | None
    last: str | None
    machines: Mapping[str, str | None]


def of_trial(trial: TrialState, scheme: Scheme | None) -> list[Text]:
    def days(extent: tuple[int, int] | None) -> list[str | None]:
        return [local(each, trial.terms.zone).date().isoformat() for each in extent or ()] or [None, None]

    first, last = days(windows.extent(trial))
    machines = {name: days(windows.extent(trial, each))[0] for name, each in trial.machines.items()}
    return [
        *_impossible(trial, _Test(first, last, machines)),
        *_not_allowed(trial.particulars.stated, scheme),
    ]


def of_inspection(inspection: InspectionState) -> list[Text]:
    records = [(each.fields["occurred_at"][:10], each.fields["sample"]) for each in inspection.live_records()]
    days = sorted(day for day, _ in records) or [None]
    machines = {
        name: min((day for day, sample in records if sample == name), default=None)
        for name in inspection.terms.machines
    }
    stated = inspection.particulars.stated
    if inspection.inspection_kind != "type":  # The standard's conditions are those of work in the field.
        stated = stated.model_copy(update={"conditions": None})
    return [
        *_impossible(inspection, _Test(days[0], days[-1], machines)),
        *_not_allowed(stated, inspection.scheme),
    ]


def _before(one: str | None, other: str | None) -> bool:
    """Where either is only a month, the days are not compared."""
    return bool(one and other and one[: len(other)] < other[: len(one)])


def _impossible(state: TrialState | InspectionState, test: _Test) -> Iterator[Text]:
    stated = state.particulars.stated
    sampling = stated.sampling or Sampling()
    drawn, received = sampling.sampled_on, sampling.received_on
    if _before(received, drawn):
        text = Text("The samples are stated as received on {received}, before they were drawn on {drawn}.")
        yield text.fill(received=received, drawn=drawn)
    if late := [day for day in (received, drawn) if _before(test.first, day)]:
        text = Text("The samples are stated as drawn or received on {day}, after the test began on {first}.")
        yield text.fill(day=late[0], first=test.first)
    if sampling.lot_size and sampling.lot_size < len(test.machines):
        text = Text("The lot is stated to hold {size}, which is fewer than the {count} samples.")
        yield text.fill(size=sampling.lot_size, count=len(test.machines))
    serials = defaultdict(list)
    for plate in stated.machines or ():
        name = state.machine_name(plate.machine)
        if name not in test.machines:
            continue
        serials[plain_name(plate.serial_number or "")].append(name)
        known = (test.machines[name] or test.last, drawn, received)
        if earlier := [day for day in known if day and _before(day, plate.built_on)]:
            text = Text("{machine} is stated as built in {built}, but it was sampled or tested on {day}.")
            yield text.fill(machine=name, built=plate.built_on, day=earlier[0])
    for serial, names in serials.items():
        if serial and len(names) > 1:
            yield Text("These machines have one serial number: {machines}.").fill(machines=listed(names))
    for each in stated.instruments or ():
        done, due = each.calibrated_on, each.calibration_due
        if _before(due, test.last):
            text = Text("The calibration of “{name}” was due on {due}, before the readings of {day}.")
            yield text.fill(name=each.name, due=due, day=test.last)
        elif _before(due, done):
            text = Text(
                "The calibration of “{name}” is stated as due on {due}, before it was done on {done}."
            )
            yield text.fill(name=each.name, due=due, done=done)
        if _before(test.last, done):
            text = Text("“{name}” is stated as calibrated on {done}, after the test ended on {day}.")
            yield text.fill(name=each.name, done=done, day=test.last)


def _not_allowed(stated: Particulars, scheme: Scheme | None) -> Iterator[Text]:
    if scheme is None:
        return
    for condition in stated.conditions or ():
        if (row := row_for(scheme.conditions, condition)) and (slip := condition_slip(row, condition)):
            yield slip
    for instrument in stated.instruments or ():
        if asked := row_for(scheme.instruments, instrument):
            yield from short_of(asked, instrument)
