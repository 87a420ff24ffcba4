"""Draw the sketches of the witness and the three tests: `python -m docs.diagrams`.

The plane stands for the space of covariance matrices, in units of their errors.
"""

from pathlib import Path

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.patches import Circle

IMAGES = Path(__file__).with_name("images")
BLUE, ORANGE, INK = "#2c7bce", "#c4620f", "#1c2026"
# The separable matrices are a disc. Points are complex numbers.
CENTRE, RADIUS, DATA = -4.4 + 0j, 4.4, 3.6 + 0.4j


def plane() -> Axes:
    """The separable matrices, with room for the entangled ones to their right."""
    ax = pyplot.subplots(figsize=(6.4, 2.7), layout="constrained")[1]
    ax.add_patch(Circle(xy(CENTRE), RADIUS, facecolor="#dfe5ee", edgecolor="#7a8496"))
    ax.text(-2.5, 0, "separable\nmatrices", ha="center", va="center", color=INK)
    ax.set(xlim=(-4.4, 8.8), ylim=(-2.7, 2.7), aspect="equal")
    ax.axis("off")
    return ax


def xy(point: complex) -> tuple[float, float]:
    """A point's coordinates."""
    return point.real, point.imag


def dot(ax: Axes, point: complex, text: str, colour: str = INK) -> None:
    """A matrix, with its name."""
    ax.plot(*xy(point), "o", color=colour)
    ax.annotate(text, xy(point), (8, 0), textcoords="offset points", va="center", color=colour)


def arrow(ax: Axes, start: complex, end: complex, text: str) -> None:
    """A distance, with its name below."""
    ax.annotate("", xy(start), xy(end), arrowprops={"arrowstyle": "<->", "color": INK})
    ax.text(*xy((start + end) / 2 - 0.2j), text, ha="center", va="top", color=INK)


def line(ax: Axes, towards: complex, text: str, point: complex) -> complex:
    """The tangent that faces `towards`. Returns the foot of `point` on it."""
    normal = (towards - CENTRE) / abs(towards - CENTRE)
    touch = CENTRE + RADIUS * normal
    ends = touch + 1j * normal * np.array([-5, 5])
    ax.plot(ends.real, ends.imag, color=BLUE)
    ax.text(*xy(touch + 1j * normal * (2.35 - touch.imag) + 0.2), text, color=BLUE, va="center")
    return point - normal * ((point - touch) / normal).real


def witness(ax: Axes) -> None:
    """G ≥ B on one side of a line."""
    foot = line(ax, DATA, "G = B for one witness Z", DATA)
    dot(ax, DATA, "an entangled state")
    arrow(ax, foot, DATA, "B − G")
    ax.text(-2.5, -1.6, "G ≥ B", ha="center", color=BLUE)
    ax.text(2.2, -1.6, "G < B", ha="center", color=BLUE)


def fixed(ax: Axes) -> None:
    """The line owes nothing to the data."""
    foot = line(ax, 3 - 1.2j, "the witness, chosen beforehand", DATA)
    ax.add_patch(Circle(xy(DATA), 1, fill=False, linestyle=":", edgecolor=INK))
    ax.text(*xy(DATA - 1.5j), "one standard error", ha="center", color=INK)
    dot(ax, DATA, "γ°")
    arrow(ax, foot, DATA, "z")


def held_out(ax: Axes) -> None:
    """The line faces one part, and the other is measured against it."""
    first, second = DATA + 0.9 + 1.2j, DATA - 0.6 - 0.8j
    foot = line(ax, first, "the witness that suits γ₁", second)
    ax.plot([first.real, second.real], [first.imag, second.imag], ":", color=INK)
    dot(ax, first, "γ₁: learn here", BLUE)
    dot(ax, DATA, "γ°")
    dot(ax, second, "γ₂: test here", ORANGE)
    arrow(ax, foot, second, "z")


def chi2(ax: Axes) -> None:
    """No separable matrix is within the reach of the noise."""
    ax.add_patch(Circle(xy(DATA), 2.2, facecolor="#fbe9d9", linestyle="--", edgecolor=ORANGE))
    ax.text(
        *xy(DATA + 2.45),
        "as far as noise\ncan plausibly\ncarry the data",
        color=ORANGE,
        va="center",
    )
    dot(ax, DATA, "γ°")
    arrow(ax, CENTRE + RADIUS * (DATA - CENTRE) / abs(DATA - CENTRE), DATA, "d")


def main() -> None:
    """Write each sketch."""
    pyplot.rcParams["svg.hashsalt"] = "cvwidgets"
    for draw in (witness, fixed, held_out, chi2):
        draw(ax := plane())
        ax.figure.savefig(
            IMAGES / f"{draw.__name__.replace('_', '-')}.svg", metadata={"Date": None}
        )


if __name__ == "__main__":
    main()
