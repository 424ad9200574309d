import os
import shutil

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from autoclave_core.messages import assume_language, choose_language
from autoclave_core.reports.kernel import skip_iri_grammar

skip_iri_grammar()

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give the marks that follow from what a test uses."""
    for item in items:
        in_browser = "chromium" in item.fixturenames
        if in_browser:
            item.add_marker("browser")
        if in_browser or is_hypothesis_test(item.function):
            item.add_marker("slow")


@pytest.fixture(autouse=True)
def no_language_left_chosen():
    yield
    choose_language(None)
    assume_language("en")


@pytest.fixture(scope="module")
def chromium():
    """Module-scoped, as Playwright's event loop would otherwise linger under later tests that run their own."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on PATH; install it, or set CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield browser
        browser.close()
