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


def edits(lab: hosts.Notebook, data: str) -> list[float]:
    """From Enter in a cell to the recoloured lattice. Each edit interrupts the work of the last."""
    page, times = lab.page, []
    lab.show(f"w = cv.Explorer({data}); w")
    value = lab.python("w.measurement.gamma[0, 0]")
    page.locator(".cv-witness .cv-cell").first.wait_for()
    for step in range(1, 22):
        lab.python(code="w.editor.selected = (0, 0)")
        page.wait_for_timeout(1000)
        page.locator(".cv-editor [role=grid]").focus()
        page.keyboard.type(f"{value - 0.0005 * step:.5f}")
        page.evaluate(WATCH, ["keydown", ".cv-diagram svg"])
        page.keyboard.press("Enter")
        times.append(page.evaluate("window.measured"))
    lab.python(code="w.close()")
    return times


def hovers(lab: hosts.Notebook) -> list[float]:
    """From a pointer move to the tooltip and the lit neighbours."""
    page, times = lab.page, []
    lab.show("w = cv.BipartitionLattice(cv.scan(lab_like(16, 0))); w")
    page.wait_for_timeout(1000)
    box = page.locator(".cv-diagram").bounding_box()
    for step in range(41):
        page.evaluate(WATCH, ["pointermove", ".cv-lit"])
        page.mouse.move(box["x"] + 100 + 15 * step, box["y"] + box["height"] * 0.65)
        times.append(page.evaluate("window.measured"))
    return times


def rows(lab: hosts.Notebook) -> Iterator[list[str]]:
    """Each measurement against its target."""
    for name, times, target in (
        ("Edit to recoloured lattice, 4 modes", edits(lab, "cv.examples.four_mode()"), 100),
        ("Edit to recoloured lattice, 10 modes", edits(lab, "lab_like(10, 0)"), 300),
        ("Hover, 32,767 cuts", hovers(lab), 33),
    ):
        outcome = "met" if median(times) <= target else "**missed**"
        yield [name, f"{median(times):.0f} ms", f"{max(times):.0f} ms", f"{target} ms: {outcome}"]


def main() -> None:
    """Print the table."""
    with hosts.scratch_lab(width=1400, height=1000) as lab:
        lab.python(code="import cvwidgets as cv\nfrom benchmarks.cases import lab_like")
        print_table(["Action", "Median", "Slowest", "Target"], rows(lab))


if __name__ == "__main__":
    main()
