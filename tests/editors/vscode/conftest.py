import contextlib

import pytest

from tests.editors.vscode import launch


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright's event loop would be in the way of other tests' own."""
    with launch.chromium() as browser:
        yield browser


@pytest.fixture
def start(browser):
    """Starts VS Code; see `launch.vscode`."""
    with contextlib.ExitStack() as stack:
        yield lambda files, **options: stack.enter_context(launch.vscode(browser, files, **options))
