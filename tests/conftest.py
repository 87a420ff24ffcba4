import json
import threading
from pathlib import Path

import pytest
from hypothesis import settings

import cvwidgets as cv

DATA = Path(__file__).parent / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_work_left_behind():
    """A widget that went on computing would call the next test's mocks."""
    yield
    while working := [thread for thread in threading.enumerate() if thread.name == "cvwidgets"]:
        for thread in working:
            if serve := getattr(thread, "_target", None):
                serve.__self__.cancel()
        working[0].join(0.1)


@pytest.fixture(scope="session")
def four():
    return cv.examples.four_mode()


@pytest.fixture(scope="session")
def published():
    return cv.examples.four_mode_published()


@pytest.fixture(scope="session")
def solved():
    return json.loads((DATA / "four_mode_solved.json").read_text("utf-8"))


@pytest.fixture(scope="session")
def known():
    states = json.loads((DATA / "known_states.json").read_text("utf-8"))
    return lambda name: cv.Measurement(states[name]["gamma"], **states["convention"])


@pytest.fixture(scope="session")
def analysis(four):
    return cv.analyze(four, compare="shift")


@pytest.fixture(params=["fast", "picos"])
def solver(request):
    return request.param
