"""The stored figures of trials as Prometheus gauges.

All are gauges, since a correction can lower any of them. Prometheus wants base units, so hours
are given in seconds, hectares in square metres and percentages as ratios.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import orjson
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from trialbook.logbook.book import Entry
from trialbook.trial.figures.verdict import Verdict
from trialbook.trial.model.limits import LIMIT_ON, LIMITS

_SECONDS, _SQUARE_METERS, _RATIO, _AS_IS = (3600, 1), (10_000, 1), (1, 100), (1, 1)
_SCALES = {"h": _SECONDS, "hm²/m": _SQUARE_METERS, "%": _RATIO, "": _AS_IS}
_GAUGES = (
    ("operating_seconds", "operating_hours", _SECONDS, "Counted time of the test machines, up to the cut."),
    ("logged_seconds", "logged_hours", _SECONDS, "All engine time, also that past the cut."),
    ("work_seconds", "work_hours", _SECONDS, "Pure work within the cut."),
    ("area_square_meters", "area_hm2", _SQUARE_METERS, "Area worked within the cut."),
    ("repair_seconds", "repair_hours", _SECONDS, "Repair time of the counted faults."),
    ("open_repairs", "open_repairs", _AS_IS, "Counted faults whose repair is not finished."),
    ("open_questions", "open_questions", _AS_IS, "Questions about the records that await an answer."),
    ("mtbf_seconds", "mtbf_hours", _SECONDS, "Mean time between faults."),
    ("mtbf_lower_seconds", "mtbf_lower_hours", _SECONDS, "One-sided lower confidence bound of the MTBF."),
    ("confidence_ratio", "confidence", _AS_IS, "The confidence level of the bound."),
    ("mttr_seconds", "mttr_hours", _SECONDS, "Mean time to repair."),
    ("availability_ratio", "availability_pct", _RATIO, "Operating time over operating and repair time."),
    ("parts_cost", "parts_cost", _AS_IS, "Parts cost of the counted faults, in the trial's currency."),
    ("parts_cost_ratio", "parts_cost_rate_pct", _RATIO, "Parts cost over the machines' ex-works cost."),
    (
        "work_to_first_fault_square_meters_per_meter",
        "work_to_first_fault_hm2_per_m",
        _SQUARE_METERS,
        "Mean area before the first fault, per metre of working width.",
    ),
    ("progress_ratio", "progress_pct", _RATIO, "How much of the plan is done."),
    ("machines", "machines", _AS_IS, "Test machines, withdrawn or not."),
    ("can_still_pass", "can_still_pass", _AS_IS, "1 while a pass is still possible."),
    ("closed", "closed", _AS_IS, "1 while the trial is closed."),
    ("log_version", "version", _AS_IS, "The sequence of the trial's last event."),
    *((each.gauge[0], each.rule, _SCALES[each.unit], each.gauge[1]) for each in LIMITS if each.gauge),
)
_DETAILS = ("trial", "name", "standard", "production", "currency")


@dataclass
class Gauges(Collector):
    """`deliveries` are counts by state, and are empty for a caller who may not see them."""

    entries: Sequence[Entry]
    deliveries: Mapping[str, int]

    def collect(self) -> Iterator[Metric]:
        return (family for family in self._families() if family.samples)

    def _families(self) -> Iterator[Metric]:
        trials = [_values(entry) for entry in self.entries]
        for name, key, (times, over), meaning in _GAUGES:
            gauge = _gauge(name, meaning, "trial")
            for trial in trials:
                if trial.get(key) is not None:
                    gauge.add_metric([trial["trial"]], trial[key] * times / over)
            yield gauge

        details = _gauge("trial_info", "Always 1; the labels describe the trial.", *_DETAILS)
        faults = _gauge("faults", "Faults that count.", "trial", "severity")
        verdicts = _gauge("verdict", "1 for the present verdict and 0 for the others.", "trial", "verdict")
        for trial in trials:
            details.add_metric([trial[key] or "" for key in _DETAILS], 1)
            for severity, figures in trial["by_severity"].items():
                faults.add_metric([trial["trial"], severity], figures["faults"])
            for verdict in get_args(Verdict) if trial["verdict"] else ():
                verdicts.add_metric([trial["trial"], verdict], verdict == trial["verdict"])
        deliveries = _gauge("deliveries", "Messages in the outbox and its history.", "state")
        for state, count in self.deliveries.items():
            deliveries.add_metric([state], count)
        yield from (details, faults, verdicts, deliveries)


def _gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"trialbook_{name}", meaning, labels=labels)


def _values(entry: Entry) -> dict[str, Any]:
    values: dict[str, Any] = orjson.loads(entry.card) | orjson.loads(entry.figures)
    limits = {LIMIT_ON[criterion["name"]].rule: criterion["limit"] for criterion in values["criteria"]}
    return values | limits | {"closed": values["status"] == "closed"}
