"""Files and text as they are really saved give the matrix of a clean file."""

import io
import json
import pickle
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.io import savemat

import cvwidgets as cv

GAMMA = np.array(
    [
        [1.099, 0.25, -0.125, 0.03],
        [0.25, 0.75, 0.02, -0.5],
        [-0.125, 0.02, 1.5, 0.375],
        [0.03, -0.5, 0.375, 1.25],
    ]
)
SIGMA = np.full((4, 4), 0.003)
NAMES = ["x1", "x2", "p1", "p2"]
PAPER = {"convention": "paper", "quiet": True}


def text(sep=",", cell=str, end="\n", keep=lambda i, j: True, blank=None):
    rows = [
        [cell(v) if keep(i, j) else blank for j, v in enumerate(row)] for i, row in enumerate(GAMMA)
    ]
    return "".join(sep.join(c for c in row if c is not None) + end for row in rows)


def comma(value):
    return str(value).replace(".", ",")


FRAME = pd.DataFrame(GAMMA, NAMES, NAMES)
TEXTS = {
    "csv": text(),
    "tabs": text("\t", end="\r\n"),
    "spaces": text("   ", end="\r"),
    "semicolons": text(";", comma),
    "tabs, decimal commas": text("\t", comma),
    "spaces, decimal commas": text(" ", comma),
    "quoted decimal commas": text(",", lambda v: f'"{comma(v)}"'),
    "excel hint": "sep=;\n" + text(";", comma),
    "titles": "Covariance, run 3\nMeasured 2026-01-05\n\n" + text() + "\nEnd of data\n",
    "title with a number": "Run 3\n" + text(" "),
    "metadata": "modes,2\n\n" + text(),
    "comments": "# a, b\n% 1 2 3\n" + text().replace("\n", "\n# more\n", 1),
    "blank rows": text(end="\n\n"),
    "empty cells around": ",,,,,\n" + "".join(f",{line},,\n" for line in text().splitlines()),
    "headers": FRAME.to_csv(),
    "columns in another order": FRAME[NAMES[::-1]].to_csv(),
    "remarks": FRAME.assign(remarks=["ok", "", "redo", "ok"]).to_csv(),
    "column headers": FRAME.to_csv(index=False),
    "row headers": FRAME.to_csv(header=False),
    "pandas": pd.DataFrame(GAMMA).to_csv(),
    "pandas, no index": pd.DataFrame(GAMMA).to_csv(index=False),
    "pandas, no header": pd.DataFrame(GAMMA).to_csv(header=False),
    "pandas, read back": pd.DataFrame(GAMMA).rename_axis("Unnamed: 0").to_csv(),
    "pandas printed": str(pd.DataFrame(GAMMA)),
    "counted from 1": pd.DataFrame(GAMMA, range(1, 5), range(1, 5)).to_csv(),
    "lower": text(keep=lambda i, j: j <= i),
    "labelled lower": FRAME.where(np.tri(4, dtype=bool)).to_csv(),
    "upper": text(keep=lambda i, j: j >= i, blank=""),
    "upper, pushed left": text(" ", keep=lambda i, j: j >= i),
    "upper, zeros": text(keep=lambda i, j: j >= i, blank="0"),
    "lower, NaN": text(keep=lambda i, j: j <= i, blank="NaN"),
    "unicode minus": text().replace("-", "−"),
    "fortran": text(" ", lambda v: f"{v:.6E}".replace("E", "D")),
    "mathematica": "{{" + text(", ", lambda v: f"{v * 1000:.0f}.`*^-3", "},\n {")[:-4] + "}",
    "matlab": "C = [" + text(" ", end="; ")[:-2] + "];",
    "matlab lines": "C = [\n" + text(", ") + "];",
    "matlab display": "C =\n\n   1.0e-03 *\n\n  Columns 1 through 3\n\n"
    + text("  ", lambda v: f"{v * 1000:.1f}", keep=lambda i, j: j < 3)
    + "\n  Column 4\n\n"
    + text("  ", lambda v: f"{v * 1000:.1f}", keep=lambda i, j: j == 3),
    "numpy str": str(GAMMA),
    "numpy repr, wrapped": np.array_repr(GAMMA, max_line_width=30),
    "numpy scalars": repr([list(row) for row in GAMMA]),
    "numpy complex": text(" ", lambda v: f"({v:.6e}+0.000000e+00j)"),
    "latex": "\\gamma = \\begin{pmatrix}" + text(" & ", end=" \\\\[1mm]\n") + "\\end{pmatrix}",
    "latex table": "\\begin{tabular}{|r|rrr}\\hline "
    + text("&", "${}$".format, "\\\\")
    + "\\end{tabular}",
    "json": json.dumps(GAMMA.tolist()),
    "json object": json.dumps({"run": 3, "data": {"cov": GAMMA.tolist()}}),
    **{f"json {o}": FRAME.to_json(orient=o) for o in ("columns", "split", "records")},
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_forms(name):
    m = cv.parse(TEXTS[name], **PAPER)
    assert (m.gamma == GAMMA).all() and m.sigma is None


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
        "cp932",
    ],
)
def test_encodings(tmp_path, encoding):
    path = tmp_path / "cov.txt"
    path.write_bytes(("20 °C\n" + text(";", lambda v: f"{comma(v)} ± 0,003")).encode(encoding))
    m = cv.load(path, **PAPER)
    assert (m.gamma == GAMMA).all() and (m.sigma == SIGMA).all()


