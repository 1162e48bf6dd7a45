"""Takes the made-up harvester trial from closing to an issued report."""

from trialbook.core.hash_chain import Event
from trialbook.core.roles import Caller
from trialbook.core.streams import parse_drafts
from trialbook.logbook.append import Batch
from trialbook.logbook.issuing import set_station
from trialbook.service import Service
from trialbook.topics.issuing import Station
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.model.records import fields
from trialbook.trial.stream import Trial
from trialbook.web.reports.files import record_issue

_TRIAL = "harvester"
_CHECKER = Caller("demo-checker", "demo checker", "engineer")
_APPROVER = Caller("demo-approver", "demo approver", "engineer")
_WITNESS = Caller("demo-witness", "demo witness", "witness")
_STATION = Station(name="虚构农机试验站 Made-up Test Station", address="虚构县田间路 1 号 (made up)")
_CAUSES = {
    "blade": "热处理不均 Uneven hardening",
    "hose": "软管与机架摩擦 The hose rubbed on the frame",
}
_OBJECTION = {
    "type": "objection_raised",
    "target": "blade",
    "text": "刀片可能撞上了石块 The blade may have hit a stone",
}
_ANSWERS = {"objection": "刃口无撞击痕迹，维持原判 The edge shows no impact, so the ruling stands"}
_CONFIRMED = "已与原始记录核对 Checked against the paper record"


def issue_report(service: Service, engineer: Caller) -> None:
    logbook = service.logbook

    def record(caller: Caller, *events: Event) -> None:
        logbook.record(Trial, _TRIAL, Batch(parse_drafts(list(events), EVENT_MODELS), caller))

    set_station(logbook.database, _STATION)
    trial = logbook.past(Trial, _TRIAL)
    for id in trial.unruled_faults():
        fault = fields(trial.record(id))
        ruled = {name: fault.get(name) for name in ("severity", "related", "unrelated_reason")}
        record(engineer, {"type": "fault_ruled", "fault": id, "cause": _CAUSES.get(id), **ruled})
    record(_WITNESS, _OBJECTION)
    for question in logbook.past(Trial, _TRIAL).questions("open"):
        answer = _ANSWERS.get(question.code, _CONFIRMED)
        record(engineer, {"type": "question_answered", "question": question.id, "answer": answer})
    record(
        engineer,
        {"type": "particulars_stated", "particulars": _particulars(trial.opening["occurred_at"][:10])},
    )
    for caller, step in ((engineer, "prepared"), (_CHECKER, "checked"), (_APPROVER, "approved")):
        record(caller, {"type": "report_signed", "step": step})
    issue = parse_drafts({"type": "report_issued", "number": "DEMO-001"}, EVENT_MODELS)
    record_issue(service, Trial, _TRIAL, Batch(issue, _APPROVER))


def _particulars(opened_on: str) -> Event:
    month = opened_on[: len("2026-06")]
    return {
        "client": "虚构糖业公司 Made-up Sugar Mill",
        "manufacturer": "虚构农机厂 Made-up Works",
        "site": "虚构县蔗田 Made-up cane fields",
        "machines": [
            {"machine": name, "serial_number": f"4GD10-{name}", "built_on": month}
            for name in ("H-01", "H-02")
        ],
        "sampling": {
            "source": "factory",
            "place": "成品库 The works’ store",
            "lot_size": 8,
            "sampled_on": opened_on,
        },
        "conditions": [
            {"key": "slope_deg", "name": "Slope", "value": 1, "up_to": 3, "unit": "°"},
            {"key": "soil_moisture_pct", "name": "Soil moisture", "value": 19.5, "unit": "%"},
            {"key": "lodging", "name": "Lodging", "text": "轻微 Slight"},
        ],
        "instruments": [
            {
                "key": "time",
                "name": "电子秒表 Stopwatch",
                "serial_number": "T-03",
                "low": 0,
                "high": 24,
                "unit": "h",
                "accuracy": 1,
                "accuracy_unit": "s/d",
                "calibrated_on": month,
            }
        ],
    }
