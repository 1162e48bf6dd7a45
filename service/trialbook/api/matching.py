"""Finding a request's route with one pattern for all. The framework would try each route in turn."""

import re
from collections import defaultdict

from fastapi import APIRouter
from starlette.convertors import PathConvertor, StringConvertor
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

_GROUP = re.compile(r"\(\?P<\w+>")


class Matching:
    """Takes the router's place. A request that fits no route as it is goes to the router itself."""

    def __init__(self, router: APIRouter) -> None:
        self._otherwise = router.middleware_stack
        self._routes: dict[str, list[Route]] = defaultdict(list)
        for route in router.routes:
            if isinstance(route, Route):
                # The values in its path are taken as they are.
                assert all(
                    type(each) in (StringConvertor, PathConvertor) for each in route.param_convertors.values()
                )
                for method in route.methods or ():
                    self._routes[method].append(route)
        # An empty group ends each route's branch, so the number of the group that matched names the route.
        self._patterns = {
            method: re.compile(
                "|".join(_GROUP.sub("(?:", each.path_regex.pattern[1:]) + "()" for each in routes)
            )
            for method, routes in self._routes.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        pattern = self._patterns.get(scope.get("method", ""))
        found = pattern.match(scope["path"]) if pattern and not scope.get("root_path") else None
        if not (found and found.lastindex):
            return await self._otherwise(scope, receive, send)
        route = self._routes[scope["method"]][found.lastindex - 1]
        values = route.path_regex.match(scope["path"])
        assert values
        scope["route"], scope["endpoint"], scope["path_params"] = route, route.endpoint, values.groupdict()
        return await route.app(scope, receive, send)
