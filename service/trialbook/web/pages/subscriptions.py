"""Subscriptions, and what was sent to each."""

from fastapi import Response

from trialbook.api.answers import PAGE_SIZE
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, needs
from trialbook.notify.subscriptions import MAX_SUBSCRIPTIONS
from trialbook.web.choices import trial_choices
from trialbook.web.page_request import ThePageRequest, page_router

router = page_router()


@router.get("/subscriptions")
@needs("admin")
def subscriptions_page(asked: ThePageRequest, service: TheService) -> Response:
    subscriptions = service.notifier.subscriptions.listed("", MAX_SUBSCRIPTIONS)
    return asked.page("admin/subscriptions.html", subscriptions=subscriptions, trials=trial_choices(service))


@router.get("/subscriptions/{id}")
@needs("admin")
@cached()
def subscription_page(asked: ThePageRequest, service: TheService, id: str) -> Response:
    subscriptions = service.notifier.subscriptions
    subscription, deliveries = (
        subscriptions.get(id),
        subscriptions.history(id, None, PAGE_SIZE, asked.language),
    )
    context = {"subscription": subscription, "deliveries": deliveries, "timezone": service.settings.timezone}
    return asked.live_page("admin/subscription.html", {**context, "trials": trial_choices(service)})
