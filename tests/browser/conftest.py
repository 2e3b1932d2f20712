"""Playwright on the system's Chromium, against the shared stack under its stage prefix.

A test fails if any of its pages logs an error or asks for anything outside that prefix.
"""

import functools
import os
import shutil

import pytest

from tests.harness import users

_TIMEOUT_MS = 60_000
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


# Not for the session: Playwright keeps an event loop running in this thread, which breaks asyncio.run.
@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = (os.environ.get("SHANHONG_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        pytest.skip("no Chromium on PATH, and SHANHONG_CHROMIUM names none")
    playwright.expect.set_options(timeout=_TIMEOUT_MS)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=_FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def site(stack):
    return stack.staged_url


@pytest.fixture(scope="session")
def make_user(stack):
    return functools.partial(users.make_user, stack)


@pytest.fixture
def visitor(browser, stack, site):
    """Opens a page in a profile of its own. To allow an error, add its text to `page.expected_errors`."""
    allowed = (f"{site}/", f"{stack.aws_url}/", "data:", "blob:", "about:")
    opened = []

    def open_page(**options):
        # Far from Beijing, so that a time shown in the browser's own zone is caught.
        defaults = {
            "viewport": {"width": 1440, "height": 900},
            "locale": "zh-CN",
            "timezone_id": "America/Lima",
        }
        context = browser.new_context(**defaults | options)
        context.set_default_timeout(_TIMEOUT_MS)
        page, faults = context.new_page(), []
        page.expected_errors = []

        def on_console(message):
            if message.type == "error":
                faults.append(f"{message.text} at {message.location.get('url')}")

        def on_request(request):
            if request.url != site and not request.url.startswith(allowed):
                faults.append(f"request outside the stage: {request.url}")

        context.on("console", on_console)
        context.on("request", on_request)
        context.on("weberror", lambda error: faults.append(f"uncaught: {error.error}"))
        opened.append((page, faults))
        return page

    yield open_page

    unexpected = []
    for page, faults in opened:
        unexpected += [fault for fault in faults if not any(text in fault for text in page.expected_errors)]
        page.context.close()
    assert not unexpected, "\n".join(unexpected)


@pytest.fixture
def console(visitor, site):
    """Opens a blank page that is signed in as the account."""

    def open_page(account, **options):
        page = visitor(**options)
        credentials = {"username": account.username, "password": account.password}
        answer = page.request.post(f"{site}/v1/sessions", data=credentials)
        assert answer.status == 201, answer.text()
        return page

    return open_page
