"""The web application: the API, the pages and the background jobs."""

import asyncio
import gc
import os
import signal
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from multiprocessing import parent_process
from multiprocessing.process import BaseProcess

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.middleware.gzip import GZipMiddleware
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from trialbook.api import routers as api
from trialbook.api.access import Authenticator
from trialbook.api.append_queue import AppendQueue
from trialbook.api.document import documented_app
from trialbook.api.errors import answer_error
from trialbook.api.guard import GuardedRoute
from trialbook.api.response_cache import COMPRESSION_LEVEL, LEAST_COMPRESSED_BYTES, ResponseCache
from trialbook.api.threads import ThreadShares
from trialbook.api.tracing import TracingMiddleware
from trialbook.core.errors import Problem
from trialbook.core.jobs import running_jobs
from trialbook.core.logs import log_as_json
from trialbook.service import Service, open_service
from trialbook.settings import Settings
from trialbook.store.shared_reads import SharedReads
from trialbook.web import routers as web
from trialbook.web.page_request import answer_not_found
from trialbook.web.pages import dashboard
from trialbook.web.reports.files import record_issue


def routes_only() -> FastAPI:
    """The application without a service behind it, which is enough for its OpenAPI document."""
    app = documented_app(
        title="Trialbook",
        version=version("trialbook"),
        lifespan=_lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False},  # else looked for in every request
    )
    # Routes are tried in turn, and every open dashboard polls its page.
    for router in (dashboard.router, *api.ROUTERS, *web.ROUTERS):
        if not issubclass(router.route_class, GuardedRoute):
            raise TypeError("a router must check its routes' roles: make it with guarded_router")
        app.include_router(router)
    for kind in (Problem, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, answer_error)
    app.add_exception_handler(404, answer_not_found)
    return app


def create_app(service: Service) -> FastAPI:
    app = routes_only()
    app.state.service = service
    app.state.reads = SharedReads(service.database)
    app.state.authenticator = Authenticator(service, app.state.reads)
    app.state.responses = ResponseCache(service)
    app.state.threads = ThreadShares()
    app.state.record_issue = record_issue
    app.add_middleware(GZipMiddleware, minimum_size=LEAST_COMPRESSED_BYTES, compresslevel=COMPRESSION_LEVEL)
    if origins := service.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "POST", "PUT", "PATCH", "DELETE"],
            allow_headers=["Authorization", "If-None-Match", "X-Request-ID"],
            expose_headers=["ETag", "Retry-After", "X-Request-ID"],
        )
    app.add_middleware(TracingMiddleware)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    app.state.appends = AppendQueue(service.logbook)
    try:
        async with service.notifier.sending(), running_jobs(service.jobs()):
            yield
    finally:
        await app.state.appends.close()
        await asyncio.to_thread(app.state.reads.close)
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
