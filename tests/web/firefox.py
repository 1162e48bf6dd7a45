"""A real Firefox. Playwright drives only its own build of it, so this one is driven through WebDriver."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.servers import wait_for
from tests.support.tools import needed
from tests.web.chromium import LAN_HOST

# Where .ci/run puts it.
_GECKODRIVER = Path(sys.prefix, "geckodriver", "bin")
_PATIENCE_SECONDS = 30

# The last one that is shown is the innermost.
_FIND = """
const [selector, text] = arguments;
const shown = [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
return shown.filter((each) => each.innerText.includes(text)).pop() ?? null;
"""


class Firefox:
    """What a person does and sees, each step waiting until it can be done."""

    def __init__(self, driver, downloads):
        self.driver, self._downloads = driver, downloads

    def open(self, address):
        self.driver.get("about:blank")
        self.driver.get(address)

    def sees(self, selector, text=""):
        try:
            return wait_for(lambda: self.driver.execute_script(_FIND, selector, text), _PATIENCE_SECONDS)
        except AssertionError:
            pytest.fail(
                f"no {selector} with {text!r} in: {self.driver.execute_script('return document.body.innerText')}"
            )

    def tap(self, text):
        element = self.sees("a, button, label, summary", text)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def type(self, **typed):
        for name, value in typed.items():
            control = self.sees(f"form [name={name}]")
            control.clear()
            control.send_keys(value)

    def choose_file(self, selector, path):
        self.driver.find_element("css selector", selector).send_keys(str(path))

    def downloaded(self):
        return wait_for(lambda: [file for file in self._downloads.glob("*.txt") if file.stat().st_size])[0]


@pytest.fixture
def firefox(tmp_path):
    """With a new profile, and no way to reach anything but loopback."""
    browser = needed(shutil.which("firefox-esr"), "firefox-esr")
    program = shutil.which("geckodriver", path=f"{_GECKODRIVER}{os.pathsep}{os.environ['PATH']}")
    needed(program, "firefox-esr, and conda-forge's geckodriver (see .ci/run)")
    from selenium import webdriver

    downloads = tmp_path / "downloads"
    downloads.mkdir()
    options = webdriver.FirefoxOptions()
    options.binary_location = browser
    options.add_argument("-headless")
    for name, value in {
        "network.dns.forceResolve": "127.0.0.1",
        "network.dns.localDomains": LAN_HOST,
        "network.proxy.type": 0,
        "network.trr.mode": 5,
        "network.manage-offline-status": False,
        "intl.accept_languages": "en-GB",
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
    }.items():
        options.set_preference(name, value)
    with webdriver.Firefox(options, webdriver.FirefoxService(program)) as driver:
        driver.set_window_size(500, 900)
        yield Firefox(driver, downloads)
