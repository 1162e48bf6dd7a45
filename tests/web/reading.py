"""What a person would read in a page."""

import html
import re


def words(response_or_html):
    source = getattr(response_or_html, "text", response_or_html)
    shown = re.sub(r"<(style|script|dialog|title)\b.*?</\1>", "", source, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", shown)).split())


def read(api, address, **params):
    response = api.get(address, params=params)
    assert response.status_code == 200, response.text
    return words(response)
