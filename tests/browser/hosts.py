"""Real notebook servers on loopback, and Chromium pages on them.

The browser tests, the latency benchmark and the screenshot script all use this.
"""

import itertools
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import nbformat
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
NO_CHROMIUM = (
    "The browser tests need Chromium on PATH, or its path in CVWIDGETS_CHROMIUM. Get it with "
    "`sudo apt-get install chromium` (Debian), or use Google Chrome."
)
_numbers = itertools.count()


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CVWIDGETS_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )


@contextmanager
def chromium():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=quiet)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(folder, port, *command):
    """Run `python -m command` in `folder` with Jupyter folders of its own; yield its log file."""
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(folder / ".home" / name) for name in (*names, "XDG_CONFIG_HOME")}
    env |= {
        "PYTHONPATH": str(ROOT),
        "PYTHONUNBUFFERED": "1",
        "MARIMO_SERVER_SKIP_UPDATE_CHECK": "1",
    }
    config = Path(env["JUPYTER_CONFIG_DIR"])
    config.mkdir(parents=True, exist_ok=True)
    offline = {
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    }
    settings = {"LabApp": offline, "JupyterNotebookApp": {"expose_app_in_browser": True}}
    (config / "jupyter_server_config.json").write_text(json.dumps(settings))
    prompts = config / "lab/user-settings/@jupyterlab/apputils-extension"
    prompts.mkdir(parents=True, exist_ok=True)
    (prompts / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    log = folder / f".server-{port}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command],
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + 90
        while True:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                break
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield log
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


class Tab:
    """A page that blocks and records requests leaving loopback, and records errors."""

    def __init__(self, browser, width=1280, height=2000, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.set_default_timeout(60_000)
        self.page = self.context.new_page()
        self.outside, self.errors = [], []
        self.context.route(_leaves_loopback, self._block)
        self.page.on("pageerror", lambda error: self.errors.append(f"{error}\n{error.stack}"))
        self.page.on("console", self._log)

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _log(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} {message.location['url']}")

    @property
    def our_errors(self):
        """Our bundles are loaded from blob: URLs (in marimo, /@file/), or are inlined in a file."""
        marks = (
            "blob:",
            "anywidget",
            "bqplot",
            "cvwidgets",
            "file:",
            "<path>",
            "<svg>",
            "<rect>",
            "/@file/",
        )
        return [error for error in self.errors if any(mark in error for mark in marks)]


def _leaves_loopback(url):
    parts = urlsplit(url)
    return parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1"


def write_notebook(path, cells):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@contextmanager
def jupyter(folder, app=None):
    """Yield a function that makes a notebook and gives its address.

    The default is JupyterLab. Colab's pins do not admit it, and there it is the classic Notebook.
    """
    app = app or ("jupyterlab" if find_spec("jupyterlab") else "notebook")
    classic = app == "notebook" and version("notebook").startswith("6.")
    port, token = free_port(), secrets.token_hex(16)
    options = [f"--port={port}", "--ip=127.0.0.1", "--no-browser", "--allow-root"]

    def address(cells):
        name = f"n{next(_numbers)}"
        write_notebook(folder / f"{name}.ipynb", cells)
        route = f"lab/workspaces/{name}/tree" if app == "jupyterlab" else "notebooks"
        return f"http://127.0.0.1:{port}/{route}/{name}.ipynb?token={token}"

    options += [f"--{'NotebookApp' if classic else 'IdentityProvider'}.token={token}"]
    with serve(folder, port, app, *options):
        yield address


# `Jupyter` is the classic Notebook, and `jupyterapp` is JupyterLab or Notebook 7.
READY = """() => {
  if (window.Jupyter) {
    const kernel = Jupyter.notebook?.kernel;
    return kernel?.is_connected() && kernel.info_reply.status && kernel.widget_manager && true;
  }
  const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
  return kernel?.status === "idle" && kernel.connectionStatus === "connected";
}"""
_EVALUATE = """async ([code, expression]) => {
  const user_expressions = { value: `__import__("json").dumps(${expression}).encode().hex()` };
  if (window.Jupyter) {
    return new Promise((resolve) => {
      const shell = { reply: ({ content }) => resolve(content) };
      Jupyter.notebook.kernel.execute(code, { shell }, { silent: true, user_expressions });
    });
  }
  const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
  return (await kernel.requestExecute({ code, silent: true, user_expressions }).done).content;
}"""
_SHOW = """async (source) => {
  if (window.Jupyter) {
    const cell = Jupyter.notebook.get_cell(0);
    cell.set_text(source);
    return new Promise((resolve) => {
      cell.events.one("finished_execute.CodeCell", () => resolve());
      cell.execute();
    });
  }
  const { content } = jupyterapp.shell.currentWidget;
  content.activeCellIndex = 0;
  content.widgets[0].model.sharedModel.setSource(source);
  await jupyterapp.commands.execute("notebook:run-cell");
}"""
_CLEAR = """async () => {
  if (window.Jupyter) Jupyter.notebook.clear_all_output();
  else await jupyterapp.commands.execute("notebook:clear-all-cell-outputs");
}"""
_FAILURE = '[data-mime-type="application/vnd.jupyter.error"], .output_error'


class Notebook(Tab):
    """A notebook in JupyterLab or Notebook 6 or 7 whose first cell shows what we ask for."""

    def __init__(self, browser, address, **options):
        super().__init__(browser, **options)
        self.page.goto(address)
        self.ready()
        if "/lab/" in address and self.page.evaluate("!jupyterapp.shell.leftCollapsed"):
            self.command("application:toggle-left-area")

    def ready(self):
        self.page.wait_for_function(READY)

    def command(self, name, **args):
        self.page.evaluate(
            "async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, args]
        )

    def show(self, source):
        """Run `source` in the first cell."""
        self.page.evaluate(_SHOW, source)
        failure = self.page.locator(_FAILURE)
        assert not failure.count(), failure.first.inner_text()
        self.page.locator(".cv").first.wait_for()

    def clear(self):
        """Remove the outputs. ipywidgets 7 logs an error if any anywidget is closed on show."""
        self.page.evaluate(_CLEAR)

    def python(self, expression="None", code=""):
        """Run `code` in the kernel, and return `expression` through JSON."""
        reply = self.page.evaluate(_EVALUATE, [code, expression])
        result = reply["user_expressions"]["value"] if reply["status"] == "ok" else reply
        assert result["status"] == "ok", "\n".join(result.get("traceback", [str(result)]))
        return json.loads(bytes.fromhex(result["data"]["text/plain"].strip("'")))

    def theme(self, name):
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        self.page.wait_for_function(f"document.body.dataset.jpThemeName === 'JupyterLab {name}'")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")


@contextmanager
def scratch_lab(**options):
    """A browser on an empty notebook in a JupyterLab of its own."""
    with TemporaryDirectory() as folder, jupyter(Path(folder)) as address, chromium() as browser:
        yield Notebook(browser, address([""]), **options)
