"""How quickly the widgets answer, measured in Chromium on a real JupyterLab."""

from collections.abc import Iterator
from statistics import median

from tests.browser import hosts

from .report import print_table

# From an input event to the first frame drawn after `target` has changed.
WATCH = """([type, target]) => {
  window.measured = new Promise((resolve) => {
    addEventListener(type, ({ timeStamp }) => {
      const observer = new MutationObserver(() => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
      });
      observer.observe(document.querySelector(target), { childList: true });
    }, { capture: true, once: true });
  });
}"""
# From a key to the first verdict that is neither outdated nor pending.
VERDICT = """() => {
  window.judged = new Promise((resolve) => {
    addEventListener("keydown", ({ timeStamp }) => {
      const panel = document.querySelector(".cv-panel");
      const observer = new MutationObserver(() => {
        if (panel.dataset.level === "pending" || panel.matches(".cv-stale")) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() - timeStamp));
      });
      observer.observe(panel.querySelector(".cv-headline"), { childList: true });
    }, { capture: true, once: true });
  });
}"""
CASES = {
    "4 modes": "cv.examples.four_mode()",
    "10 modes": "lab_like(10, 0)",
    "10 modes with xp": "lab_like(10, 0, True)",
}


def edits(lab: hosts.Notebook, data: str) -> tuple[list[float], list[float]]:
    """From Enter in a cell to the recoloured lattice, and to the first verdict.

    At ten modes, each edit interrupts the work of the last.
    """
    page, times, verdicts = lab.page, [], []
    lab.show(f"w = cv.Explorer({data}); w")
    value = lab.python("w.wait() and w.measurement.gamma[0, 0]")
    for step in range(1, 16):
        lab.python(code="w.editor.selected = (0, 0)")
        page.wait_for_timeout(500)
        page.locator(".cv-editor [role=grid]").focus()
        page.keyboard.type(f"{value - 0.0005 * step:.5f}")
        page.evaluate(WATCH, ["keydown", ".cv-diagram .cv-overlay > :last-child"])
        page.evaluate(VERDICT)
        page.keyboard.press("Enter")
        times.append(page.evaluate("window.measured"))
        verdicts.append(page.evaluate("window.judged"))
    lab.python(code="w.close()")
    return times, verdicts


def moves(lab: hosts.Notebook, over: str, target: str, pressed: bool) -> list[float]:
    """From a move of the pointer over one element to the change of another."""
    page, times = lab.page, []
    box = page.locator(over).bounding_box()
    y = box["y"] + box["height"] * 0.65
    page.mouse.move(box["x"] + 60, y)
    if pressed:
        page.mouse.down()
    for step in range(31):
        page.evaluate(WATCH, ["pointermove", target])
        page.mouse.move(box["x"] + 100 + 12 * step, y)
        times.append(page.evaluate("window.measured"))
    page.mouse.up()
    return times


def measurements(lab: hosts.Notebook) -> Iterator[tuple[str, list[float]]]:
    """Each action with its times."""
    for name, data in CASES.items():
        lattice, verdict = edits(lab, data)
        yield f"Edit to recoloured lattice, {name}", lattice
        yield f"Edit to first verdict, {name}", verdict
    lab.show("w = cv.BipartitionLattice(cv.scan(lab_like(16, 0)), table=True); w")
    lab.page.wait_for_timeout(1000)
    yield "Hover, 32,767 cuts", moves(lab, ".cv-diagram", ".cv-lit", False)
    yield "Brush, 32,767 cuts", moves(lab, ".cv-histogram", ".cv-histogram svg", True)


def main() -> None:
    """Print the table."""
    with hosts.scratch_lab(width=1366, height=768) as lab:
        lab.python(code="import cvwidgets as cv\nfrom benchmarks.cases import lab_like")
        rows = ([name, f"{median(t):.0f} ms", f"{max(t):.0f} ms"] for name, t in measurements(lab))
        print_table(["Action", "Median", "Slowest"], rows)


if __name__ == "__main__":
    main()
