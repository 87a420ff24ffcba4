"""Sliders for a simulated experiment, with the Explorer following them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Unpack

import ipywidgets
import numpy as np
import traitlets

from .. import states
from ..analysis.sweep import sweep
from ..common.summary import Summary
from ..data.canonical import canonical
from ..data.measurement import Measurement
from ..render.assets import asset
from ..results.evidence import LEAST_MARGIN
from ..results.sweep import Sweep, bracket, merged
from .base import Summarised, View, box, refuse_unknown, synced
from .explorer import Explorer
from .runner import Job, Step
from .scatter_card import ScatterCard, symbol
from .traits import Options

_STATES: dict[str, tuple[str, Callable[[int, float], Measurement]]] = {
    "ghz": ("GHZ", states.ghz),
    "two_mode_squeezed": ("two-mode squeezed", lambda _, db: states.two_mode_squeezed(db)),
    "cluster": (
        "linear cluster",
        lambda n, db: states.cluster(np.eye(n, k=1) + np.eye(n, k=-1), db),
    ),
    "comb": ("frequency comb", states.comb),
    "random": ("random", partial(states.random, seed=0)),
    "werner_wolf": ("Werner–Wolf", lambda *_: states.werner_wolf()),
    "thermal": ("thermal", lambda n, _: states.thermal(n, 0.5)),
    "vacuum": ("vacuum", lambda n, _: states.vacuum(n)),
}
_UNUSED = {
    "two_mode_squeezed": ["modes"],
    "werner_wolf": ["modes", "db"],
    "thermal": ["db"],
    "vacuum": ["db"],
}
_QUESTIONS = {"loss": "How much loss does it survive?", "samples": "How many samples for 5 σ?"}
_CLAIMS = {"gme": "GME", "1|rest": "entanglement of mode 1", "half": "entanglement of the halves"}
_STATE_CONTROLS: list[dict[str, Any]] = [
    {"name": "state", "label": "State", "options": [[k, v[0]] for k, v in _STATES.items()]},
    {"name": "modes", "label": "Modes", "stops": list(range(2, 11)), "unit": ""},
    {"name": "db", "label": "Squeezing", "stops": [k / 2 for k in range(31)], "unit": " dB"},
    {"name": "loss", "label": "Loss", "stops": [k / 100 for k in range(101)], "unit": ""},
    {
        "name": "sigma",
        "label": "Error σ",
        "stops": [0, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1],
        "unit": "",
    },
    {"name": "seed", "label": "Noise seed", "stops": list(range(20)), "unit": ""},
]
_SWEEP_CONTROLS = [
    {"name": "question", "label": "Question", "options": list(_QUESTIONS.items())},
    {"name": "claim", "label": "Claim", "options": list(_CLAIMS.items())},
]


class _Controls(View):
    """A form for some traits of its owner."""

    _esm = asset("controls.js")
    _title = synced("")
    _controls = synced([])
    _values = synced({})
    _disabled = synced([])
    _answer = synced("")

    def __init__(self, owner: Any, title: str, controls: Any, background: bool | None) -> None:
        self._owner = owner
        super().__init__(background)
        self._title, self._controls = title, controls
        owner.observe(self._show, [control["name"] for control in controls])
        self._show()

    def _show(self, _: Any = None) -> None:
        self._values = {c["name"]: getattr(self._owner, c["name"]) for c in self._controls}

    def _on_set(self, name: str, value: Any) -> None:
        if name in self._values:
            setattr(self._owner, name, value)

    def disable(self, names: list[str]) -> None:
        """Grey out the controls that have no effect."""
        self._disabled = names

    def work(self, job: Job) -> None:
        """Start a job that ends by calling `answer`. The old answer fades until then."""
        self._stale = True
        self._runner.start(job)

    def answer(self, text: str) -> None:
        """Show a sentence under the form."""
        self._answer, self._stale = text, False


class _Options(Options, total=False):
    modes: int
    db: float
    loss: float
    sigma: float
    seed: int
    question: str
    claim: str


class Playground(Summarised, ipywidgets.VBox):
    """Choose a state and an experiment, and watch the Explorer and a sweep follow.

    All parameters but `background` are settable and observable. The data are simulated.

    Parameters
    ----------
    state : str
        "ghz", "two_mode_squeezed", "cluster", "comb", "random", "werner_wolf", "thermal", "vacuum".
    modes, db, loss
        The number of modes, the squeezing in dB, and the fraction of light lost.
    sigma : float
        The error of each entry; 0 gives the exact state.
    seed : int
    question : {"loss", "samples"}
        What the sweep varies. It uses the exact matrix with error bars: a typical experiment.
    claim : {"gme", "1|rest", "half"}
    """

    state = traitlets.Enum(list(_STATES), "ghz")
    modes = traitlets.Int(3, min=2, max=10)
    db = traitlets.Float(6.0, min=0.0, max=30.0)
    loss = traitlets.Float(0.1, min=0.0, max=1.0)
    sigma = traitlets.Float(0.01, min=0.0, max=10.0)
    seed = traitlets.Int(0, min=0)
    question = traitlets.Enum(list(_QUESTIONS), "loss")
    claim = traitlets.Enum(list(_CLAIMS), "gme")

    def __init__(
        self, state: str = "ghz", *, background: bool | None = None, **traits: Unpack[_Options]
    ) -> None:
        self.comm = None
        refuse_unknown(type(self), traits)
        super().__init__(state=state, **traits)
        self._result: Sweep | None = None
        self._form = _Controls(self, "Simulated experiment", _STATE_CONTROLS, background)
        self._asking = _Controls(self, "Sweep", _SWEEP_CONTROLS, background)
        self._charts = {name: ScatterCard(True, name == "samples", 220) for name in _QUESTIONS}
        for chart in self._charts.values():
            chart.layout.flex = "none"
        self.explorer = Explorer(self._measure(), background=background)
        self._frame = box("stack")
        self.children = [self._form, self.explorer, self._asking, self._frame]
        self.add_class("cv-stack")
        self.observe(self._simulate, [control["name"] for control in _STATE_CONTROLS])
        self.observe(self._sweep, ["state", "modes", "db", "loss", "sigma", "question", "claim"])
        self._sweep()

    @property
    def exact(self) -> Measurement:
        """The state after loss, without errors."""
        return states.loss(_STATES[self.state][1](self.modes, self.db), self.loss)

    @property
    def sweep(self) -> Sweep | None:
        """The sweep on show, once it is ready. None if it failed or was cancelled."""
        self._asking.wait()
        return self._result

    def _measure(self) -> Measurement:
        self._form.disable(_UNUSED.get(self.state, []))
        exact = self.exact
        if not self.sigma:
            return exact
        return states.simulate(exact, self.sigma, xp=not canonical(exact).xp_free, seed=self.seed)

    def _simulate(self, _: Any) -> None:
        self.explorer.measurement = self._measure()

    def _sweep(self, _: Any = None) -> None:
        question, sigma = self.question, self.sigma
        pure, exact = _STATES[self.state][1](self.modes, self.db), self.exact
        claim = f"1-{pure.n // 2}|rest" if self.claim == "half" else self.claim
        name = _CLAIMS["1|rest" if pure.n == 2 else self.claim]
        measure = partial(states.simulate, xp=not canonical(exact).xp_free, noise=False)
        self._result = None
        self._frame.add_class("cv-stale")

        def make(value: float) -> Measurement:
            if question == "samples":
                return measure(exact, samples=round(value))
            lossy = states.loss(pure, value)
            return measure(lossy, sigma) if sigma else lossy

        def job() -> Iterator[Step]:
            self.explorer.wait()
            values = np.linspace(0, 1, 21) if question == "loss" else np.logspace(1, 7, 25).round()
            result = sweep(make, values, claim)
            level = 5.0 if question == "samples" else 3.0 if sigma else LEAST_MARGIN
            if (k := bracket(result, level)) is not None:
                result = merged(
                    result, sweep(make, np.linspace(values[k], values[k + 1], 7)[1:-1], claim)
                )
            yield partial(self._show, result, question, level, name)

        self._asking.work(job)

    def _show(self, result: Sweep, question: str, level: float, name: str) -> None:
        chart, crossing = self._charts[question], result.crossing(level)
        sigmas = result.quantity == "sigmas"
        name, at = name[0].upper() + name[1:], f" at {level:g} σ" if sigmas else ""
        if crossing is None:
            everywhere = "throughout" if result.figures[0] > level else "nowhere in this range"
            answer = f"{name} is shown{at} {everywhere}."
        elif question == "loss":
            answer = f"{name} is shown{at} up to about {crossing:.0%} loss."
        else:
            count = float(f"{crossing:.2g}")
            answer = f"{name} needs about {count:,.0f} samples of each entry for {level:g} σ."
        self._result = result
        self._asking.answer(answer)
        sigma = symbol("σ", "The significance, in standard deviations.")
        # Far above the level the curve says nothing new, and would flatten the crossing.
        shown = result.figures <= (10 * level if question == "samples" else np.inf)
        shown[:2] = True
        chart.draw(
            f"Certified {sigma}" if sigmas else "Margin",
            "fraction of light lost" if question == "loss" else "samples of each entry",
            result.values[shown],
            {"": result.figures[shown]},
            [level],
            f"{level:g} {sigma}" if sigmas else "",
        )
        chart.highlight(*([[], []] if crossing is None else [[crossing], [level]]))
        self._frame.remove_class("cv-stale")
        self._frame.children = [chart]

    def close(self) -> None:
        """End the work in progress and remove the widget."""
        children: Any = self.children
        for child in (*children, *getattr(self, "_charts", {}).values()):
            child.close()
        super().close()

    def summary(self) -> Summary:
        """What a reader sees where there is no kernel."""
        facts = {c["name"]: str(getattr(self, c["name"])) for c in _STATE_CONTROLS}
        found = self.explorer.summary()
        return Summary(f"Playground (simulated): {found.title}", facts, found.notes)

    def __repr__(self) -> str:
        return f"<Playground of {self.state}>"
