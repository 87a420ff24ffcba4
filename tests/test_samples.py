"""Measurements from simulated records and repeats."""

import numpy as np
import pytest
from pytest import approx

import cvwidgets as cv
from cvwidgets import states

from_samples = cv.Measurement.from_samples
PAIR = states.loss(states.two_mode_squeezed(5), 0.2)
TURNED = PAIR.rotate([0.5, 0])


def draw(rng, gamma, count):
    return rng.multivariate_normal(np.arange(len(gamma)), gamma, count)


def homodyne(rng):
    x, p = draw(rng, PAIR.gamma[:2, :2], 2000), draw(rng, PAIR.gamma[2:, 2:], 3000)
    return from_samples(x, p), PAIR


def heterodyne(rng):
    record = draw(rng, TURNED.gamma + 0.7 * np.eye(4), 2000)
    return from_samples(iq=record[:, :2] + 1j * record[:, 2:], added_noise=0.7), TURNED


def in_volts(rng):
    gain, truth = np.array([3, 40, 0.5, 7]), TURNED.to("qutip")
    signal, shot = draw(rng, truth.gamma + np.eye(4) / 2, 4000), draw(rng, np.eye(4), 1000)
    options = {"vacuum_record": shot * gain, "added_noise": 0.5, "ordering": "xpxp"}
    return from_samples(iq=signal * gain, **options), truth


def normalised_homodyne(rng):
    x, p = draw(rng, PAIR.gamma[:2, :2], 2000), draw(rng, PAIR.gamma[2:, 2:], 2000)
    shot = [draw(rng, np.eye(2) / 2, 2000) * gain for gain in (5, 9)]
    return from_samples(5 * x, 9 * p, vacuum_record=shot, vacuum=1), PAIR.to("thewalrus")


def repeats(rng):
    stack = [states.simulate(TURNED, 0.05, seed=rng).gamma for _ in range(60)]
    return cv.Measurement.from_repeats(stack), TURNED


@pytest.mark.filterwarnings("ignore::cvwidgets.ConventionWarning")
@pytest.mark.parametrize("make", [homodyne, heterodyne, in_volts, normalised_homodyne, repeats])
def test_estimates_are_unbiased_and_sigma_is_their_scatter(make):
    runs = cv.monte_carlo(make, 300)
    measured = runs[0][0].sigma > 0
    pulls = np.array([(m.gamma - truth.gamma)[measured] / m.sigma[measured] for m, truth in runs])
    assert pulls.mean(axis=0) == approx(0, abs=0.25)
    assert pulls.std(axis=0) == approx(1, abs=0.15)
    assert runs[0][0].has_xp == measured.all()
    assert "correlated" in repr(cv.certify(runs[0][0], "1|2", test="chi2"))


def test_integer_records_do_not_overflow():
    record = np.random.default_rng(0).integers(-30000, 30000, (500, 2), dtype=np.int16)
    m = from_samples(record, record, vacuum=3e8)
    assert m.gamma[:2, :2] == approx(np.cov(record.T))


def test_bad_records():
    good = np.random.default_rng(0).normal(size=(200, 2))
    holed = np.where(np.arange(200)[:, None] == 17, np.nan, good)
    for options, message in [
        ({"x": good}, "both homodyne records"),
        ({"iq": good}, "needs added_noise"),
        ({"x": good.T, "p": good.T}, "transposed"),
        ({"x": holed, "p": good}, r"x\[17, 0\] is nan"),
        ({"x": good, "p": good * [1, 0]}, "Column 1 of p is constant"),
        ({"x": good, "p": good[:, :1]}, "2 modes but the p record has 1"),
        ({"x": good + 1j, "p": good}, "iq="),
        ({"x": np.broadcast_to(1.0, (10**9, 2)), "p": good}, "past the limit"),
    ]:
        with pytest.raises(cv.InputError, match=message):
            from_samples(**options)


def test_few_repeats_are_warned_of():
    stack = [states.simulate(PAIR, 0.01, seed=seed).gamma for seed in range(4)]
    with pytest.warns(cv.DataWarning, match="only 4 repeats"):
        m = cv.Measurement.from_repeats(stack)
    assert m.sigma == approx(np.std(stack, axis=0, ddof=1) / 2)
    with pytest.raises(cv.InputError, match="fewer than 4 repeats"):
        cv.Measurement.from_repeats(stack[:3])
