"""The status page in a tab of Chromium."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect


@contextmanager
def viewing(browser, url, **options):
    """A tab that must never load the page twice, ask another host, throw, or break its security policy."""
    with browser.new_context(**options) as context:
        page, loads, faults = context.new_page(), [], []
        page.on("load", lambda _: loads.append(page.url))
        page.on(
            "request", lambda request: request.url.removeprefix("blob:").startswith(url) or faults.append(request.url)
        )
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: re.search("Security Policy|Trusted", said.text) and faults.append(said.text))
        page.goto(url)
        yield page
        assert len(loads) == 1 and not faults


def headline(page):
    return expect(page.get_by_role("heading", level=1))


def log_in(page, name, password="sesame"):
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def go(page, fragment):
    page.evaluate("fragment => { location.hash = `#/${fragment}` }", fragment)
