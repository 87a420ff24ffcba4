"""What IPython is given for each widget, with ipywidgets 7 or 8, and on a stand-in for Colab."""

import threading

import pytest
from anywidget._util import enable_custom_widget_manager_once
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display
from IPython.utils.capture import capture_output
from traitlets.config import Config

import cvwidgets as cv

from . import colab

VIEW = "application/vnd.jupyter.widget-view+json"
# How to make each widget from an analysis, and a part of its summary.
WIDGETS = {
    "MatrixEditor": (lambda a: cv.MatrixEditor(a.measurement), "1.0992"),
    "BipartitionLattice": (lambda a: cv.BipartitionLattice(a.scan), "8.928"),
    "WitnessExplorer": (lambda a: cv.WitnessExplorer(a.gme), "7.74"),
    "Explorer": (lambda a: cv.Explorer(a.measurement), "3.67 σ"),
    "StateView": (lambda a: cv.StateView(a.measurement, topic="depth"), "3.67 σ"),
    "Lesson": (lambda _: cv.Lesson(), "1.0581"),
    "Playground": (lambda _: cv.Playground(modes=2), "Playground (simulated)"),
}


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    config = Config({"HistoryManager": {"enabled": False}})
    folder = str(tmp_path_factory.mktemp("ipython"))
    yield InteractiveShell.instance(config=config, ipython_dir=folder)
    InteractiveShell.clear_instance()


@pytest.fixture
def on_colab(monkeypatch):
    """Colab shows nothing that a thread does, so none may be started."""
    start = threading.Thread.start

    def checked(thread):
        assert thread.name != "cvwidgets"
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", checked)
    enable_custom_widget_manager_once.cache_clear()
    yield colab.enter()
    colab.leave()


def displayed(widget):
    with capture_output() as captured:
        display(widget)
    assert captured.stdout == captured.stderr == ""
    (output,) = captured.outputs
    return output.data


@pytest.mark.filterwarnings("error:Passing unrecognized arguments")
@pytest.mark.parametrize("name", WIDGETS)
def test_one_output_holds_the_view_and_its_summary(shell, on_colab, analysis, name):
    make, figure = WIDGETS[name]
    widget = make(analysis)
    data = displayed(widget)
    assert (data[VIEW]["version_major"], data[VIEW]["model_id"]) == (2, widget.model_id)
    assert figure in data["text/html"] and figure in data["text/plain"]
    assert on_colab.output._widgets._installed_url == colab.MANAGER
    widget.close()
    assert list(displayed(widget)) == ["text/plain"]


def test_on_colab_a_change_has_been_worked_through_when_it_returns(on_colab):
    play = cv.Playground(modes=2)
    play.modes = 3
    explorer = play.explorer
    views = [explorer.editor, explorer.lattice, explorer.witness_explorer, play._asking]
    assert explorer.wait(0) and not any(view._stale or view._error for view in views)
    assert len(explorer.lattice.scan) == 3 and "GME" in play._asking._answer
    play.close()
