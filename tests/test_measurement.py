"""Input checks, conventions, cut labels and samples."""

import pickle
import warnings

import numpy as np
import pytest
from pytest import approx
from thewalrus import quantum, symplectic
from thewalrus.decompositions import symplectic_eigenvals

import cvwidgets as cv
from benchmarks.cases import lab_like
from cvwidgets import states

from . import naive

EYE = np.eye(4)


def changed(i, j, value, matrix=EYE):
    matrix = matrix.copy()
    matrix[i, j] = value
    return matrix


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"gamma": changed(1, 2, np.nan)}, r"gamma\[1, 2\] \(x2, p1\) is nan: its mirror"),
        ({"gamma": changed(1, 2, np.inf), "ordering": "xpxp"}, r"\(p1, x2\) is inf"),
        ({"gamma": np.eye(3)}, "even size"),
        ({"gamma": np.ones((2, 4))}, "square"),
        ({"gamma": np.ones((3, 4, 4))}, "from_repeats"),
        ({"gamma": [[1, 0], [0]]}, "equal length"),
        ({"gamma": "cov.csv"}, r"cv\.load"),
        ({"gamma": EYE + 0.5j * naive.J(2)}, "complex"),
        ({"gamma": np.ma.masked_equal(EYE, 0)}, "masked"),
        ({"gamma": EYE * 1e200}, "units"),
        ({"gamma": EYE, "sigma": np.ones((2, 2))}, r"shape \(2, 2\).*\(4, 4\)"),
        ({"gamma": EYE, "sigma": changed(3, 3, -1)}, r"sigma\[3, 3\].*negative"),
        ({"gamma": EYE, "sigma": changed(0, 1, 0.1)}, "sigma is not symmetric"),
        (
            {"gamma": changed(0, 1, 0.2), "sigma": 0.01},
            r"gamma\[0, 1\] \(x1, x2\) is 0.2.*triangle",
        ),
        ({"gamma": EYE, "ordering": "xp"}, "'xxpp' or 'xpxp'"),
        ({"gamma": EYE, "vacuum": 0}, "positive"),
        ({"gamma": EYE, "labels": ["a"]}, "1 labels for 2 modes"),
        ({"gamma": np.broadcast_to(1.0, (10**5, 10**5))}, "past the limit"),
    ],
)
def test_bad_input_names_the_cause(arguments, message):
    with pytest.raises(cv.InputError, match=message):
        cv.Measurement(**arguments)


def test_asymmetry_within_rounding_or_errors_is_averaged():
    assert cv.Measurement(changed(0, 1, 0.02) / 2, 0.01).gamma[1, 0] == 0.005
    printed = changed(0, 1, 0.15863, changed(1, 0, 0.15864))
    assert cv.Measurement(printed).gamma[0, 1] == approx(0.158635)


def test_physicality_and_counts(four):
    assert four.physicality == approx(naive.lowest(four.gamma)) and not four.is_physical
    assert four.to("thewalrus").physicality == approx(2 * four.physicality)
    assert (four.dof, four.has_xp) == (20, False)
    assert cv.Measurement(four.gamma, 0.01).dof == 36
    assert cv.Measurement.from_blocks(EYE / 2, EYE / 2, 0.1, 0.2).dof == 20


def test_the_callers_array_is_copied():
    gamma = EYE / 2
    m = cv.Measurement(gamma)
    gamma[0, 0] = 9
    assert m.gamma[0, 0] == 0.5


@pytest.mark.parametrize("state", [states.two_mode_squeezed(), states.ghz(3)])
def test_a_wrong_ordering_is_warned_of_and_not_corrected(state):
    gamma = states.loss(state, 0.3).to("qutip").gamma
    with pytest.warns(cv.ConventionWarning, match="when read as xpxp"):
        assert (cv.Measurement(gamma).gamma == gamma).all()


def test_a_wrong_ordering_that_looks_physical_is_warned_of():
    gamma = states.add_noise(states.two_mode_squeezed(3), 1).to("qutip").gamma
    with pytest.warns(cv.ConventionWarning, match="xp block vanishes"):
        assert cv.Measurement(gamma).is_physical


@pytest.mark.parametrize("true, stated", [(1, 0.5), (2, 0.5), (0.5, 1), (0.25, 1)])
def test_a_wrong_vacuum_is_warned_of(true, stated):
    with pytest.warns(cv.ConventionWarning, match=f"vacuum={true}"):
        cv.Measurement(states.ghz(3).gamma * 2 * true, vacuum=stated)


def test_good_data_raise_no_warning(four):
    with warnings.catch_warnings(action="error"):
        for m in (
            four,
            *(lab_like(n, seed, xp) for n in (2, 5) for seed in range(9) for xp in (0, 1)),
        ):
            cv.Measurement(m.to("qutip").gamma, m.to("qutip").sigma, "xpxp")