@pytest.mark.parametrize("sep", [",", " "])
@pytest.mark.parametrize(
    "form", ["{} ± 0.003", "{}+/-3e-3", "{:.3f}(3)", "{:.4f}(30)", "({}±0.003)e0"]
)
def test_errors_beside_the_values(form, sep):
    m = cv.parse(text(sep, form.format), **PAPER)
    assert (m.gamma == GAMMA).all() and (m.sigma == SIGMA).all()


@pytest.mark.parametrize(
    "bad, message",
    [
        (text().replace("0.75", "O.75"), "Line 2, column 2: 'O.75' is not a number"),
        (text().replace("1.099", "l.099"), "Line 1, column 1"),
        (text().replace("0.75", ""), "Line 2, column 2 has no value"),
        (text().replace("1.099", "NaN"), "Line 1, column 1 has no value"),
        (text().replace("0.75", "0.75,1"), "Line 2 has 5 numbers"),
        (text().replace("0.75", "0.75(3)"), r"gamma\[0, 0\].*no error"),
        (text().replace("0.75", "__import__('os')"), "not a number"),
        ("\n".join(text().splitlines()[:3]), "3 rows of up to 4"),
        ("1,099\t1,000\n1,000\t2,500", "could be 1.099 or 1099"),
        ("a,b\nc,d", "no rows of numbers"),
        (str(np.eye(40)), "cut short"),
        ('{"gamma": [[1, 0], [0, 1]]', "not valid"),
        ("gamma\n" + text() + "sigma\n" + text(), "several matrices: 'gamma' .4 × 4., 'sigma'"),
        (text() + "\n" + text(), "stack of 2"),
        (FRAME.to_csv().replace("0.75", "?") + FRAME.abs().to_csv(), "Line 3, column 3"),
        (FRAME.iloc[:2, :2].to_csv(), "only one quadrature"),
        ("# ordering: xpxp\n" + text(), "'xxpp' by the convention paper, but 'xpxp' by the text"),
    ],
)
def test_bad_text_names_the_cause(bad, message):
    with pytest.raises(cv.InputError, match=message):
        cv.parse(bad, **PAPER)


@settings(max_examples=500)
@given(
    st.sampled_from(list(TEXTS)),
    st.floats(0, 1),
    st.integers(0, 9),
    st.text('019.,;e-x[]{}"#&()± \n\t', max_size=4),
)
def test_damaged_text_is_read_or_refused_but_never_crashes(name, where, length, insert):
    start = int(where * len(TEXTS[name]))
    try:
        m = cv.parse(TEXTS[name][:start] + insert + TEXTS[name][start + length :], **PAPER)
    except cv.InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(m.gamma[m.measured]).all()
        assert np.array_equal(m.gamma, m.gamma.T, equal_nan=True)


