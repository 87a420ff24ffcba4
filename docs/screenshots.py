"""Make the pictures in `docs/images` in a real JupyterLab: `python -m docs.screenshots`."""

from pathlib import Path

from matplotlib import pyplot

import cvwidgets as cv
from tests.browser import hosts

IMAGES = Path(__file__).with_name("images")
SETUP = """import cvwidgets as cv
four = cv.examples.four_mode()
comb = cv.states.loss(cv.states.comb(10, db=5, decay=0.7), 0.15)
ten = cv.states.simulate(comb, samples=4000, xp=False, seed=1)"""


def photograph(lab: hosts.Notebook, source: str, name: str, last: str) -> None:
    """A widget from its top down to the element `last`."""
    lab.show(f"w = {source}\nw")
    lab.python(code="getattr(w, 'sweep', None) or w.wait()")
    lab.page.mouse.move(0, 0)
    lab.page.wait_for_timeout(2000)
    top = lab.page.locator(".cv-stack").first.bounding_box()
    bottom = lab.page.locator(last).last.bounding_box()
    clip = top | {"height": bottom["y"] + bottom["height"] - top["y"] + 2}
    lab.page.screenshot(path=IMAGES / f"{name}.png", clip=clip)


def figures() -> None:
    """Two of `cv.plot`, side by side."""
    analysis = cv.analyze(cv.examples.four_mode())
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(7, 3.6), layout="constrained")
    cv.plot.lattice(analysis, ax=left)
    cv.plot.witness(analysis, ax=right)
    figure.savefig(IMAGES / "figures.png", dpi=130)


def main() -> None:
    """The Explorer at 4 and 10 modes in both themes, the Playground, and the figures."""
    figures()
    with hosts.scratch_lab(width=1280, height=2900) as lab:
        lab.python(code=SETUP)
        photograph(lab, "cv.Explorer(four)", "overview", ".cv-witness")
        photograph(lab, "cv.Playground()", "playground", ".cv-card")
        for theme in ("Light", "Dark"):
            lab.theme(theme)
            for data in ("four", "ten"):
                photograph(lab, f"cv.Explorer({data})", f"{data}-{theme.lower()}", ".cv-card")


if __name__ == "__main__":
    main()