@pytest.mark.parametrize("seed", range(4))
def test_against_the_walrus(seed):
    state = states.loss(states.random(4, 9, xp=seed % 2, seed=seed), [0.1, 0.2, 0.3, 0])
    cov = state.to("thewalrus").gamma
    m = cv.Measurement.from_convention(cov, "Strawberry Fields")
    assert m.symplectic_spectrum == approx(np.sort(symplectic_eigenvals(cov)))
    assert m.is_physical == quantum.is_valid_cov(cov)
    scan = cv.scan(m)
    theirs = [quantum.log_negativity(cov, modes_A=[k - 1 for k in c.groups[0]]) for c in scan.cuts]
    assert scan.log_negativity * np.log(2) == approx(theirs)
    assert m.to("qutip").gamma == approx(symplectic.xxpp_to_xpxp(cov) / 2)


def test_piquasso_needs_its_ordering():
    assert states.vacuum(1).to("piquasso-xpxp").gamma == approx(2 * np.eye(2))
    with pytest.raises(cv.InputError, match="both orderings"):
        cv.Convention.named("piquasso")


def test_select_and_relabel(four):
    part = four.relabel("abcd"[k] for k in range(4)).to("qutip").select(["d", 1])
    assert part.labels == ("d", "a") and not part.has_xp
    assert part.gamma[0, 2] == four.gamma[3, 0] and part.sigma[1, 1] == four.sigma[7, 7]
    for modes in ([0], [1, 1], ["z"], []):
        with pytest.raises(cv.InputError):
            four.select(modes)
    with pytest.raises(cv.InputError, match="not measured"):
        four.rotate(1)


def test_labels_stay_text_in_reprs(four):
    m = four.relabel(["<b>1</b>", "2", "3", "4"])
    assert (
        "<b>1</b>" in repr(m) and "&lt;b&gt;1" in m._repr_html_() and "<b>" not in m._repr_html_()
    )


def test_every_result_shows_its_convention(analysis):
    g = analysis.gme
    parts = [part for part in vars(analysis).values() if hasattr(part, "recheck")]
    for result in (analysis, *parts, g[0], g.table(), g.inequality(), analysis.measurement):
        assert "xxpp, vacuum variance 0.5" in repr(result)
        assert "xxpp, vacuum variance 0.5" in result._repr_html_()


def test_cut_labels():
    assert {
        cv.Cut(c, 4) for c in ("14|23", "23|14", "1,4|2,3", " 4 1 | rest", [[3, 2], [1, 4]])
    } == {"14|23"}
    cut = cv.Cut("1,10|23456789", 10)
    assert (cut, cut.short) == ("1,10|2,3,4,5,6,7,8,9", "1,10|2-9")
    assert cv.Cut("12|rest", 12).groups[0] == (12,)
    assert pickle.loads(pickle.dumps(cut)).groups == cut.groups


@pytest.mark.parametrize(
    "cut, message",
    [
        ("1234", "both sides"),
        ("1234|", "both sides"),
        ("12|3", "leaves out mode 4"),
        ("12|234", "mode 2 twice"),
        ("01|234", "mode 0"),
        ("15|234", "mode 5; the modes are 1 to 4"),
        ("a|234", "'a' is not a mode number"),
        (3, "A cut is a label"),
    ],
)
def test_bad_cut_labels(four, cut, message):
    with pytest.raises(cv.InputError, match=message):
        cv.witness(four, cut)


def test_bad_arguments(four):
    for call, message in [
        (lambda: cv.recover(four.gamma), "needs its convention"),
        (lambda: cv.recover(four, "best"), "'minimax', 'least_squares', 'shift'"),
        (lambda: cv.scan(four, solver="mosek"), "solver must be"),
        (lambda: cv.scan(four, executor=4), "concurrent.futures"),
        (lambda: cv.gme(four, witness=(-EYE, EYE)), "X is not positive semidefinite"),
        (lambda: cv.gme(four, witness=(EYE, np.eye(3))), "P must be 4 × 4"),
        (lambda: cv.gme(four, witness=np.ones((8, 8))), "not measured"),
        (lambda: cv.gme(states.vacuum(1)), "single mode"),
    ]:
        with pytest.raises(cv.InputError, match=message):
            call()


def test_blocks_get_no_warning_about_the_ordering():
    pair, flip = cv.states.two_mode_squeezed(6).gamma, np.diag([1, -1])
    transposed = cv.Measurement.from_blocks(pair[:2, :2], flip @ pair[2:, 2:] @ flip)
    assert not transposed.is_physical and not any("ordering" in w for w in transposed.warnings)
