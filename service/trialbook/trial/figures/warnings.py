"""Warnings: what looks wrong in the records, and what keeps a trial from a verdict."""

from collections.abc import Sequence
from functools import lru_cache

from pydantic import BaseModel, Field

from trialbook.language import Text, listed, ngettext
from trialbook.trial.figures.verdict import Judgement
from trialbook.trial.state import TrialState

_MESSAGES = {
    "fatal_fault": Text("Counted as fatal: {subjects}."),
    "open_repair": Text(
        "No repair time yet for {faults}. Until the whole repair is logged as finished, availability is too high "
        "and there is no pass."
    ),
    "work_above_engine": Text(
        "Work hours exceed engine hours on {machines}, so there is no pass. "
        "Post a meter reading, or correct the work hours."
    ),
    "age_in_doubt": Text(
        "The logged hours do not bear out the age of {faults}. Such a fault counts. Check the age, or log the hours."
    ),
    "cut_in_doubt": Text(
        "Left out as past the cut by age, but dated before the hours reached it: {faults}. Check the age and date."
    ),
    "area_in_doubt": Text(
        "On {machines}, the area at the first fault is above all the area logged. Check it, or log the missing area."
    ),
    "long_day": Text(
        "More than 24 h on one machine in one day: {subjects}. The hours count. Check them unless they are a total."
    ),
    "long_repair": Text(
        "More than 12 h for one repair: {subjects}. Only hands-on time counts, so take out any waiting."
    ),
    "similar_machines": Text(
        "These names differ only in how they are typed: {subjects}. If they are one machine, move the records to one "
        "and void the other. If not, rename one."
    ),
    "no_machine_cost": Text(
        "No ex-works cost is given for {machines}, so there is no damaged-part cost rate."
    ),
    "no_area_at_first_fault": Text(
        "On {machines}, the first fault does not state the area worked until then, "
        "so work before first fault cannot be judged."
    ),
    "too_few_work_hours": Text(
        "On {machines} there were too few hours of pure work within the cut, so there is no pass."
    ),
    "too_little_area": Text("On {machines} too little area was worked within the cut, so there is no pass."),
    "too_few_machines": Text(
        "The standard asks for {subjects} sampled machines from batch production, spares included, and fewer are enrolled."
    ),
    "no_running_machine": Text(
        "No test machine is running, so the plan cannot be finished. Enrol one, or put a spare on test."
    ),
    "plan_not_finished": Text("Test machines yet to finish the plan: {count}."),
    "not_closed": Text("The trial has no plan, so its verdict comes when it is closed."),
    "nothing_to_judge": Text("The records are not enough to judge {subjects}."),
    "cannot_pass": Text("The trial cannot pass, even with no further fault or repair."),
}
CODES = tuple(_MESSAGES)
# These are about single records or machines, and also hold in a view of one machine.
_OF_RECORDS = CODES[: CODES.index("too_few_work_hours")]


class TrialWarning(BaseModel):
    code: str = Field(description="Stable; the docs list them.")
    message: str
    count: int = Field(description="How many machines, days, faults or repairs it is about.")
    subjects: list[str] = Field(description="The first five of them.")

    @property
    def text(self) -> Text:
        return self.naming(self.subjects)

    def naming(self, subjects: Sequence[Text | str]) -> Text:
        return _worded(self.code, self.count, subjects)


def _worded(code: str, count: int, subjects: Sequence[Text | str]) -> Text:
    names = listed(subjects)
    if count > len(subjects):
        names = Text("{names} and {rest} more").fill(names=names, rest=count - len(subjects))
    return _MESSAGES[code].fill(
        subjects=names,
        count=count,
        machines=ngettext("machine {names}", "machines {names}", count).fill(names=names),
        faults=ngettext("fault {names}", "faults {names}", count).fill(names=names),
    )


@lru_cache(maxsize=1024)
def _warning(code: str, count: int, subjects: tuple[str, ...]) -> TrialWarning:
    """Kept and shared, since every append gives the trial's warnings again."""
    message = _worded(code, count, subjects).en
    return TrialWarning(code=code, message=message, count=count, subjects=list(subjects))


def warning(code: str, count: int, subjects: Sequence[str] = ()) -> TrialWarning:
    return _warning(code, count, tuple(subjects))


def flagged(
    trial: TrialState, codes: Sequence[str] = _OF_RECORDS, machine: str | None = None
) -> list[TrialWarning]:
    flags = trial.flags
    found = [(code, *flags.subjects(code, machine)) for code in codes if flags.count(code)]
    return [warning(code, count, subjects) for code, count, subjects in found if count]


def trial_warnings(trial: TrialState, judgement: Judgement) -> list[TrialWarning]:
    totals, terms = trial.totals, trial.terms
    found = flagged(trial)
    if judgement.run_out:
        found += flagged(trial, ("too_few_work_hours", "too_little_area"))
    sample = terms.standard.sample_machines
    if sample and terms.production == "batch" and totals.machines + totals.spares < sample:
        found.append(warning("too_few_machines", 1, [str(sample)]))
    if judgement.verdict in ("in_progress", "incomplete"):
        if not totals.running and not judgement.run_out:
            found.append(warning("no_running_machine", 0))
        elif not judgement.run_out:
            code = "plan_not_finished" if terms.rules.has_plan else "not_closed"
            found.append(warning(code, totals.unfinished))
        elif unjudged := [each.name for each in judgement.criteria if each.met is None]:
            found.append(warning("nothing_to_judge", len(unjudged), unjudged))
        if not judgement.can_still_pass:
            found.append(warning("cannot_pass", 0))
    return found
