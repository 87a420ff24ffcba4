"""Entries that were not measured: free in the recovery, and zero in every witness."""

import json

import numpy as np
import pytest
from pytest import approx

import cvwidgets as cv
from benchmarks import labs
from benchmarks.cases import line
from cvwidgets import states

from .conftest import DATA
from .test_widgets import paste

GHZ = states.loss(states.ghz(3, 8), 0.1)
GAPS = np.tile(np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], dtype=bool), (2, 2))


def gapped(m):
    return cv.Measurement(np.where(GAPS, np.nan, m.gamma), m.sigma)


def test_the_reference_margins(solver):
    known = json.loads((DATA / "claims.json").read_text("utf-8"))["unmeasured"]
    without, m = known["without_entries_joining_modes_1_and_3"], gapped(GHZ)
    gme, cut = cv.gme(m, solver=solver), cv.witness(m, "1|23", solver=solver)
    assert cv.gme(GHZ, solver=solver).margin == approx(known["gme_all_measured"], abs=2e-5)
    assert (gme.margin, cut.margin) == approx((without["gme"], without["1|23"]), abs=2e-5)
    assert not gme.Z[GAPS].any() and not cut.Z[GAPS].any() and gme.recheck() and cut.recheck()


def test_nan_and_an_infinite_sigma_say_the_same():
    m = states.simulate(GHZ, 0.02, seed=0)
    one, other = gapped(m), cv.Measurement(m.gamma, np.where(GAPS, np.inf, m.sigma))
    for each in (one, other, one.to("qutip").to("paper")):
        assert (each.measured == ~GAPS).all() and not each.complete and each.dof == 17
        assert np.isnan(each.gamma[GAPS]).all() and np.isinf(each.sigma[GAPS]).all()
    assert one.select([1, 2]).complete


@pytest.mark.parametrize("where, message", [((0, 2), "mirror"), ((0, 0), "variance")])
def test_gaps_that_make_no_sense(where, message):
    gamma = GHZ.gamma.copy()
    gamma[where] = np.nan
    with pytest.raises(cv.InputError, match=message):
        cv.Measurement(gamma, 0.1)


@pytest.mark.parametrize("xp", [False, True])
def test_the_recovery_completes_and_agrees_with_picos(xp):
    m = gapped(states.simulate(states.ghz(3, 8), 0.02, xp=xp, seed=1))
    fast, picos = (cv.recover(m, solver=solver) for solver in ("fast", "picos"))
    assert fast.s == approx(picos.s, rel=1e-4) and fast.s > 0 and fast.recheck()
    assert fast.recovered.is_physical and fast.completed[GAPS].all()
    assert fast.completed.sum() == (8 if xp else 22)


@pytest.mark.parametrize("test", ["chi2", "held_out"])
def test_every_witness_is_zero_there(test):
    found = cv.analyze(gapped(states.simulate(GHZ, 0.005, seed=1)), test=test)
    assert found.verdict.level == "gme" and found.recheck()
    for cut in found.scan.cuts:
        quick, best = found.scan[cut], cv.witness(found.recovery, cut)
        assert not any(w.Z[GAPS].any() for w in (quick, best, found.certificates[cut]))
        assert 0.85 * best.s0 < quick.s0 <= best.s0 + 1e-3


def test_a_given_witness_may_not_read_a_gap():
    with pytest.raises(cv.InputError, match="not measured"):
        cv.certify(gapped(states.simulate(GHZ, 0.02, seed=0)), "gme", witness=cv.gme(GHZ))


@pytest.mark.filterwarnings("ignore::cvwidgets.ConventionWarning", "ignore:No physical state")
def test_a_gap_entered_as_zero_is_warned_of_and_as_nan_is_no_claim():
    common = np.kron(np.eye(2), np.ones((3, 3)))
    m = states.simulate(cv.Measurement(np.eye(6) / 2 + 0.5 * common), 0.01, seed=0)
    with pytest.warns(cv.DataWarning, match="0 ± 0"):
        zeros = cv.Measurement(m.gamma * ~GAPS, m.sigma * ~GAPS)
    assert any("0 ± 0" in text for text in cv.analyze(zeros).verdict.warnings)
    assert cv.analyze(gapped(m)).verdict.level == "not shown"


def test_a_band_is_enough_for_every_cut_of_a_long_chain():
    m = labs.banded(states.loss(states.cluster(line(14)), 0.1), np.random.default_rng(0), 3)
    found = cv.certify(m, "inseparable")
    assert found.sigmas > 10 and found.recheck()


def test_a_blank_cell_in_the_editor_is_a_gap():
    editor = cv.MatrixEditor(states.simulate(GHZ, 0.02, seed=0))
    paste(editor, "NaN", (0, 2))
    assert np.argwhere(~editor.measurement.measured).tolist() == [[0, 2], [2, 0]]
    with pytest.raises(cv.InputError, match="with its error"):
        editor._on_paste("measured", [0, 2], [0, 2], "0.9")
    paste(editor, "0.9 ± 0.1", (0, 2))
    assert editor.measurement.complete and editor.measurement.sigma[0, 2] > 0
