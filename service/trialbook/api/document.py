"""The OpenAPI document, and the page at /docs that shows it with no internet."""

import json
import re
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import iter_route_contexts
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from trialbook.api.answers import NOT_MODIFIED
from trialbook.api.errors import MEDIA_TYPE, ProblemDocument
from trialbook.api.guard import GuardedRoute
from trialbook.core.streams import Draft

_DESCRIPTION = (
    "Reliability tracking for field trials of farm machines. Post hours, faults and repairs to an append-only "
    "log, and read MTBF, availability, damaged-part cost rate and a verdict. Units are in the names, nothing "
    "is rounded, and an undefined figure is null."
)
_SECURITY = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "basic": {"type": "http", "scheme": "basic", "description": "Any name, with the token as the password."},
}
_ALWAYS = {
    401: "The token is missing, unknown or revoked.",
    403: "The token may not do this.",
    404: "There is no such thing, or the token may not see it.",
    422: "The input is not valid. Nothing was stored.",
    429: "Too many requests. See Retry-After.",
    503: "The database is away or full. See Retry-After.",
}
_ON_WRITING = {409: "It conflicts with what is recorded. Nothing was stored.", 413: "The body is too large."}
_SCHEMAS = "#/components/schemas/"


def documented_app(**options: Any) -> FastAPI:
    """An application, made with FastAPI's `options`, that serves its own document and the page for it."""
    app = FastAPIOffline(
        docs_url="/docs",
        static_url="/docs/assets",
        redoc_url=None,
        # The library always adds a page for OAuth, which is not used here. Behind /docs it is never served.
        swagger_ui_oauth2_redirect_url="/docs",
        swagger_ui_parameters={"validatorUrl": None},
        **options,
    )
    app.openapi = cache(lambda: _document(app))  # type: ignore[method-assign]
    return app


def _document(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, description=_DESCRIPTION, routes=app.routes)
    for route in (each.original_route for each in iter_route_contexts(app.routes)):
        if isinstance(route, GuardedRoute) and route.include_in_schema and route.needs.role:
            for method in route.methods or ():
                operation = document["paths"][route.path_format][method.lower()]
                operation["security"] = [{name: []} for name in _SECURITY]
                operation["x-role"] = route.needs.role
                operation["description"] = (
                    f"{operation.get('description', '')}\n\nRole: {route.needs.role}.".strip()
                )
                if hasattr(route.endpoint, "stamps"):
                    operation["responses"] |= {str(status): said for status, said in NOT_MODIFIED.items()}
                _add_problems(operation, {**_ALWAYS, **(_ON_WRITING if method in ("POST", "PATCH") else {})})
    _add_problems(document["paths"]["/readyz"]["get"], {503: _ALWAYS[503]})

    # Events are validated one by one, to name the bad one, so FastAPI does not know their models.
    referred = repr(document)
    models = [model for model in _descendants(Draft) if f"{_SCHEMAS}{model.__name__}'" in referred]
    models.append(ProblemDocument)
    _, added = models_json_schema(
        [(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}"
    )
    schemas = {**added["$defs"], **document["components"]["schemas"]}
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    document["components"] = {"schemas": schemas, "securitySchemes": _SECURITY}
    return _with_plain_names(document)


def _with_plain_names(document: dict[str, Any]) -> dict[str, Any]:
    """A schema's name becomes a class of a generated client, and generators need it to be its title too."""
    text = json.dumps(document)
    for pattern, name in (
        (r"Page_(\w+)_[a-z]+_", r"\1Page"),
        (r"(\w+)-Input", r"\1Input"),
        (r"(\w+)-Output", r"\1"),
    ):
        text = re.sub(f'(?<=["/]){pattern}(?=")', name, text)
    renamed: dict[str, Any] = json.loads(text)
    schemas = sorted(renamed["components"]["schemas"].items())
    renamed["components"]["schemas"] = {name: {**schema, "title": name} for name, schema in schemas}
    return renamed


def _add_problems(operation: dict[str, Any], meanings: dict[int, str]) -> None:
    content = {MEDIA_TYPE: {"schema": {"$ref": _SCHEMAS + ProblemDocument.__name__}}}
    problems = {str(status): {"description": text, "content": content} for status, text in meanings.items()}
    operation["responses"] = dict(sorted({**operation["responses"], **problems}.items()))


def _descendants(model: type[BaseModel]) -> list[type[BaseModel]]:
    return [each for child in model.__subclasses__() for each in (child, *_descendants(child))]
