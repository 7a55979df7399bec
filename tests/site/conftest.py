"""Chromium, pointed at the built site. `make test-site` builds it first."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from booktools import sources

SITE = sources.BUILD / "html"
PATIENCE = 90_000  # milliseconds; typesetting a chapter can keep a busy machine for many seconds
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.fail("Install Chromium, or set CHROMIUM to the path of it or of Chrome.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Open a page from disk. Afterwards, fail on any error or any request to a host."""
    problems, contexts = [], []

    def open_page(name, width=1400, theme="light"):
        context = browser.new_context(viewport={"width": width, "height": 900}, color_scheme=theme)
        context.set_default_timeout(PATIENCE)
        contexts.append(context)
        page = context.new_page()
        page.route("http*://**", lambda route: (problems.append(route.request.url), route.abort()))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.goto((SITE / name).as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
