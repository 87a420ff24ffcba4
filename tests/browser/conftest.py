import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from . import hosts

PRELUDE = """import cvwidgets as cv, numpy as np
from benchmarks.cases import lab_like
m = cv.examples.four_mode()"""

expect.set_options(timeout=30_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep these tests on one worker, where they share a browser and a server."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="package")
def browser():
    if not hosts.chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(hosts.NO_CHROMIUM)
    with hosts.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def shared_lab(browser, tmp_path_factory):
    with hosts.jupyter(tmp_path_factory.mktemp("lab")) as address:
        rights = ["clipboard-read", "clipboard-write"]
        notebook = hosts.Notebook(browser, address(["", "1"]), height=2600, permissions=rights)
        notebook.python(code=PRELUDE)
        yield notebook


@pytest.fixture
def lab(shared_lab):
    """JupyterLab with a kernel. No test may send a request off loopback or log an error of ours."""
    shared_lab.errors.clear()
    yield shared_lab
    assert shared_lab.outside == [] and shared_lab.our_errors == []
    shared_lab.python(code="w.close()")
