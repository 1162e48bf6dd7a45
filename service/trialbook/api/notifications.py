"""Weekly summaries and subscriptions."""

from typing import Annotated, Any

import orjson
from fastapi import Body, Depends, Path, Query, Request, Response

from trialbook.api.answers import JSON, PAGE_SIZE, AfterId, Limit, Page, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.language import Language, preferred_language
from trialbook.notify.delivery.outbox import Delivery
from trialbook.notify.subscriptions import (
    CreatedSubscription,
    NewSubscription,
    Subscription,
    SubscriptionChanges,
)
from trialbook.notify.weekly.archive import SummaryRequest
from trialbook.notify.weekly.summary import Summary
from trialbook.trial.model.periods import WeekName

router = guarded_router("notifications")

_EXAMPLES = [
    {"channel": "webhook", "url": "https://example.org/trialbook", "topics": ["alert"]},
    {"channel": "email", "url": "mailto:lab@example.org", "trials": ["t1"], "language": "zh"},
]
_STORED: dict[int | str, dict[str, Any]] = {
    200: {"model": Summary, "description": "It was stored before, and is not sent again."}
}


async def _language_of(request: Request) -> Language:
    return preferred_language(request.headers.get("accept-language"))


_TheLanguage = Annotated[Language, Depends(_language_of)]


@router.post("/v1/trials/{trial}/summaries", status_code=201, response_model=Summary, responses=_STORED)
@needs("engineer")
def make_summary(service: TheService, trial: TrialId, asked: SummaryRequest) -> Response:
    """Make and send the summary of a finished week now, or get the one that is stored."""
    summaries = service.notifier.summaries
    made = summaries.make(trial, asked.week)
    return Response(summaries.get(trial, asked.week), 201 if made else 200, media_type=JSON)


@router.get("/v1/trials/{trial}/summaries", response_model=Page[Summary, str])
@needs("viewer")
@cached()
def list_summaries(
    service: TheService,
    trial: TrialId,
    after: Annotated[WeekName | None, Query(description="The `next` of the page before: a week.")] = None,
    limit: Limit = PAGE_SIZE,
) -> Response:
    """The stored summaries, latest week first."""
    page = paged(service.notifier.summaries.listed(trial, after, limit + 1), limit, lambda each: each.week)
    page["items"] = [orjson.Fragment(each.body) for each in page["items"]]
    return Response(orjson.dumps(page), media_type=JSON)


@router.get("/v1/trials/{trial}/summaries/{week}", response_model=Summary)
@needs("viewer")
@cached()
def get_summary(service: TheService, trial: TrialId, week: Annotated[WeekName, Path()]) -> Response:
    """One stored summary. It never changes."""
    return Response(service.notifier.summaries.get(trial, week), media_type=JSON)


@router.post("/v1/subscriptions", status_code=201)
@needs("admin")
def create_subscription(
    service: TheService,
    caller: TheCaller,
    language: _TheLanguage,
    response: Response,
    new: Annotated[NewSubscription, Body(examples=_EXAMPLES)],
) -> CreatedSubscription:
    """Have summaries and alerts sent to a webhook, a group bot or an email address."""
    response.headers["Cache-Control"] = "no-store"
    return service.notifier.subscriptions.create(new, caller, language)


@router.get("/v1/subscriptions", response_model=Page[Subscription, str])
@needs("admin")
def list_subscriptions(service: TheService, after: AfterId = None, limit: Limit = PAGE_SIZE) -> Any:
    """All subscriptions, oldest first, without their URLs and secrets."""
    return paged(service.notifier.subscriptions.listed(after or "", limit + 1), limit, lambda each: each.id)


@router.get("/v1/subscriptions/{id}")
@needs("admin")
def get_subscription(service: TheService, id: str) -> Subscription:
    """One subscription, without its URL and secret."""
    return service.notifier.subscriptions.get(id)


@router.patch("/v1/subscriptions/{id}")
@needs("admin")
def change_subscription(
    service: TheService, id: str, changes: Annotated[SubscriptionChanges, Body(examples=[{"enabled": False}])]
) -> Subscription:
    """Disable it, enable it, or change what it is sent. For another URL or secret, subscribe anew."""
    return service.notifier.subscriptions.change(id, changes)


@router.delete("/v1/subscriptions/{id}", status_code=204)
@needs("admin")
def delete_subscription(service: TheService, id: str) -> None:
    """Its pending messages and its history go with it."""
    service.notifier.subscriptions.delete(id)


@router.post("/v1/subscriptions/{id}/test")
@needs("admin")
def test_subscription(service: TheService, language: _TheLanguage, id: str) -> Delivery:
    """Send a test message, once, and wait for the outcome: see `state`."""
    return service.notifier.subscriptions.send_test(id, language)


@router.get("/v1/subscriptions/{id}/deliveries", response_model=Page[Delivery, int])
@needs("admin")
def list_deliveries(
    service: TheService,
    language: _TheLanguage,
    id: str,
    after: Annotated[int | None, Query(ge=0, le=2**53, description="The `next` of the page before.")] = None,
    limit: Limit = PAGE_SIZE,
) -> Any:
    """The messages of the last 90 days with every attempt, newest first."""
    found = service.notifier.subscriptions.history(id, after, limit + 1, language)
    return paged(found, limit, lambda each: each.number)


@router.post("/v1/subscriptions/{id}/deliveries/{delivery}/retry", status_code=202)
@needs("admin")
def retry_delivery(service: TheService, language: _TheLanguage, id: str, delivery: str) -> Delivery:
    """Send a message again now, with the same id."""
    return service.notifier.subscriptions.retry(id, delivery, language)
