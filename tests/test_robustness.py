"""Hard cases, failing solvers, and rechecks that catch a wrong result."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cvwidgets as cv
from benchmarks.cases import HARD_KINDS, product
from benchmarks.robustness import run_case
from cvwidgets import states
from cvwidgets.solver.answers import Fit, Separation

FAST = "cvwidgets.solver.fast"


@pytest.mark.parametrize("number", range(6 * len(HARD_KINDS)))
def test_hard_cases_are_solved_and_proved(number):
    assert {outcome for _, outcome in run_case("auto", number)} == {"answers"}


@pytest.mark.parametrize("number", range(2 * len(HARD_KINDS)))
def test_picos_never_crashes_or_misleads_on_hard_cases(number):
    assert not {outcome for _, outcome in run_case("picos", number)} & {
        "crashes",
        "failed rechecks",
    }


def test_picos_solves_noisy_vacua():
    noisy = (states.simulate(states.vacuum(2), 0.01, seed=seed) for seed in range(60))
    assert all(cv.recover(m, solver="picos").converged for m in noisy)


def test_fixed_entries_stay_exactly(four, solver):
    sigma = four.sigma.copy()
    sigma[0, 0] = sigma[5, 6] = sigma[6, 5] = 0
    r = cv.recover(cv.Measurement(four.gamma * 0.6, sigma * 0.6, vacuum=0.3), solver=solver)
    assert (r.gamma[sigma == 0] == r.measurement.gamma[sigma == 0]).all()
    assert r.s > 1.9 and r.converged and r.recheck()


def test_an_exact_pure_mode_forces_its_correlations_to_zero():
    state = product(states.vacuum(1), states.thermal(1))
    sigma = np.full((4, 4), 0.01)
    sigma[np.ix_([0, 2], [0, 2])] = 0
    m = states.simulate(state, sigma, seed=0)
    r = cv.recover(m)
    assert r.s == approx(np.abs(m.gamma[np.ix_([0, 2], [1, 3])]).max() / 0.01, rel=1e-3)
    assert r.recheck()


@pytest.mark.parametrize("free", [[], [(0, 1)]])
def test_an_impossible_set_of_fixed_entries_is_named(solver, free):
    sigma = np.zeros((2, 2))
    for i, j in free:
        sigma[i, j] = sigma[j, i] = 0.01
    with pytest.raises(cv.InfeasibleError, match=r"error bar of 0 fixed: \(x1, x1\).*\(p1, p1\)"):
        cv.recover(cv.Measurement([[0.45, 0], [0, 0.45]], sigma), solver=solver)


def test_an_entangled_exact_block_is_no_crash():
    state = product(states.two_mode_squeezed(), states.thermal(1))
    sigma = np.zeros((6, 6))
    sigma[2, 2] = sigma[5, 5] = 0.01
    m = states.simulate(state, sigma, seed=0)
    with pytest.warns(cv.ConvergenceWarning):
        c = cv.certify(m, "1|23")
    assert c.sigmas > 100 and c.recheck()


def broken(*args, **options):
    raise ZeroDivisionError("float division by zero")


def test_picos_takes_over_when_the_fast_paths_fail(monkeypatch, four):
    for name in ("interior.minimax", "douglas_rachford.minimax", "newton.separate"):
        monkeypatch.setattr(f"{FAST}.{name}", broken)
    g = cv.gme(four)
    assert (g.solver, g.recovery.solver) == ("picos", "picos") and g.s0 == approx(7.741, abs=3e-3)
    with pytest.raises(cv.SolverError, match="recovery failed, also after rescaling"):
        cv.recover(four, solver="fast")


def test_picos_is_retried_after_rescaling(monkeypatch, four):
    from cvwidgets.solver.sdp import backend

    solve = backend.solve
    monkeypatch.setattr(
        backend, "solve", lambda p, retry, **_: solve(p, retry) if retry else broken()
    )
    assert cv.recover(four, solver="picos").s == approx(1.8819, abs=1e-4)
    assert cv.gme(four, solver="picos").s0 == approx(7.741, abs=5e-3)


def test_a_solver_that_lies_cannot_make_a_claim(monkeypatch):
    m = states.simulate(states.thermal(2, 0.1), 0.01, seed=0)
    lie = Separation(-np.eye(4) + 0.9, None)
    monkeypatch.setattr(f"{FAST}.newton.separate", lambda *_: lie)
    monkeypatch.setattr(f"{FAST}.consensus.separate_each", lambda _, __, judge, ___: judge(0, lie))
    with pytest.warns(cv.ConvergenceWarning):
        c = cv.certify(m, "1|2", solver="fast")
    assert c.sigmas == 0 and not c.converged and "Not converged" in repr(c) and c.recheck()


def test_an_unconverged_recovery_is_physical_and_says_so(monkeypatch, four):
    for name in ("interior", "douglas_rachford"):
        monkeypatch.setattr(f"{FAST}.{name}.minimax", lambda _: Fit(np.zeros((8, 8)), np.eye(8)))
    with pytest.warns(cv.ConvergenceWarning, match=r"≤ s\* ≤"):
        r = cv.recover(four, solver="fast")
    assert not r.converged and r.recovered.is_physical and r.s_lower <= 1.8819 <= r.s


def test_the_warning_names_the_bound_that_is_open(monkeypatch, four):
    for name in ("interior", "douglas_rachford"):
        monkeypatch.setattr(
            f"{FAST}.{name}.least_squares", lambda *_: Fit(np.zeros((8, 8)), np.zeros((8, 8)))
        )
    with pytest.warns(cv.ConvergenceWarning, match="the best: 0 ≤ least χ² ≤"):
        assert len(cv.recover(four, solver="fast").open_bounds) == 1


def test_the_users_cvxopt_options_survive_a_solve(monkeypatch, four):
    from cvxopt import solvers

    monkeypatch.setitem(solvers.options, "maxiters", 2)
    before = dict(solvers.options)
    assert cv.recover(four, solver="picos").converged and solvers.options == before


def test_rechecks_catch_tampering(analysis):
    r, g, c = analysis.recovery, analysis.gme, analysis.gme_certificate
    shrunk = replace(g.mixture, components=g.mixture.components * 0.9)
    forged = [
        replace(r, gamma=r.measurement.gamma),
        replace(r, s=1.5),
        replace(r, s_lower=1.9),
        replace(r, chi2=1.0),
        replace(g, s0=9.0),
        replace(g, Z=g.Z - 0.01 * np.eye(8)),
        replace(g, upper=7.0),
        replace(g, mixture=shrunk),
        replace(g, mixture=replace(g.mixture, change=g.mixture.change / 2), upper=g.upper / 2),
        replace(c, distance=9.0),
        replace(analysis.certificates["12|34"], cut=cv.Cut("14|23", 4)),
        replace(analysis.scan, s0=analysis.scan.s0 + 0.01),
        replace(analysis, gme=cv.gme(states.ghz(4))),
    ]
    assert analysis.recheck()
    assert [k for k, result in enumerate(forged) if result.recheck()] == []


def test_results_are_frozen(analysis):
    for array in (analysis.recovery.gamma, analysis.scan.s0, analysis.gme.Z, analysis.gme.X):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        analysis.measurement.sigma = None


def test_a_script_needs_no_widget_library_and_a_recheck_no_solver(analysis, tmp_path):
    script = """import sys, cvwidgets as cv
assert cv.reopen(sys.argv[1]).recheck()
print(sorted({"ipywidgets", "bqplot", "anywidget", "picos", "cvxopt"} & set(sys.modules)))"""
    command = [sys.executable, "-c", script, cv.save(analysis, tmp_path / "a.json")]
    assert subprocess.check_output(command, text=True).strip() == "[]"
