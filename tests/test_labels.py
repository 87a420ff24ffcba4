"""Labels are data, wherever they come from."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cvwidgets as cv

pytestmark = pytest.mark.filterwarnings("ignore::cvwidgets.DataWarning")
M = cv.Measurement
NAMES = ["x1", "x2", "x3", "p1", "p2", "p3"]
XPXP = ["x1", "p1", "x2", "p2", "x3", "p3"]
SHUFFLED = ["p1", "x2", "x1", "p3", "p2", "x3"]
GAMMA = pd.DataFrame(cv.states.random(3, seed=1).gamma, NAMES, NAMES)
SIGMA = pd.DataFrame(np.add.outer(*[2.0 ** np.arange(6)] * 2) / 1000, NAMES, NAMES)
XS, PS, OTHER_PS = NAMES[:3], NAMES[3:], ["p3", "p1", "p2"]


def part(frame, names):
    return frame.loc[names, names]


def assert_right(m, xp=True):
    m, known = m.to("paper"), np.kron(np.eye(2), np.ones((3, 3))) if not xp else 1
    assert m.gamma == approx(GAMMA.values * known) and m.sigma == approx(SIGMA.values * known)


class DataArray(SimpleNamespace):
    """The part of xarray's interface that is read."""

    def __array__(self, dtype=None, copy=None):
        return self.values


def test_a_product_state_headed_xpxp_is_not_entangled():
    mode = [[1.3, 1.1], [1.1, 1.3]]
    frame = pd.DataFrame(np.kron(np.diag([1, 0]), mode), XPXP[:4], XPXP[:4])
    frame.iloc[2:, 2:] = [[1.3, -1.1], [-1.1, 1.3]]
    assert cv.certify(M(frame.values, 0.01), "1|2").sigmas > 3
    assert cv.certify(M(frame, 0.01), "1|2").sigmas <= 0


@pytest.mark.parametrize("rows", [NAMES, XPXP, SHUFFLED])
@pytest.mark.parametrize("columns", [NAMES, SHUFFLED[::-1]])
def test_rows_columns_and_sigma_are_matched(rows, columns, tmp_path):
    gamma, sigma = GAMMA.loc[rows, columns], SIGMA.loc[columns, rows]
    assert_right(M(gamma, sigma))
    assert_right(M(gamma, SIGMA.loc[rows, columns].values))
    assert_right(cv.parse(gamma.to_csv(), sigma))
    assert_right(cv.parse(gamma.to_csv(), sigma.add_prefix("d").add_prefix("d", axis=0).to_csv()))
    assert_right(cv.parse(gamma.to_json(orient="split", double_precision=15), sigma.to_csv()))
    coords = {"i": np.array(rows), "j": np.array(columns)}
    assert_right(M(DataArray(values=gamma.values, dims=("i", "j"), coords=coords), sigma))


def test_two_levels_name_the_modes():
    index = pd.MultiIndex.from_product([["A", "B", "C"], ["x", "p"]], names=["mode", "quadrature"])
    frame = pd.DataFrame(part(GAMMA, XPXP).values, index, index)
    texts = [frame.to_csv(), frame.to_json(orient="split"), frame.swaplevel().to_csv()]
    for m in (M(frame), *map(cv.parse, texts)):
        assert (m.ordering, m.labels) == ("xpxp", ("A", "B", "C"))


def test_a_call_that_contradicts_the_labels_is_an_error():
    frame = part(GAMMA, XPXP)
    named = frame.rename(index=lambda n: f"{n[0]}_{'ABC'[int(n[1]) - 1]}").T.reset_index(drop=True)
    assert M(frame, ordering="xpxp").ordering == M.from_convention(frame, "qutip").ordering
    assert type(M(frame.values).ordering) is str and M(named, labels=["a", "b", "c"]).n == 3
    for call, message in [
        (lambda: M(frame, ordering="xxpp"), "'xxpp' by the call.*are xpxp"),
        (lambda: M(part(GAMMA, SHUFFLED), ordering="xxpp"), "neither ordering"),
        (lambda: M.from_convention(frame, "paper"), "are xpxp"),
        (lambda: M.from_repeats([frame] * 4, ordering="xxpp"), "are xpxp"),
        (lambda: M(frame.values, part(SIGMA, XPXP), "xxpp"), "are xpxp"),
        (lambda: M(named, labels=["B", "A", "C"]), "use select"),
        (lambda: M(frame, SIGMA.rename(index={"x3": "x4", "p3": "p4"})), "do not match"),
        (lambda: M(part(GAMMA, XS[:2])), "only one quadrature"),
        (lambda: M.from_blocks(part(GAMMA, PS), part(GAMMA, XS)), "swapped"),
        (lambda: M.from_blocks(GAMMA.loc[XS, PS], part(GAMMA, PS)), "do not match"),
        (lambda: M.from_blocks(part(GAMMA, XS[:2]), part(GAMMA, PS[1:])), "do not match"),
        (lambda: cv.parse(frame.to_csv(), ordering="xxpp"), "by the headers"),
        (lambda: cv.parse(part(GAMMA, SHUFFLED).to_csv(), ordering="xpxp"), "by the headers"),
    ]:
        with pytest.raises(cv.InputError, match=message):
            call()


