"""Seeded properties of recoveries and witnesses, with and without an xp block."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cvwidgets as cv
from benchmarks.cases import lab_like, product
from cvwidgets import states

from . import naive

seeds, xps = st.integers(0, 10**6), st.booleans()
measurements = st.builds(lab_like, st.integers(2, 4), seeds, xps)
conventions = st.builds(cv.Convention, st.sampled_from(["xxpp", "xpxp"]), st.floats(1e-3, 1e3))


@given(
    st.builds(lab_like, st.integers(1, 5), seeds, xps),
    st.sampled_from(["minimax", "least_squares", "shift"]),
)
def test_recovery_is_physical_proved_and_idempotent(m, method):
    r = cv.recover(m, method)
    assert naive.lowest(r.gamma) >= -1e-13
    assert r.converged and r.recheck()
    assert r.s_lower <= cv.recover(m).s + 1e-9 and cv.recover(m).s_lower <= r.s + 1e-9
    again = cv.recover(r.recovered)
    assert again.s == 0 and (again.gamma == r.gamma).all()


@given(st.integers(1, 4), seeds, xps)
def test_recovery_is_no_further_than_the_truth(n, seed, xp):
    truth = states.random(n, 8, xp=xp, seed=seed)
    m = states.simulate(truth, 0.02, seed=seed)
    noise = (m.gamma - truth.gamma) / 0.02
    assert cv.recover(m).s <= np.abs(noise).max()
    assert cv.recover(m, "least_squares").chi2 <= (np.triu(noise) ** 2).sum()


@given(measurements, conventions, st.randoms())
def test_results_ignore_ordering_units_and_mode_order(m, convention, random):
    order = random.sample(range(1, m.n + 1), m.n)
    other, cut = m.select(order).to(convention), f"{order.index(1) + 1}|rest"
    r, r_other = cv.recover(m), cv.recover(other)
    assert r_other.s == approx(r.s, rel=1e-6)
    expected = r.recovered.select(order).to(convention).gamma
    assert r_other.gamma / convention.vacuum == approx(expected / convention.vacuum, abs=1e-5)
    assert cv.scan(r_other)[cut].s0 == approx(cv.scan(r)["1|rest"].s0, abs=2e-3)
    assert cv.witness(r_other, cut).s0 == approx(cv.witness(r, "1|rest").s0, abs=3e-3)
    assert cv.gme(r_other).s0 == approx(cv.gme(r).s0, abs=5e-3)
    assert cv.certify(other, cut).distance == approx(cv.certify(m, "1|rest").distance, abs=3e-3)
    w = cv.witness(r_other, cut)
    assert np.trace(w.Z @ r_other.gamma) == approx(w.G) and w.recheck()


@given(st.integers(2, 4), seeds, xps)
def test_margins_ignore_local_phases(n, seed, xp):
    state = states.loss(states.random(n, 8, xp=xp, seed=seed), 0.1)
    turned = state.rotate(np.random.default_rng(seed).uniform(0, 7, n))
    assert cv.scan(turned).margin == approx(cv.scan(state).margin, abs=1e-6)
    assert cv.witness(turned, "1|rest").margin == approx(
        cv.witness(state, "1|rest").margin, abs=1e-5
    )
    assert cv.gme(turned).margin == approx(cv.gme(state).margin, abs=1e-5)


@given(measurements)
def test_scan_matches_the_textbook_and_optimal_beats_it(m):
    r = cv.recover(m)
    quick, best = cv.scan(r), cv.scan(r, "optimal")
    assert quick.s0 == approx(
        [naive.eigenvector_s0(r.gamma, m.sigma, c) for c in quick.cuts], abs=1e-4
    )
    assert (best.s0 >= quick.s0 - 2e-3).all()
    assert cv.gme(r).s0 <= max(best.s0.min(), 0) + 2e-3
    assert quick.recheck() and best.recheck() and best.converged


@given(measurements)
def test_primed_witness_attains_the_bound(m):
    for w in (cv.gme(m)[0], cv.scan(m)[0], cv.witness(m, "1|rest")):
        assert naive.B(w.Z, w.cut) == approx(w.B, abs=1e-6)
        assert naive.F(w.Z_prime) == approx(w.B, abs=1e-6)
        assert np.linalg.eigvalsh(w.Z_prime)[0] > -1e-12
        path = w.path()
        assert (np.diff(path) > -1e-6).all() and path[-1] == approx(w.B, abs=1e-6)


@given(st.integers(1, 3), st.integers(1, 2), seeds, xps, st.sampled_from([3, 20]))
def test_no_witness_is_violated_by_a_product_state(k, rest, seed, xp, db):
    state = product(
        states.random(k, db, xp=xp, seed=seed), states.random(rest, db, xp=xp, seed=seed + 1)
    )
    cut = f"1-{k}|rest"
    assert cv.scan(state)[cut].margin <= 0
    assert cv.witness(state, cut).margin <= 0 and cv.gme(state).margin <= 0
    assert cv.certify(states.simulate(state, 1e-4, noise=False), cut).distance == 0


@given(measurements)
def test_the_inequality_is_the_witness(m):
    m = m.to("qutip")
    g = cv.gme(m)
    inequality = g.inequality()
    variances = [row @ g.recovery.gamma @ row for row in inequality.coefficients]
    assert sum(variances) == approx(inequality.value)
    assert (inequality.value, inequality.bound) == approx((g.G, g.B), abs=1e-3)
    rows = inequality.coefficients[:, [*range(0, 2 * m.n, 2), *range(1, 2 * m.n, 2)]]
    assert (rows == rows.round(5)).all()
    assert min(naive.B(rows.T @ rows, cut) for cut in g.cuts) == approx(inequality.bound, abs=1e-6)


@pytest.mark.parametrize("state", [states.ghz(4), states.vacuum(4), product(*[states.ghz(2)] * 2)])
@pytest.mark.parametrize("angle", [0, 0.4])
def test_equivalent_cuts_get_equal_figures(state, angle):
    scan = cv.scan(states.simulate(state.rotate(angle), 0.01, noise=False))
    assert scan.s0[:4] == approx([scan.s0[0]] * 4, abs=1e-5)
    assert scan["13|24"].s0 == approx(scan["14|23"].s0, abs=1e-5)


def test_h_and_g_give_the_van_loock_furusawa_inequality(four):
    w = cv.scan(four)["14|23"]
    assert approx(np.outer(w.h, w.h)) == w.X and approx(np.outer(w.g, w.g)) == w.P
    assert approx(abs(w.h[[0, 3]] @ w.g[[0, 3]]) + abs(w.h[1:3] @ w.g[1:3])) == w.B
    w = cv.scan(lab_like(3, 0, xp=True))[0]
    v = np.concatenate([w.h, -1j * w.g])
    assert approx(np.outer(v, v.conj()).real) == w.Z


def test_more_groups_are_easier_to_rule_out(four, solver):
    s0 = [cv.witness(four, cut, solver=solver).s0 for cut in ("12|34", "1|2|34", "1|2|3|4")]
    assert s0[0] < s0[1] < s0[2]
    w = cv.witness(four, "2|43|1", solver=solver)
    assert w.cut == "1|2|34" and approx(naive.B(w.Z, w.cut), abs=1e-6) == w.B and w.recheck()
