import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import PATIENCE

WAIT = PATIENCE * 1000 // 3


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=WAIT)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """A test that causes a refusal or a lost connection lists it in `page.expected`."""
    with browser.new_context() as context:
        context.set_default_timeout(WAIT)
        page, errors = context.new_page(), []
        page.expected = []
        page.on("console", lambda line: errors.append(line.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
        assert [e for e in errors if not any(known in e for known in page.expected)] == []