def test_an_unstated_convention_is_warned_of_and_shown():
    with pytest.warns(cv.ConventionWarning, match="ordering and the vacuum"):
        m = cv.parse(text(), sigma=0.01)
    for result in (m, cv.recover(m), cv.scan(m), cv.certify(m, "1|2"), cv.scan(m).table().to_csv()):
        assert "ordering and vacuum assumed" in str(result)
    stated = cv.parse("# Ordering: xpxp, vacuum variance = 0.25\n" + text(), quiet=True)
    assert (stated.convention, stated.assumed) == (cv.Convention("xpxp", 0.25), ())


@pytest.mark.parametrize(
    "names, ordering, labels",
    [
        ("x1 p1 x2 p2", "xpxp", "12"),
        ("q_0 q_1 p_0 p_1", "xxpp", "12"),
        ("I_a Q_a I_b Q_b", "xpxp", "ab"),
    ],
)
def test_headers_give_the_ordering(names, ordering, labels):
    m = cv.parse(f"# {names}\nV² V² V² V²\n{text()}", quiet=True)
    assert (m.ordering, m.labels, m.assumed) == (ordering, tuple(labels), ("vacuum",))


def test_headers_in_any_order():
    shuffled = ["p1", "x1", "x2", "p2"]
    assert (cv.parse(FRAME.loc[shuffled, shuffled].to_csv(), quiet=True).gamma == GAMMA).all()
    errors = FRAME.loc[shuffled, shuffled].abs().to_csv()
    assert (cv.parse(FRAME.to_csv(), errors, quiet=True).sigma == abs(GAMMA)).all()
    with pytest.raises(cv.InputError, match="headers of σ"):
        cv.parse(text(), errors)


def write_hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        for name, array in arrays.items():
            file[name] = array


def write_mat73(path, arrays):
    write_hdf5(path, {name: array.T for name, array in arrays.items()}, userblock_size=512)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_xlsx(path, arrays):
    book = openpyxl.Workbook()
    for name, array in arrays.items():
        sheet = book.create_sheet(name)
        for row in (
            [f"The {name} of run 3"],
            [],
            [None, *NAMES],
            *([n, *r] for n, r in zip(NAMES, array, strict=True)),
        ):
            sheet.append(row)
    book.save(path)


WRITERS = {
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.mat": savemat,
    "v4.mat": lambda path, arrays: savemat(path, arrays, format="4"),
    "v73.mat": write_mat73,
    "a.h5": write_hdf5,
    "a.xlsx": write_xlsx,
    "a.json": lambda path, arrays: path.write_text(
        json.dumps({k: v.tolist() for k, v in arrays.items()})
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_containers(tmp_path, name):
    WRITERS[name](path := tmp_path / name, {"cov": GAMMA, "err": SIGMA})
    for options in (
        {"key": "cov", "sigma": "err"},
        {"sigma": "err"},
        {"key": "cov", "sigma": path, "sigma_key": "err"},
    ):
        m = cv.load(path, **options, **PAPER)
        assert (m.gamma == GAMMA).all() and (m.sigma == SIGMA).all()
    with pytest.raises(cv.InputError, match=r"'cov' \(4 × 4\), 'err' \(4 × 4\)\. Choose with key="):
        cv.load(path)
    with pytest.raises(cv.InputError, match="has no 'gamma'"):
        cv.load(path, key="gamma")
    path.write_bytes(path.read_bytes()[:140])
    with pytest.raises(cv.InputError):
        cv.load(path, key="cov")


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "v73.mat", "a.h5", "a.json"])
@pytest.mark.parametrize("count", [3, 4])
def test_stacks(tmp_path, name, count):
    stack = np.stack([GAMMA * (k + 1) for k in range(count)], axis=-1 if "mat" in name else 0)
    WRITERS[name](path := tmp_path / name, {"runs": stack})
    assert (cv.load(path, index=1, **PAPER).gamma == 2 * GAMMA).all()
    with pytest.raises(cv.InputError, match=f"stack of {count}"):
        cv.load(path)


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.h5"])
def test_containers_can_state_their_convention(tmp_path, name):
    WRITERS[name](path := tmp_path / name, {"cov": GAMMA, "ordering": "xpxp", "vacuum": 0.25})
    m = cv.load(path, quiet=True)
    assert (m.convention, m.assumed) == (cv.Convention("xpxp", 0.25), ())


