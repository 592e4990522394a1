"""Fixtures that open Chromium and a page in it."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import PATIENCE

TIMEOUT_MS = PATIENCE * 1000 // 3


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """Open a page, and fail the test if anything reaches the page's console.

    A test that causes a refusal or a lost connection lists it in `page.expected`.
    """
    with browser.new_context() as context:
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        errors = []
        page.expected = []
        page.on("console", lambda line: errors.append(line.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
        assert [e for e in errors if not any(known in e for known in page.expected)] == []
