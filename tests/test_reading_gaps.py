"""A blank in both mirror entries was not measured. Any other blank is a triangle or an error."""

import json

import numpy as np
import pytest

import cvwidgets as cv

GAMMA = cv.states.loss(cv.states.random(2, seed=2), 0.3).gamma.round(4)
GAP = np.zeros((4, 4), bool)
GAP[[0, 3], [3, 0]] = True
LOWER = np.tri(4, k=-1, dtype=bool)


def written(values, blank, mark="", cell=str):
    rows = np.where(blank, mark, [[cell(v) for v in row] for row in values.tolist()])
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize(
    ("text", "sigma"),
    [
        (written(GAMMA, GAP), 0.01),
        (written(GAMMA, GAP, "NaN").replace(",", " "), 0.01),
        (written(GAMMA, GAP | LOWER), 0.01),
        (written(GAMMA, GAP, cell=lambda v: f"{v} ± 0.01"), None),
        (json.dumps(np.where(GAP, None, GAMMA).tolist()), 0.01),
        *[(written(GAMMA, False), written(GAMMA * 0 + 0.01, GAP, m)) for m in ("", "∞", "Inf")],
    ],
)
def test_unmeasured_entries(text, sigma):
    m = cv.parse(text, sigma, convention="paper")
    assert (m.measured == ~GAP).all() and "1 pair of entries not measured" in m.source
    np.testing.assert_array_equal(m.gamma[~GAP], GAMMA[~GAP])
    assert (m.sigma[~GAP] == 0.01).all()


def test_in_binary_files_and_stacks(tmp_path):
    np.savez(tmp_path / "a.npz", C=GAMMA, dC=np.where(GAP, np.nan, 0.01))
    assert (cv.load(tmp_path / "a.npz", "dC", convention="paper").measured == ~GAP).all()
    stack = f"{written(GAMMA, False)}\n\n{written(GAMMA, GAP)}"
    assert (cv.parse(stack, index=1, convention="paper").measured == ~GAP).all()


def test_a_labelled_row_with_only_its_variance_is_no_title():
    text = "x1,0.6,,,\nx2,,0.7,0.1,\np1,,0.1,0.8,\np2,,,,0.9"
    m = cv.parse(text, vacuum=0.5)
    assert np.diag(m.gamma).tolist() == [0.6, 0.7, 0.8, 0.9] and m.measured.sum() == 6


def test_a_blank_triangle_is_mirrored():
    m = cv.parse(written(GAMMA, LOWER), written(GAMMA * 0 + 0.01, LOWER), convention="paper")
    assert m.measured.all() and (m.gamma == GAMMA).all()


@pytest.mark.parametrize("blank", [GAP & LOWER, np.diag([0, 1, 0, 0]) > 0])
@pytest.mark.parametrize("values", [GAMMA, np.eye(4)])
def test_a_lone_blank_is_an_error(tmp_path, blank, values):
    np.save(tmp_path / "a.npy", np.where(blank, np.nan, np.abs(values)))
    with pytest.raises(cv.InputError, match="has no value"):
        cv.parse(written(values, blank), convention="paper")
    with pytest.raises(cv.InputError, match="has no value"):
        cv.load(tmp_path / "a.npy", convention="paper")
    with pytest.raises(cv.InputError, match="has no value"):
        cv.parse(written(GAMMA, False), tmp_path / "a.npy", convention="paper")


def test_a_line_that_lost_a_cell_is_no_gap():
    with pytest.raises(cv.InputError, match="too short"):
        cv.parse(written(GAMMA, LOWER).partition(",")[2], convention="paper")
