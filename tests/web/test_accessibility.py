"""axe-core on every page that the server has, in every language."""

import html
import re
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.client import ADMIN_TOKEN, ok
from tests.support.photos import picture
from tests.support.routes import GETS
from tests.web.chromium import PHONE
from tests.web.phone import Phone
from trialbook.demo.fill import fill
from trialbook.language import LANGUAGES
from trialbook.service import open_service
from trialbook.settings import Settings
from trialbook.web.page_request import PageRoute

pytestmark = [pytest.mark.drill, pytest.mark.parametrize("language", LANGUAGES)]

SAMPLES = {"{trial}": "harvester", "{inspection}": "harvester-type"}
QUERIES = {"/trials/{trial}/labels": "origin=http://192.0.2.1&"}
DECORATION = ".watermark"  # faint on purpose, which WCAG 1.4.3 allows
UNFOLD = "document.querySelectorAll('dialog, details').forEach((each) => (each.open = true))"


@pytest.fixture
def demo(environ, servers):
    with closing(open_service(Settings.read(environ))) as service:
        fill(service)
    server = servers.start(TRIALBOOK_WEBHOOK_ALLOW="127.0.0.1/32")
    ok(server.api.post("/v1/subscriptions", json={"channel": "webhook", "url": f"{server.url}/hook"}), 201)
    server.api.token("operator", ["harvester"])
    return server


def pages_of(api):
    """One address for each route that gives a page. A route with an id of its own is reached by a link to it."""
    links, found = set(), []
    for route in sorted(GETS, key=lambda each: "{" in sampled(each.path)):
        is_page = isinstance(route, PageRoute)
        if route.include_in_schema and not is_page:
            continue
        linked = (link for link in sorted(links) if route.path_regex.match(link))
        path = next(linked, None) if "{" in sampled(route.path) else sampled(route.path)
        assert path or not is_page, f"no page links to {route.path}: add a sample for it"
        address = f"{path}?{QUERIES.get(route.path, '')}"
        if path and (answer := api.get(address)).headers.get("content-type", "").startswith("text/html"):
            assert answer.status_code == 200, address
            links |= {
                urlsplit(html.unescape(each)).path for each in re.findall('href="(/[^"]*)"', answer.text)
            }
            found.append(address)
    return [*found, "/no-such-page?"]


def sampled(path):
    return re.sub(r"\{\w+\}", lambda name: SAMPLES.get(name[0], name[0]), path)


def violations(page, where):
    found = Axe().run(page, context={"exclude": [DECORATION]}).response["violations"]
    return [f"{where} {each['id']}: {node['html'][:150]}" for each in found for node in each["nodes"][:2]]


def test_no_page_has_a_violation(demo, browse, language):
    page, addresses, found = browse(demo.url, ADMIN_TOKEN, bypass_csp=True), pages_of(demo.api), []
    assert {"/?", "/sign-in?", "/field/harvester?", "/v1/trials/harvester/report?"} <= set(addresses)
    for address in addresses:
        page.goto(f"{address}lang={language}")
        page.evaluate(UNFOLD)
        found += violations(page, address)
    assert not found, "\n".join(found)


def test_no_screen_of_the_field_log_has_a_violation_or_is_wider_than_a_phone(demo, browse, language):
    page = browse(
        demo.url, demo.api.token("operator", ["tiller"]), viewport=PHONE, locale=language, bypass_csp=True
    )
    phone, form, found = Phone(page), page.locator("form:visible"), []

    def look(where):
        found.extend(violations(page, where))
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], where

    page.locator("[href='#fault']").click()
    form.locator("[name=machine]").first.check()
    form.locator("[name=severity]").first.check()
    phone.choose_photos(picture())
    form.locator("summary").click()
    look("fault")
    form.locator(".finish button").click()
    expect(page.locator("#sent img")).to_be_visible()
    look("home")
    for opener in (
        "[href='#repair']",
        "#sent [name=change]",
        "#sent [name=void]",
        "#sent a",
        "[href='#shift']",
    ):
        page.locator(opener).click()
        expect(form).to_be_visible()
        look(opener)
        form.locator("[data-leave]").click()
    page.locator("[href='#shift']").click()
    form.locator("[name=hours]:visible, [name=reading]:visible").fill("8000")
    form.locator(".finish button").click()
    expect(form.get_by_role("alertdialog")).to_be_visible()
    look("a question")
    assert not found, "\n".join(found)
