"""Taking a closed trial or inspection to an issued report. `base` is its address in the API."""

from tests.support.client import bearer, ok
from tests.support.events import event

TRIAL, INSPECTION = "/v1/trials/t1", "/v1/inspections/i1"
STEPS = ("prepared", "checked", "approved")


def state(**particulars):
    return event("particulars_stated", particulars=particulars)


def sign(step):
    return event("report_signed", step=step)


def issue(number, **fields):
    return event("report_issued", number=number, **fields)


def post(api, base, *events, token=None):
    return api.post(f"{base}/events", json=list(events), headers=bearer(token) if token else None)


def post_seen(api, base, *events, token=None):
    """As from a page that is up to date."""
    seen = api.items(f"{base}/events")[-1]["sequence"]
    return api.post(f"{base}/events?seen={seen}", json=list(events), headers=bearer(token) if token else None)


def settle(api, base):
    """Confirms every fault, and answers every question."""
    faults = api.items(f"{base}/faults") if "/trials/" in base else []
    for each in faults:
        if each["excluded_because"] != "voided" and not each["ruling"]:
            ruled = {name: each[name] for name in ("severity", "related", "unrelated_reason")}
            ok(post(api, base, event("fault_ruled", fault=each["id"], **ruled)), 201)
    for each in api.items(f"{base}/questions", state="open"):
        ok(post(api, base, event("question_answered", question=each["id"], answer="It stands")), 201)


def issued(api, base, number, **fields):
    settle(api, base)
    return ok(post(api, base, *map(sign, STEPS), issue(number, **fields)), 201)
