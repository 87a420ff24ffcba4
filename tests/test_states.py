"""The gallery against closed forms, and sweeps."""

import numpy as np
import pytest
from pytest import approx
from thewalrus import symplectic

import cvwidgets as cv
from cvwidgets import states

GAIN = 10**0.6


def variance(state, weights):
    return np.array(weights) @ state.gamma @ weights


def test_two_mode_squeezing():
    S = symplectic.two_mode_squeezing(np.log(GAIN) / 2, 0)
    assert states.two_mode_squeezed(6).gamma == approx(S @ S.T / 2)
    for lost in (0, 0.3, 0.9):
        scan = cv.scan(states.loss(states.two_mode_squeezed(6), lost))
        noise = (1 - lost) / GAIN + lost
        assert (scan.log_negativity[0], scan.margin[0]) == approx((-np.log2(noise), 1 - noise))


def test_two_squeezers_and_a_beam_splitter_make_it():
    made = states.beam_splitter(states.squeeze(states.vacuum(2), [-6, 6]), 1, 2)
    assert made.gamma == approx(states.two_mode_squeezed(6).gamma)


def test_ghz_and_cluster_nullifiers():
    ghz = states.ghz(3, 6)
    assert variance(ghz, [1, 0, -1, 0, 0, 0]) == approx(1 / GAIN)
    assert variance(ghz, [0, 0, 0, 1, 1, 1]) == approx(1.5 / GAIN)
    A = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    for graph in (A, A.tolist(), [(1, 2), (2, 3)]):
        nullifiers = np.hstack([-A, np.eye(3)])
        assert nullifiers @ states.cluster(graph, 6).gamma @ nullifiers.T == approx(
            np.eye(3) / 2 / GAIN
        )


def test_comb_supermodes():
    db = 10 * np.log10(2 * np.linalg.eigvalsh(states.comb(4, 6, 0.5).gamma[:4, :4]))
    assert db == approx([-6, -1.5, 0.75, 3])


@pytest.mark.parametrize(
    "state",
    [
        states.vacuum(2),
        states.ghz(5),
        states.comb(7),
        states.cluster([(1, 3)]),
        states.random(seed=1),
    ],
)
def test_pure_states_are_pure(state):
    assert state.symplectic_spectrum == approx(0.5) and state.is_physical


def test_channels_keep_the_convention():
    one = states.thermal(2, [0, 2]).to("piquasso-xpxp")
    assert np.diag(states.loss(one, 0.5, 2).gamma) == approx([2, 2, 6, 6])
    assert np.diag(states.add_noise(one, 1, [1]).gamma) == approx([6, 6, 10, 10])
    turned = states.phase(states.squeeze(states.vacuum(1), 6), np.pi / 2)
    assert turned.gamma == approx(np.diag([GAIN, 1 / GAIN]) / 2)
    assert states.mixture([one, states.vacuum(2)], [1, 3]).gamma[3, 3] == approx(4)


def test_seeds_and_simulated_errors():
    assert (states.random(seed=1).gamma == states.random(seed=1).gamma).all()
    assert (states.random(seed=1).gamma != states.random(seed=2).gamma).all()
    state = states.random(30, seed=0)
    m = states.simulate(state, samples=1000, seed=0)
    assert np.diag(m.sigma) == approx(np.diag(state.gamma) * np.sqrt(2 / 1000))
    assert ((m.gamma - state.gamma) / m.sigma).std() == approx(1, abs=0.05)
    assert "Simulated" in repr(m)
    assert states.simulate(state.to("qutip"), 0.1, xp=False).dof == 30 * 31


def test_bad_parameters(four):
    for call in (
        lambda: states.ghz(0),
        lambda: states.vacuum(10**6),
        lambda: states.loss(states.ghz(), 1.5),
        lambda: states.loss(states.ghz(), 0.1, modes=[0]),
        lambda: states.loss(four, 0.1),
        lambda: states.beam_splitter(states.ghz(), 1, 1),
        lambda: states.simulate(states.ghz()),
        lambda: states.cluster([[0, 1], [0, 0]]),
    ):
        with pytest.raises(cv.InputError):
            call()


def test_a_sweep_finds_the_noise_that_ends_entanglement():
    pair = states.two_mode_squeezed(6)
    result = cv.sweep(lambda photons: states.add_noise(pair, photons), np.linspace(0, 1, 6), "1|2")
    assert result.quantity == "margin"
    assert result.crossing(0) == approx((1 - 1 / GAIN) / 2, abs=1e-4)


def test_the_distance_grows_as_the_root_of_the_samples():
    near, far = (states.simulate(states.ghz(3), samples=count, noise=False) for count in (1e3, 4e3))
    assert cv.certify(far, "gme").distance == approx(2 * cv.certify(near, "gme").distance, rel=1e-3)