def test_labels_that_do_not_tell_x_from_p_leave_the_ordering_assumed():
    names = [f"{mode} {kind}" for mode in ("a", "b", "c") for kind in ("amplitude", "phase")]
    frame = pd.DataFrame(GAMMA.values, names, names)
    with pytest.warns(cv.ConventionWarning, match="which are x"):
        assert M(frame).assumed == ("ordering",)
    assert M(frame, ordering="xpxp").assumed == M(pd.DataFrame(GAMMA.values)).assumed == ()


@pytest.mark.parametrize("rename", [str, lambda name: "ABC"[int(name[1]) - 1]])
def test_blocks_are_matched_by_mode(rename, tmp_path):
    blocks = {"xx": part(GAMMA, XS), "pp": part(GAMMA, OTHER_PS)}
    blocks |= {"sigma_xx": part(SIGMA, XS[::-1]), "sigma_pp": part(SIGMA, PS)}
    blocks = {key: block.rename(index=rename, columns=rename) for key, block in blocks.items()}
    for key, block in blocks.items():
        block.to_csv(tmp_path / key, index=key != "pp")
    for m in (
        M.from_blocks(**blocks),
        cv.load(**blocks),
        cv.load(**{k: tmp_path / k for k in blocks}),
    ):
        assert_right(m, xp=False)
        assert m.labels == tuple("123" if rename is str else "ABC")
    assert_right(M.from_blocks(**blocks | {"sigma_pp": part(SIGMA, OTHER_PS).values}), xp=False)


def test_labels_variables_are_matched(tmp_path):
    np.savez(tmp_path / "cov", cov=part(GAMMA, XPXP), labels=XPXP)
    np.savez(tmp_path / "err", err=part(SIGMA, SHUFFLED), labels=SHUFFLED)
    assert_right(cv.load(tmp_path / "cov.npz", tmp_path / "err.npz"))
    np.savez(tmp_path / "cov", cov=part(GAMMA, XPXP), labels=list("ABC"), ordering="xpxp")
    np.savez(tmp_path / "err", err=part(SIGMA, XPXP[4:] + XPXP[:4]), labels=list("CAB"))
    assert_right(cv.load(tmp_path / "cov.npz", tmp_path / "err.npz"))
    text = json.dumps({"cov": GAMMA.values.tolist(), "labels": NAMES, "ordering": "xpxp"})
    with pytest.raises(cv.InputError, match="by the headers"):
        cv.parse(text)


def test_repeats_are_matched():
    runs = [GAMMA + k * SIGMA for k in range(4)]
    mixed = [
        part(run, order) for run, order in zip(runs, [XPXP, NAMES, SHUFFLED, XPXP], strict=True)
    ]
    m, plain = M.from_repeats(mixed), M.from_repeats([run.values for run in runs])
    assert m.ordering == "xpxp" and m.to("paper").gamma == approx(plain.gamma)
    assert m.to("paper").sigma == approx(plain.sigma)


@pytest.mark.parametrize("form", ["homodyne", "xpxp", "shuffled", "complex"])
def test_records_are_matched(form):
    rng = np.random.default_rng(0)
    signal, shot = (
        pd.DataFrame(rng.normal(size=(500, 6)) * np.arange(1, 7) ** power, columns=NAMES)
        for power in (1, 0.5)
    )
    noise = pd.Series([0.3, 0.1, 0.2], ["3", "1", "2"])
    plain = {"iq": signal.values, "vacuum_record": shot.values}
    if form == "homodyne":
        plain = {"x": signal[XS].values, "p": signal[PS].values}
        plain["vacuum_record"] = shot[XS].values, shot[PS].values
        given = {
            "x": signal[XS],
            "p": signal[OTHER_PS],
            "vacuum_record": (shot[XS[::-1]], shot[PS]),
        }
    elif form == "complex":
        iq, vacuum = (
            f[XS].set_axis(list("123"), axis=1) + 1j * f[PS].values for f in (signal, shot)
        )
        given = {"iq": iq, "vacuum_record": vacuum[["3", "1", "2"]]}
    else:
        given = {"iq": signal[XPXP if form == "xpxp" else SHUFFLED], "vacuum_record": shot}
    m = M.from_samples(**given, added_noise=noise).to("paper")
    right = M.from_samples(**plain, added_noise=[0.1, 0.2, 0.3])
    assert m.gamma == approx(right.gamma) and m.sigma == approx(right.sigma)


def test_swapped_records_are_an_error():
    x, p = (pd.Series(np.arange(200.0) % k, name=name) for k, name in ((3, "x1"), (5, "p1")))
    assert M.from_samples(x, p).n == 1
    with pytest.raises(cv.InputError, match="swapped"):
        M.from_samples(p, x)


@pytest.mark.parametrize("sep", [",", "\t", " "])
def test_a_header_such_as_x100_is_no_factor(sep):
    m = cv.states.random(100, seed=0).to("qutip")
    frame = pd.DataFrame(m.gamma, m.quadratures, m.quadratures)
    assert (cv.parse(frame.to_csv(sep=sep, index_label="row")).gamma == m.gamma).all()
    one = cv.parse("x2\n1.5", xx="x2", pp=[[2.0]])
    assert one.gamma[0, 0] == 1.5