@pytest.mark.parametrize("name", ["a.npz", "a.h5", "a.json", "a.xlsx"])
def test_a_file_that_states_two_vacuum_variances_is_refused(tmp_path, name):
    path, runs = tmp_path / name, {"one": 0.5, "two": 1.0}
    if name == "a.xlsx":
        book = openpyxl.Workbook()
        for run, vacuum in runs.items():
            sheet = book.create_sheet(run)
            for row in ([f"vacuum = {vacuum}"], *GAMMA.tolist()):
                sheet.append(row)
        book.save(path)
    else:
        stated = {f"{run}/vacuum": np.array(vacuum) for run, vacuum in runs.items()}
        WRITERS[name](path, {"one/cov": GAMMA, **stated})
    with pytest.raises(cv.InputError, match="more than one vacuum"):
        cv.load(path, key="one" if name == "a.xlsx" else "one/cov", quiet=True)


def test_a_workbook_with_numbers_as_text(tmp_path):
    write_xlsx(path := tmp_path / "a.xlsx", {"cov": [list(map(comma, row)) for row in GAMMA]})
    assert (cv.load(path, **PAPER).gamma == GAMMA).all()


def test_a_matlab_struct(tmp_path):
    savemat(path := tmp_path / "a.mat", {"run": {"cov": GAMMA, "note": "hello", "power": 3.0}})
    assert (cv.load(path, **PAPER).gamma == GAMMA).all()


def test_a_damaged_sheet_does_not_make_the_next_one_the_data(tmp_path):
    write_xlsx(
        path := tmp_path / "a.xlsx", {"cov": np.where(GAMMA == 0.75, None, GAMMA), "err": SIGMA}
    )
    with pytest.raises(cv.InputError, match="several"):
        cv.load(path)
    with pytest.raises(cv.InputError, match="Sheet 'cov': Row 5, column 3 has no value"):
        cv.load(path, key="cov")


def test_blocks_from_separate_files(tmp_path, four):
    parts = {
        "xx": four.gamma[:4, :4],
        "pp": four.gamma[4:, 4:],
        "sigma_xx": four.sigma[:4, :4],
        "sigma_pp": four.sigma[4:, 4:],
    }
    for name, block in parts.items():
        np.save(tmp_path / name, block)
    np.savez(tmp_path / "all.npz", **parts)
    apart = cv.load(**{name: tmp_path / f"{name}.npy" for name in parts}, vacuum=0.5)
    together = cv.load(tmp_path / "all.npz", **{name: name for name in parts}, vacuum=0.5)
    for m in (apart, together):
        assert (m.gamma == four.gamma).all() and (m.sigma == four.sigma).all() and not m.has_xp


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", a=np.array([Trap()]))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "a.npz", "a.pkl"):
        with pytest.raises(cv.InputError, match=r"pickle|no arrays"):
            cv.load(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


def test_limits_are_checked_from_the_header(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2}
    )
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("cov", (10**6,) * 2, "f8", chunks=(64, 64))
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(2**27)
    for source in (header, tmp_path / "a.h5", tmp_path / "a.csv"):
        with pytest.raises(cv.LimitError):
            cv.load(source)


def test_256_modes_from_text(tmp_path):
    gamma = cv.states.random(256, seed=0).gamma
    np.savetxt(tmp_path / "big.csv", gamma, delimiter=",")
    assert cv.load(tmp_path / "big.csv", 0.01, **PAPER).gamma == approx(gamma, abs=0)


def test_a_missing_reader_names_its_extra(tmp_path, monkeypatch):
    write_hdf5(tmp_path / "a.h5", {"cov": GAMMA})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(cv.InputError, match=r"cvwidgets\[files\]"):
        cv.load(tmp_path / "a.h5")
