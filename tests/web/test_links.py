"""No page offers a link that its reader may not follow."""

import html
import re
from urllib.parse import urljoin, urlsplit

import pytest

from tests.inspection.bench import Bench
from tests.inspection.machines import HARVESTER
from tests.support.client import bearer
from tests.support.events import enrol, fault
from tests.support.issuing import state


@pytest.mark.parametrize("role", ["witness", "operator"])
def test_every_link_that_is_offered_can_be_followed(api, role):
    Bench(api).complete(HARVESTER, repairs=[13])
    api.open(id="empty")
    api.open(id="running")
    api.record(enrol(), fault(), state(client="A mill"), trial="running")
    headers = bearer(api.token(role, ["t1", "empty", "running"]))
    found_on, waiting, forbidden = {"/": ""}, ["/"], []
    while waiting:
        response = api.get(address := waiting.pop(), headers=headers)
        if response.status_code in (401, 403, 404):
            forbidden.append((found_on[address], address))
        elif response.headers["content-type"].startswith("text/html"):
            for href in re.findall(r'<a\b[^>]*\bhref="([^"]+)"', response.text):
                link = urlsplit(urljoin(address, html.unescape(href)))
                if not link.netloc and link.path not in found_on and not link.path.endswith("/export"):
                    found_on[link.path] = address
                    waiting.append(link.path + (f"?{link.query}" if link.query else ""))
                    found_on.setdefault(waiting[-1], address)
    assert forbidden == [] and len(found_on) > 30
