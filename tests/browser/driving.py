"""Chromium, and what a person does in it."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.world import PASSWORD

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")
_LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"

expect.set_options(timeout=30_000)


@contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed (Debian: apt-get install chromium)")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[_LOOPBACK_ONLY])


@contextmanager
def browsers_at(browser, url, *, may_be_refused=False):
    """Yields a function that opens a new browser. None may log an error, or ask another host for anything."""
    trouble, contexts = [], []

    def note(message):
        is_refusal = "the server responded with a status of 4" in message.text
        if message.type == "error" and not (may_be_refused and is_refusal):
            trouble.append(message.text)

    def new_page(**options):
        context = browser.new_context(base_url=url, permissions=["clipboard-read", "clipboard-write"], **options)
        context.on("console", note)
        context.on("weberror", lambda error: trouble.append(error.error))
        context.on("request", lambda each: each.url.startswith((url, "data:")) or trouble.append(each.url))
        contexts.append(context)
        return context.new_page()

    yield new_page
    for context in contexts:
        context.close()
    assert trouble == []


def click(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def follow(scope, name):
    scope.get_by_role("link", name=name, exact=True).click()


def fill(scope, **typed):
    for name, value in typed.items():
        scope.locator(f"[name={name}]").fill(value)


def open_menu(page, row):
    page.get_by_label(f"Actions for {row}", exact=True).click()
    return page


def in_dialog(page, opener, submit, **typed):
    click(page, opener)
    dialog = page.get_by_role("dialog")
    fill(dialog, **typed)
    with page.expect_navigation():
        click(dialog, submit)


def submit_sign_in(page, person):
    fill(page, email=person.email, password=PASSWORD)
    with page.expect_navigation():
        click(page, "Sign in")


def sign_in(page, person):
    page.goto("/dashboard")
    submit_sign_in(page, person)
    expect(page.get_by_role("heading", level=1)).to_have_text("Overview")
    return page
