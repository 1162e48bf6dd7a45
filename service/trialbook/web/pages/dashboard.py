"""A trial's dashboard."""

from heapq import nlargest

from fastapi import Response

from trialbook.analysis.ages import fault_ages
from trialbook.analysis.analysis import analyse
from trialbook.analysis.outlook import outlook
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.language import Language, Text
from trialbook.notify.weekly.message import summary_notice
from trialbook.notify.weekly.summary import Summary
from trialbook.service import Service
from trialbook.store.stamps import LAST_SUMMARY, LOG, PHONES
from trialbook.trial.model.units import UNIT
from trialbook.trial.stream import Trial
from trialbook.web.charts.histories import copy_of, mtbf_plot, runs_of, timeline_plot
from trialbook.web.charts.trial_charts import mcf_chart, pareto_chart
from trialbook.web.outline import outline
from trialbook.web.page_request import Context, ThePageRequest, page_router
from trialbook.web.record_rows import fault_rows

TIMELINE_MACHINES = 12
PARETO_COMPONENTS = 8
LATEST_FAULTS = 8
router = page_router()


@router.get("/trials/{trial}")
@needs("viewer")
@cached(LOG, LAST_SUMMARY, PHONES)
def dashboard_page(asked: ThePageRequest, service: TheService, trial: TrialId) -> Response:
    latest = service.notifier.summaries.listed(trial, None, 1)
    return asked.live_page(
        "trial/dashboard.html",
        {
            **_dashboard(service, trial, asked.language),
            "summary": summary_notice(Summary.model_validate_json(latest[0].body)) if latest else None,
            "refused": service.phones.refused_count(trial) if asked.caller.has("engineer") else 0,
        },
    )


def _dashboard(service: Service, id: str, language: Language) -> Context:
    with service.logbook.reading(Trial, id) as trial:
        reported = trial.shown_faults()
        context = {
            **outline(trial)._asdict(),
            **fault_rows(trial, [id for _, id in reversed(reported[-LATEST_FAULTS:])]),
            "reported": len(reported),
            "outlook": outlook(trial),
            "work_pct": _work_pct(trial),
            "beyond_help": trial.totals.beyond_help,
        }
        copy = copy_of(trial)
    ages = fault_ages(copy.snapshot)
    runs, analysis = runs_of(copy, ages), analyse(copy.snapshot, ages=ages)
    worst = set(nlargest(TIMELINE_MACHINES, runs, key=lambda id: len(runs[id].faults)))
    unnamed = Text("(not named)").say(language)
    components = [(row.component or unnamed, row.faults) for row in analysis.pareto[:PARETO_COMPONENTS]]
    longest = max((run.engine for run in runs.values()), default=0) / UNIT
    return {
        **context,
        "analysis": analysis,
        "mtbf_plot": mtbf_plot(copy.snapshot, runs, language),
        "timeline_plot": timeline_plot({id: run for id, run in runs.items() if id in worst}, language),
        "mcf_plot": mcf_chart(analysis.mcf, longest, language),
        "pareto_plot": pareto_chart(components, analysis.faults, language),
    }


def _work_pct(trial: Trial) -> float | None:
    """Each running machine needs its own hours of pure work, so one's surplus does not help another."""
    needed = trial.terms.plan.work
    running = [machine.totals.work for machine in trial.machines.values() if machine.totals.running]
    if not (needed and running):
        return None
    return 100 * sum(min(work, needed) for work in running) / (needed * len(running))
