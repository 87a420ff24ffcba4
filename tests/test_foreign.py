"""Other libraries' states. The stand-ins have the names and the methods of the real classes."""

import numpy as np
import pytest
from thewalrus.quantum import Qmat
from thewalrus.random import random_covariance
from thewalrus.symplectic import xxpp_to_xpxp

import cvwidgets as cv

STATE = cv.states.loss(cv.states.random(3, seed=1), 0.2).gamma
W = np.kron([[1, 1j], [1, -1j]], np.eye(3)) / np.sqrt(2)


def stand_in(library, name, **members):
    base = type("State" if library == "piquasso" else "BaseState", (), {"__module__": library})
    return type(name, (base,), {"__module__": f"{library}.states", **members})()


def gaussian(hbar):
    return stand_in("strawberryfields", "BaseGaussianState", hbar=hbar, cov=lambda _: STATE * hbar)


def bosonic(hbar, weights, means, covs):
    parts = {"weights": lambda _: weights, "means": lambda _: means, "covs": lambda _: covs}
    return stand_in("strawberryfields", "BaseBosonicState", hbar=hbar, **parts)


def one_term(hbar):
    return bosonic(hbar, [1 + 0j], np.ones((1, 6)), [xxpp_to_xpxp(STATE) * hbar + 0j])


def piquasso(hbar):
    forms = {"xxpp_covariance_matrix": 2 * hbar * STATE}
    return stand_in(
        "piquasso", "GaussianState", complex_covariance=2 * W @ STATE @ W.conj().T, **forms
    )


@pytest.mark.parametrize("hbar", [2, 1, 0.37])
@pytest.mark.parametrize(
    ("make", "ordering", "share"),
    [(gaussian, "xxpp", 0.5), (one_term, "xpxp", 0.5), (piquasso, "xxpp", 1)],
)
def test_a_state_brings_its_convention(make, ordering, share, hbar):
    for m in (cv.Measurement.from_state(make(hbar)), cv.Measurement(make(hbar))):
        assert m.convention == cv.Convention(ordering, share * hbar)
        np.testing.assert_allclose(m.to("paper").gamma, STATE, atol=1e-12)
        assert m.provenance.simulated and f"ħ = {hbar}" in m.source


def test_a_state_goes_straight_into_an_analysis():
    state, m = piquasso(2), cv.Measurement(STATE)
    assert cv.analyze(state).verdict.level == cv.analyze_many([state]).levels[0] == "gme"
    assert cv.gme(state).margin == pytest.approx(cv.gme(m).margin, abs=1e-5)
    assert cv.witness(state, "1|23").margin == pytest.approx(cv.witness(m, "1|23").margin, abs=1e-5)
    np.testing.assert_allclose(cv.scan(state).scores, cv.scan(m).scores, atol=1e-9)
    with pytest.raises(cv.InputError, match="vacuum variance 2"):
        cv.Measurement(state, vacuum=1)


def test_a_cat_state_has_the_covariance_of_the_whole_sum():
    alpha = 1.1
    overlap, shift = np.exp(-2 * alpha**2), 2 * alpha
    weights = np.array([1, 1, overlap, overlap]) / (2 + 2 * overlap)
    means = np.array([[shift, 0], [-shift, 0], [0, 1j * shift], [0, -1j * shift]]) + np.array(
        [3, 1]
    )
    m = cv.Measurement(bosonic(2, weights, means, [np.eye(2)] * 4))
    photons = alpha**2 * np.tanh(alpha**2)
    expected = 1 + 2 * photons + 2 * alpha**2 * np.array([1, -1])
    np.testing.assert_allclose(m.gamma, np.diag(expected), atol=1e-12)
    assert "second moments" in " ".join(m.notes)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (stand_in("strawberryfields", "BaseFockState"), "no covariance"),
        (stand_in("piquasso", "PureFockState"), "no covariance"),
        (stand_in("piquasso", "GaussianState", covariance_matrix=STATE), "no covariance"),
        (bosonic(2, [0.5], np.zeros((1, 2)), [np.eye(2)]), "add up to 0.5"),
        (bosonic(2, [1], np.zeros((1, 2)), [np.eye(2) * (1 + 1j)]), "real covariance"),
        (bosonic(2, [1e12 + 1, -1e12], np.zeros((2, 2)), [np.eye(2)] * 2), "rounding"),
        (type("Result", (), {"__module__": "piquasso.api"})(), r"Pass its \.state"),
        (STATE, "Expected a state"),
    ],
)
def test_what_has_no_covariance_is_refused(state, message):
    with pytest.raises(cv.InputError, match=message):
        cv.Measurement.from_state(state)


@pytest.mark.parametrize("hbar", [2, 0.7])
def test_the_complex_form_against_the_walrus(hbar):
    np.random.seed(3)
    cov = random_covariance(3, hbar=hbar)
    form = Qmat(cov, hbar=hbar).conj() - np.eye(6) / 2
    for name, factor in (("complex", 1), ("piquasso-complex", 2)):
        m = cv.Measurement.from_convention(factor * form, name)
        np.testing.assert_allclose(m.to("paper").gamma, cov / hbar, atol=1e-12)


def test_a_wrong_complex_form_is_refused():
    form = W @ STATE @ W.conj().T
    for matrix in (STATE, xxpp_to_xpxp(form), form + np.diag([1, 1, 1, -1, -1, -1]) / 2):
        with pytest.raises(cv.InputError, match="Hermitian"):
            cv.Measurement.from_convention(matrix, "complex")
    with pytest.raises(cv.InputError, match="Error bars"):
        cv.Measurement.from_convention(form, "complex", 0.01)
    with pytest.raises(cv.InputError, match="is complex"):
        cv.Measurement(form)
