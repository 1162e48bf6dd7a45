import re

import pytest

from tests.support.client import bearer, ok, refused
from tests.support.events import enrol
from tests.web.reading import read, words


def sign_in(api, token, **headers):
    """From here on the client is a browser: it has the cookie and no Authorization header."""
    del api.headers["Authorization"]
    return api.post("/session", headers={**bearer(token), **headers})


@pytest.mark.parametrize(("origin", "secure"), [("http://station", False), ("https://station", True)])
def test_the_cookie_is_hidden_from_scripts_and_kept_to_https_where_that_is_used(api, origin, secure):
    flags = sign_in(api, api.token("viewer"), Origin=origin).headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=lax"} <= set(flags)
    assert ("Secure" in flags) == secure


def test_a_write_needs_the_csrf_token_of_the_page(api):
    api.open()
    sign_in(api, api.token("engineer"))
    refused(api.try_record(enrol()), 403, "csrf_failed")
    refused(api.delete("/session"), 403, "csrf_failed")
    api.headers["X-CSRF-Token"] = re.search(r'name="csrf-token" content="(\w+)"', api.get("/").text)[1]
    api.record(enrol())
    ok(api.delete("/session"), 204)
    assert api.get("/").status_code == 401


def test_a_bad_token_sets_no_cookie(api):
    refused(sign_in(api, "tb_wrong"), 401, "invalid_token")
    assert not api.cookies


def test_pages_allow_no_inline_or_foreign_script_no_framing_and_no_referrer(api):
    api.open()
    for address in ("/", "/sign-in", "/field/t1", "/trials/t1", "/trials/none", "/v1/trials/t1/report"):
        headers = api.get(address).headers
        policy = headers["content-security-policy"]
        assert policy.startswith("default-src 'none';")
        assert "frame-ancestors 'none'" in policy
        assert not re.search(r"unsafe|\*|https?:", policy)
        caching = "private, max-age=31536000" if address == "/field/t1" else "no-store"  # an empty shell
        assert (headers["referrer-policy"], headers["cache-control"]) == ("no-referrer", caching)


def test_a_limited_token_sees_nothing_of_other_trials_and_the_open_shell_tells_nothing(api):
    api.open(name="Ours")
    api.open(id="t2", name="Theirs")
    assert ok(sign_in(api, api.token("operator", ["t1"]))) == {"home": "/field/t1"}
    listed = read(api, "/")
    assert ("Ours" in listed, "Theirs" in listed) == (True, False)
    assert words(api.get("/trials/t2")).replace("t2", "t3") == words(api.get("/trials/t3"))
    assert api.get("/field/t1").text == api.get("/field/t3").text


def test_a_refusal_is_a_page_in_the_visitors_language(api):
    api.open()
    sign_in(api, api.token("viewer"))
    api.headers["Accept-Language"] = "zh-CN"
    for address, status, saying in (
        ("/tokens", 403, "需要管理员角色"),
        ("/trials/none", 404, "找不到"),
        ("/trials/t1/faults?page=0", 422, "不能小于 1"),
    ):
        response = api.get(address)
        assert (response.status_code, response.headers["content-type"]) == (
            status,
            "text/html; charset=utf-8",
        )
        assert saying in words(response)


def test_a_browser_gets_a_page_where_a_program_gets_a_problem_document(api):
    browser = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
    for address, code, saying in (
        ("/trial/t1", "no_such_route", "There is no page at this address"),
        ("/v1/trials/t1/report", "trial_not_found", "no trial 't1'"),
        ("/v1/inspections/i1/report", "inspection_not_found", "no inspection 'i1'"),
    ):
        refused(api.get(address, headers={"Accept": "text/html"}), 404, code)
        page = api.get(address, headers=browser)
        assert (page.status_code, page.headers["content-type"]) == (404, "text/html; charset=utf-8")
        assert saying in words(page)
    del api.headers["Authorization"]
    assert "Token or sign-in link" in words(api.get("/v1/trials/t1/report", headers=browser))


def test_only_the_packages_own_static_files_are_served(api):
    script = re.search(r'src="(/static/\w+)/site.js"', api.get("/").text)[1]
    assert "immutable" in api.get(f"{script}/site.js").headers["cache-control"]
    assert api.get("/static/older/site.js").headers["cache-control"] == "no-store"
    for name in ("missing.js", "..%2Fwiring.py", "..%5Cwiring.py", "%00"):
        assert api.get(f"{script}/{name}").status_code == 404
