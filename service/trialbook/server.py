"""The web application: the API, the pages and the background work, in one process."""

import asyncio
import gc
import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from importlib import import_module
from importlib.metadata import version
from multiprocessing import parent_process
from multiprocessing.process import BaseProcess
from pkgutil import iter_modules

from fastapi import APIRouter, FastAPI
from fastapi.middleware.asyncexitstack import AsyncExitStackMiddleware
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from trialbook.api import document
from trialbook.api.access import Authenticator
from trialbook.api.errors import Answering
from trialbook.api.guard import GuardedRoute
from trialbook.api.keeper import Keeper
from trialbook.api.matching import Matching
from trialbook.api.tracing import Tracing
from trialbook.core.jobs import running_jobs
from trialbook.core.logs import log_as_json
from trialbook.logbook.group_commit import GroupCommitter
from trialbook.service import Service, open_service
from trialbook.settings import Settings
from trialbook.store.shared_reads import SharedReads
from trialbook.web.page_request import with_not_found_page

# Each router in these modules and packages is served. The API's are in the order of its document.
_ROUTES = (
    "api.metrics",
    "api.events",
    "api.trials",
    "api.analysis",
    "api.feeds",
    "api.imports",
    "api.exports",
    "api.inspections",
    "api.standards",
    "api.notifications",
    "api.tokens",
    "api.health",
    "api.status",
    "api",
    "web.reports.routes",
    "web.pages",
    "web.assets",
)


def _routers() -> Iterable[APIRouter]:
    found: dict[int, APIRouter] = {}
    for name in _ROUTES:
        module = import_module(f"trialbook.{name}")
        inner = iter_modules(getattr(module, "__path__", ()), f"{module.__name__}.")
        for each in (module, *(import_module(info.name) for info in inner)):
            found |= {id(value): value for value in vars(each).values() if isinstance(value, APIRouter)}
    return found.values()


def routes_only() -> FastAPI:
    """The application without a service behind it, which is enough for its OpenAPI document."""
    app = document.documented_app(
        title="Trialbook",
        version=version("trialbook"),
        lifespan=_lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False},  # else looked for in every request
    )
    for router in _routers():
        if not issubclass(router.route_class, GuardedRoute):
            raise TypeError("a router must check its routes' roles: make it with guarded_router")
        app.router.routes += router.routes
    app.router.default = with_not_found_page(app.router.default)
    return app


def create_app(service: Service) -> ASGIApp:
    app = routes_only()
    app.state.service = service
    reads = SharedReads(service.database)
    app.state.authenticator = Authenticator(service, reads)
    app.state.keeper = Keeper(service, reads)
    app.router.middleware_stack = Matching(app.router)
    app.middleware_stack = Answering(AsyncExitStackMiddleware(app.router))
    if origins := service.settings.cors_origins:
        app.middleware_stack = CORSMiddleware(
            app.middleware_stack,
            allow_origins=origins,
            allow_methods=["GET", "POST", "PATCH", "DELETE"],
            allow_headers=["Authorization", "If-None-Match", "X-Request-ID"],
            expose_headers=["ETag", "Retry-After", "X-Request-ID"],
        )
    return Tracing(app)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    app.state.committer = committer = GroupCommitter(service.logbook)
    try:
        async with service.notifier.sending(), running_jobs(service.jobs()):
            yield
    finally:
        await committer.close()
        await asyncio.to_thread(app.state.keeper.close)
        await asyncio.to_thread(service.caretaker.leave)
        await asyncio.to_thread(service.close)


def _stop_with(supervisor: BaseProcess) -> None:
    """A worker that outlived a killed supervisor would hold the port against the next start."""
    supervisor.join()
    signal.raise_signal(signal.SIGTERM)


def worker(*, create: bool = True) -> ASGIApp:
    """What each of uvicorn's processes runs."""
    settings = Settings.read(os.environ)
    log_as_json(settings.log_level)
    # A thread that computes hands the interpreter back to polls after 1 ms, not after 5. With less, threads
    # spend their time on switching, and on Windows, which waits in whole milliseconds, they would spin.
    sys.setswitchinterval(0.001)
    if supervisor := parent_process():
        threading.Thread(target=_stop_with, args=(supervisor,), daemon=True).start()
    app = create_app(open_service(settings, create=create))
    tune_garbage_collection()
    return app


def worker_of_serve() -> ASGIApp:
    """`serve` has made the database. A worker that is started anew must not put an empty one in its place."""
    return worker(create=False)


def tune_garbage_collection() -> None:
    """A collection stops every thread. It need not go through the libraries, and a full one should be rare."""
    gc.freeze()
    gc.set_threshold(10_000, 1, 100)
