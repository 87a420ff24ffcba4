import json
from pathlib import Path

import pytest
from hypothesis import settings

import cvwidgets as cv

DATA = Path(__file__).parent / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
