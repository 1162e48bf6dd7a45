"""Rules of the design that import-linter cannot see."""

import re

import pytest
from fastapi import APIRouter

from tools.messages import PACKAGE
from trialbook import server
from trialbook.api import routers
from trialbook.api.guard import guarded_router


def files_with(pattern):
    sources = {file.relative_to(PACKAGE).as_posix(): file for file in PACKAGE.rglob("*.py")}
    return {name for name, file in sources.items() if re.search(pattern, file.read_text("utf-8"))}


def test_only_the_trial_package_reaches_into_a_ledger():
    assert {name.partition("/")[0] for name in files_with(r"\.ledger\b")} == {"trial"}


def test_an_error_is_raised_as_one_of_its_kinds():
    assert files_with(r"(?<!class )\bProblem\(") == set()


def test_a_route_cannot_be_served_without_saying_who_may_use_it(monkeypatch):
    with pytest.raises(AttributeError, match="needs"):
        guarded_router("new").get("/new")(lambda: None)
    monkeypatch.setattr(routers, "ROUTERS", [APIRouter()])
    with pytest.raises(TypeError, match="guarded_router"):
        server.routes_only()
