"""Variances, nullifiers, supermodes and the estimates: their values and their intervals."""

import json
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from thewalrus import quantum

import cvwidgets as cv
from benchmarks import coverage, labs
from benchmarks.cases import HARD_KINDS, hard, line, product, square
from cvwidgets import states
from cvwidgets.cli import main
from cvwidgets.render.report import page

from .test_saving import bits

PAIR = states.loss(states.two_mode_squeezed(6), 0.2)
MIXED = states.loss(states.random(3, 7, seed=5), [0.1, 0.3, 0.2])
ODD = cv.Convention("xpxp", 3.7)


@pytest.mark.parametrize(
    "text",
    [
        "x1 - 0.5 x2",
        "−x₂/2 + x_1",
        "(2*x_a - x_b) / sqrt(4)",
        "√2 (x1/√2) - 5e-1·x2 + p1 - p1",
        [1, 0, -0.5, 0],
    ],
)
def test_combinations_as_people_write_them(text):
    m = PAIR.to(ODD).relabel(["a", "b"])
    assert cv.variance(m, text).coefficients == approx([1, 0, -0.5, 0])


@pytest.mark.parametrize(
    "text",
    [
        "",
        "x3",
        "x1 + 1",
        "x1 * x2",
        "x1 x2",
        "x1 2",
        "1/x1",
        "x1/0",
        "(x1",
        "x1)",
        "x1 -",
        "x1 - x1",
        "x1**2",
        "sqrt(-1) x1",
        "1e999 x1",
        "x1 - - x2",
        "__import__('os')",
        "(" * 999,
        [1, 2],
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(cv.InputError):
        cv.variance(PAIR, text)


def test_a_variance_has_its_exact_error_in_any_convention():
    m = states.simulate(PAIR, 0.01, noise=False)
    found, odd = cv.variance(m, "x1 - x2"), cv.variance(m.to(ODD), "x1 - x2")
    assert (found.value, found.error) == approx((0.8 * 10**-0.6 + 0.2, 0.01 * 6**0.5))
    assert found.interval() == approx(found.value + np.array([-1, 1]) * 1.959964 * found.error)
    assert (odd.db, odd.db_error, *odd.db_interval()) == approx(
        (found.db, found.db_error, *found.db_interval())
    )
    assert found.db == approx(10 * np.log10(found.value)) and cv.variance(PAIR, "p1").error is None
    with pytest.raises(cv.InputError, match=r"\(x1, p2\), which was not measured"):
        cv.variance(states.simulate(PAIR, 0.01, xp=False), "x1 + p2")


def test_the_interval_of_a_short_record_covers_on_both_sides():
    rng, true = np.random.default_rng(0), cv.variance(PAIR, "x1 - x2").value
    ends = np.array(
        [cv.variance(labs.homodyne(PAIR, rng, 100), "x1 - x2").interval(0.8) for _ in range(400)]
    )
    assert 0.03 < (ends[:, 0] > true).mean() < 0.13 and 0.05 < (ends[:, 1] < true).mean() < 0.13


def test_nullifiers_and_the_van_loock_furusawa_bound():
    A = square(2) * 0.5
    found = cv.nullifiers(states.cluster(A, 5).to(ODD), A)
    assert found.value == approx(3.7 * 10**-0.5) and found.db == approx(-5 - 10 * np.log10(1.5))
    assert found.bounds == approx(4 * 0.5 * 3.7) and found.margins == approx(1 - 10**-0.5)
    assert found.verdict.headline.startswith("Entanglement across every cut is shown if")


def test_duans_sum_is_the_fixed_test_of_its_witness():
    m = states.simulate(PAIR, 0.05, xp=False, seed=0)
    found = cv.nullifiers(m)
    expected = cv.certify(m, "1|2", witness=([[1, -1], [-1, 1]], [[1, 1], [1, 1]])).sigmas
    assert found.sigmas == approx([expected]) and found.bounds == approx([2]) and expected > 3


@pytest.mark.parametrize("graph", [line(4), line(4) + np.eye(4)[[2, 1, 0, 3]] * (1 - np.eye(4))])
def test_a_mode_in_vacuum_leaves_every_cut_not_shown(graph):
    m = states.simulate(states.loss(states.cluster(graph, 10), 1, 4), 0.01, seed=0)
    found = cv.nullifiers(m, graph)
    assert [claim.status for claim in found.verdict.claims] == ["not shown", "shown"]
    assert not found.sigmas[found.edges.max(axis=1) == 4].any()


def test_edges_are_corrected_for_their_number():
    m = states.simulate(states.cluster(line(5), 3), 0.05, seed=0)
    found = cv.nullifiers(m, line(5))
    z = [
        cv.certify(m, f"1-{k}|rest", witness=rows.T @ rows).sigmas
        for k in range(1, 5)
        for rows in [found.coefficients[k - 1 : k + 1]]
    ]
    assert stats.norm.sf(found.sigmas.max()) == approx(4 * stats.norm.sf(max(z)), rel=1e-5)
    assert f"{min(z):.2f} σ" == found.verdict.claims[0].evidence


@pytest.mark.parametrize("xp", [False, True])
def test_the_supermodes_of_a_pure_state_are_its_squeezers(xp):
    state = states.random(5, 8, xp=xp, seed=1)
    found, values = cv.supermodes(state.to(ODD)), np.linalg.eigvalsh(2 * state.gamma)
    assert found.db == approx(10 * np.log10(values[:5])) and found.anti_db == approx(-found.db)
    apart = state.change_basis(found.shapes).gamma
    assert apart == approx(np.diag(np.diag(apart)), abs=1e-9) and found.recheck()


@pytest.mark.parametrize("xp", [False, True])
def test_noisy_vacuum_does_not_look_squeezed(xp):
    made = [states.simulate(states.vacuum(8), 0.01, xp=xp, seed=seed) for seed in range(60)]
    assert np.mean([np.linalg.eigvalsh(m.gamma)[0] for m in made]) < 0.46
    pulls = [(s.value[0] - 0.5) / s.error[0] for s in map(cv.supermodes, made)]
    assert abs(np.mean(pulls)) < 0.35 and 0.75 < np.std(pulls) < 1.25


def test_values_match_the_walrus():
    m, g = MIXED.to(ODD), MIXED.to("thewalrus").gamma
    assert cv.purity(m).value == approx(np.linalg.det(g) ** -0.5)
    assert cv.photon_numbers(m).value == approx(quantum.photon_number_mean_vector(np.zeros(6), g))
    assert cv.log_negativity(m, "2|13").value * np.log(2) == approx(quantum.log_negativity(g, [1]))
    for target in (states.ghz(3), states.loss(states.ghz(3), 0.3), product(PAIR, states.vacuum(1))):
        expected = quantum.fidelity(np.zeros(6), g, np.zeros(6), target.to("thewalrus").gamma)
        assert cv.fidelity(m, target).value == approx(expected, abs=1e-6)
    assert cv.pt_eigenvalue(PAIR.to(ODD)).value == approx(3.7 * (0.8 * 10**-0.6 + 0.2))
    assert cv.fidelity(MIXED, MIXED).value == approx(1)


def test_small_errors_give_narrow_intervals_around_the_truth():
    m = states.simulate(MIXED, 1e-4, seed=0).to(ODD)
    for found, exact in zip(coverage.estimates(m), coverage.estimates(MIXED.to(ODD)), strict=True):
        assert found.low <= exact.value <= found.high < found.low + 0.02 and found.recheck()
        narrow = found.interval(0.5)
        assert found.low < narrow[0] <= found.value <= narrow[1] < found.high


@pytest.mark.parametrize("case", [coverage.CASES[k] for k in (1, 2, 7)], ids=str)
def test_intervals_cover(case):
    found = np.array(cv.monte_carlo(partial(coverage.covered, *case), 10))
    assert found.mean(axis=0).min() >= 0.8 and found.mean() >= 0.93


def test_both_ends_of_an_interval_are_tight_where_the_function_is_smooth():
    state, rng = states.thermal(1, 1.0), np.random.default_rng(0)
    ends = np.array(
        [cv.purity(states.simulate(state, 0.02, seed=rng)).interval(0.6) for _ in range(80)]
    )
    assert 0.1 < (ends[:, 1] < 1 / 3).mean() < 0.3 and 0 < (ends[:, 0] > 1 / 3).mean() < 0.2


def test_without_an_xp_block_the_one_end_holds_whatever_it_is():
    state = PAIR.rotate([0.2, 0])
    m = states.simulate(state, 0.002, xp=False, seed=0)
    purity, negativity = cv.purity(m), cv.log_negativity(m)
    assert purity.value < purity.low + 0.05 < cv.purity(state).value < purity.high == 1
    assert 0 < negativity.low < cv.log_negativity(state).value and negativity.high == np.inf
    assert "takes it as zero" in repr(purity) and "assumes a Gaussian state" in repr(purity)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: cv.nullifiers(MIXED), "Give the graph"),
        (lambda: cv.nullifiers(MIXED, [(1, 2)]), "2 nodes"),
        (lambda: cv.nullifiers(PAIR, np.eye(2)), "no edges"),
        (lambda: cv.log_negativity(MIXED), "Give the cut"),
        (lambda: cv.pt_eigenvalue(MIXED, "1|2|3"), "two groups"),
        (lambda: cv.fidelity(MIXED, PAIR), "2 modes"),
        (lambda: cv.fidelity(PAIR, states.simulate(PAIR, 0.1)), "exact state"),
        (lambda: cv.purity(labs.banded(MIXED, np.random.default_rng(0))), "every entry"),
        (lambda: cv.purity(PAIR).interval(95), "such as 0.95"),
        (lambda: cv.pairs(states.vacuum(1)), "single mode"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(cv.InputError, match=message):
        call()


def every_kind(m):
    graph = line(3)
    linear = [cv.variance(m, "x1 - p2"), cv.photon_numbers(m), cv.nullifiers(m, graph)]
    claims = [cv.supermodes(m), cv.steering(m, "3->1"), cv.depth(m), cv.pairs(m)]
    return [*linear, *claims, *coverage.estimates(m)]


@pytest.mark.parametrize("lab", [None, labs.vacuum_level, partial(labs.heterodyne, count=5000)])
def test_each_rechecks_saves_and_makes_a_table(lab, tmp_path):
    m = (
        (lab(MIXED, np.random.default_rng(0)) if lab else MIXED)
        .to(ODD)
        .relabel(["<b>", "=1", "ω₁"])
    )
    for result in every_kind(m):
        again = cv.reopen(cv.save(result, tmp_path / "a.json"))
        assert bits(again) == bits(result) and again.recheck() and repr(again) == repr(result)
        table = result.table()
        assert len(table.to_dataframe()) == len(table.cuts) and "<b>" not in result._repr_html_()
        assert result.verdict.headline in table.to_csv() and m.source in table.to_csv()
    if lab:
        certificate = cv.certify(m, "3->1")
        assert bits(cv.reopen(cv.save(certificate, tmp_path / "a.json"))) == bits(certificate)


def test_the_command_line_has_a_flag_for_each(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state = states.cluster(line(3))
    m = states.simulate(states.loss(state, 0.1), 0.01, seed=0)
    cv.save(m, "m.json"), cv.save(state, "target.json")
    flags = "--variance x1-p2 --nullifiers 1-2 2-3 --supermodes --steering 2->1,3 --depth --pairs"
    flags += " --purity --photon-numbers --pt-eigenvalue 1|23 --log-negativity 1|23 --methods"
    flags += " --fidelity target.json --json a.json --latex a.tex --recovered g.csv --report a.html"
    assert main(["analyze", "m.json", *flags.split()]) == 0
    found = json.loads((tmp_path / "a.json").read_text("utf-8"))["quantities"]
    assert len(found) == 12 and found[0]["rows"][0]["db"] == cv.variance(m, "x1-p2").db
    assert found[4]["rows"][0]["sigmas"] == approx(cv.certify(m, "2->1,3").sigmas)
    page, printed = (tmp_path / "a.html").read_text("utf-8"), capsys.readouterr().out
    assert all(item["headline"] in printed for item in found if item["kind"] != "Certificate")
    assert "p2 - x1 - x3" in page and "We analysed" in printed
    assert page.count("The purity is") == 1
    assert main(["analyze", "m.json", "--nullifiers", "1+2"]) == 2


def test_the_report_has_the_matrices_the_quantities_and_the_methods(analysis, tmp_path):
    page = cv.report(analysis, tmp_path / "a.html").read_text("utf-8")
    m = analysis.measurement
    for matrix in (m.gamma, m.sigma, analysis.recovery.gamma):
        assert f">{matrix[0, 3]:.5g}<" in page
    assert all(text in page for text in ("supermodes", "depth 4", "The purity", "We analysed"))
    with pytest.raises(cv.InputError, match="these data"):
        cv.report(analysis, tmp_path / "a.html", quantities=[cv.purity(PAIR)])


@pytest.mark.parametrize("test", ["chi2", "held_out"])
def test_the_methods_paragraph(four, test):
    found = cv.analyze(four, test=test)
    wanted = ["4 modes", "Gerke", "independent Gaussian errors", "1.88 standard deviations"]
    wanted += [found.verdict.headline, "Shchukin", cv.__version__]
    wanted += ["chi-squared" if test == "chi2" else "40% of the data"]
    assert [text for text in wanted if text not in found.methods()] == []
    assert "no error bars" in cv.analyze(PAIR).methods()


@pytest.mark.filterwarnings("ignore::cvwidgets.DataWarning")
@pytest.mark.parametrize("kind", HARD_KINDS)
def test_hard_cases_get_a_report_and_estimates(kind):
    m = hard(kind, 0)
    assert "We analysed" in page(cv.analyze(m))
    found = [*coverage.estimates(m), cv.steering(m, "1->rest")]
    assert all(result.recheck() and repr(result) for result in found)
