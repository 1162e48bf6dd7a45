"""The application's routes, whichever router they are in."""

from fastapi.routing import iter_route_contexts

from trialbook.api.guard import GuardedRoute
from trialbook.server import routes_only

ROUTES = [each.original_route for each in iter_route_contexts(routes_only().routes)]
GETS = [each for each in ROUTES if isinstance(each, GuardedRoute) and "GET" in each.methods]
