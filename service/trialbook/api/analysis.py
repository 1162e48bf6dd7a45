"""Outlook, analysis, comparison and the test planner."""

from typing import Annotated

from fastapi import Query

from trialbook.analysis.analysis import Analysis, analyse
from trialbook.analysis.comparison import Comparison, compare, side
from trialbook.analysis.outlook import Outlook, outlook
from trialbook.analysis.pareto import Measure
from trialbook.analysis.planner import FixedPlan, Question, Rule, plan, rule_of
from trialbook.api.answers import KnownAt, Version
from trialbook.api.caching import cached
from trialbook.api.guard import TheCaller, TheService, TrialId, check_sees, guarded_router, needs
from trialbook.api.metrics import MachineId
from trialbook.core.inputs import Id
from trialbook.logbook.trials import trial_as_of
from trialbook.standards.catalog import standard_named
from trialbook.store.stamps import ALL_LOGS, LOG
from trialbook.trial.model.rules import Confidence
from trialbook.trial.views.snapshot import snapshot

router = guarded_router("analysis")


@router.get("/v1/trials/{trial}/outlook")
@needs("viewer")
@cached(LOG)
def get_outlook(
    service: TheService, trial: TrialId, version: Version = None, known_at: KnownAt = None
) -> Outlook:
    """Whether the trial can still pass, what its plan can absorb, and the chance of meeting the MTBF limit."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        return outlook(state)


@router.get("/v1/trials/{trial}/analysis")
@needs("viewer")
@cached(LOG)
def get_analysis(
    service: TheService,
    trial: TrialId,
    machine: MachineId = None,
    confidence: Annotated[Confidence | None, Query(description="By default the trial's own.")] = None,
    pareto_by: Annotated[Measure, Query(description="What ranks the components.")] = "faults",
    version: Version = None,
    known_at: KnownAt = None,
) -> Analysis:
    """Trend, growth, mean cumulative function, availability bound, worst components and productivity."""
    with trial_as_of(service.logbook, trial, version, known_at) as state:
        copy = snapshot(state, machine)
    return analyse(copy, confidence=confidence, pareto_by=pareto_by)


@router.get("/v1/compare")
@needs("viewer")
@cached(ALL_LOGS)
def compare_trials(
    service: TheService,
    caller: TheCaller,
    before: Annotated[Id, Query(description="A trial's id.", examples=["t1"])],
    after: Annotated[Id, Query(description="Another trial's id.", examples=["t2"])],
    confidence: Annotated[
        Confidence | None, Query(description="By default the higher of the two trials' own.")
    ] = None,
) -> Comparison:
    """The ratio of two trials' MTBFs, with its exact interval."""
    sides = []
    for trial in (before, after):
        check_sees(caller, trial)
        with trial_as_of(service.logbook, trial) as state:
            sides.append(side(state))
    return compare(sides[0], sides[1], confidence)


@router.get("/v1/plan")
@needs("viewer")
@cached(ALL_LOGS)
def get_plan(service: TheService, caller: TheCaller, question: Annotated[Question, Query()]) -> FixedPlan:
    """A test plan and its operating characteristic.

    Give three of `hours`, `faults_allowed`, `confidence` and `mtbf_hours` for the fourth. Name a `standard`
    or a `trial` for what its rule lets through. Give `mtbf_hours`, `design_mtbf_hours`, `consumer_risk` and
    `producer_risk` for the shortest plan that keeps both risks.
    """
    rule = None
    if question.trial is not None:
        check_sees(caller, question.trial)
        with trial_as_of(service.logbook, question.trial) as state:
            rule = rule_of(state)
    elif question.standard is not None:
        rule = Rule(standard_named(service.standards, question.standard).rules)
    return plan(question, rule)
