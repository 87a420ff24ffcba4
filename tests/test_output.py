"""Saved analyses, tables and the command line."""

import csv
import io
import json
import os
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from pytest import approx

import cvwidgets as cv
from benchmarks.cases import lab_like
from cvwidgets.cli import main, servers

from .conftest import DATA


def bits(value):
    if is_dataclass(value):
        return type(value), [bits(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return list(map(bits, value))
    return value.hex() if isinstance(value, float) else value


@pytest.mark.parametrize(
    "make",
    [
        lambda: cv.analyze(
            lab_like(3, 0, True).to("qutip").relabel(["<b>", '"', "é\n"]), witnesses="optimal"
        ),
        lambda: cv.analyze(cv.states.werner_wolf(), compare="shift"),
        lambda: cv.analyze(lab_like(1, 0)),
        lambda: cv.witness(cv.examples.four_mode(), "1|2|34"),
        cv.examples.four_mode,
    ],
)
def test_saving_is_bit_for_bit(tmp_path, make):
    result = make()
    path = cv.save(result, tmp_path / "a.json")
    json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)
    assert bits(cv.reopen(path)) == bits(result)
    assert bits(cv.load(path)) == bits(getattr(result, "measurement", result))


def test_version_1_files_open_whole(four):
    old = cv.reopen(DATA / "four_mode_v1.json")
    assert old.recheck() and (old.measurement.gamma == four.gamma).all()
    assert old.verdict.headline == "Genuinely multipartite entangled, at 3.67 σ"
    figures = old.recovery.s, old.scan["14|23"].s0, old.comparison["14|23"].s0, old.gme.s0
    assert figures == approx((1.8819, 10.759, 4.689, 7.741), abs=2e-3)
    turned = cv.reopen(DATA / "xp_block_v1.json")
    assert (
        turned.recheck() and turned.gme.has_xp and turned.measurement.labels == ("signal", "idler")
    )


def test_a_failed_write_leaves_the_old_file(tmp_path, analysis, monkeypatch):
    path = tmp_path / "a.json"
    path.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cv.InputError, match="No space"):
        cv.save(analysis, path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_damaged_newer_and_forged_files(tmp_path, analysis):
    path = cv.save(analysis, tmp_path / "a.json")
    good = path.read_text()
    for bad, message in [
        (good[:500], "damaged"),
        (good.replace('"version": 1', '"version": 2'), "Upgrade"),
        (good.replace('"Convention"', '"os.system"'), "damaged"),
        ("[1]", "not a saved analysis"),
    ]:
        path.write_text(bad)
        with pytest.raises(cv.InputError, match=message):
            cv.reopen(path)
    path.write_text(good.replace('"distance": 8.', '"distance": 18.'))
    with pytest.warns(cv.DataWarning, match="Do not trust"):
        cv.reopen(path)


def test_tables(analysis):
    table = analysis.table()
    frame = table.to_dataframe()
    assert frame.loc["14|23", ["s0", "sigmas"]].tolist() == approx([8.928, 6.003], abs=2e-3)
    rows = list(csv.DictReader(io.StringIO(table.to_csv())))
    assert [float(row["s0"]) for row in rows] == analysis.scan.s0.tolist()
    latex = cv.compare({"γ′": analysis.comparison, "γ*": analysis.scan}).to_latex()
    assert (
        r"\multicolumn{2}{c|}{Violation $s_0$}" in latex
        and r"$14|23$ & $4.29$ & $8.93$ \\" in latex
    )


def test_headings_and_labels_stay_text(four):
    scan = cv.scan(four.relabel([r"\input{x}", "50%", "a_b", "$"]))
    table = cv.compare({"=1+1": scan, r"\def & #": scan})
    assert table.to_csv().startswith("cut,'=1+1,")
    latex = table.to_latex()
    assert r"\textbackslash{}input\{x\}, 2: 50\%, 3: a\_b, 4: \$" in latex
    assert r"\textbackslash{}def \& \#" in latex


@pytest.fixture
def files(tmp_path, four, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("cov.csv", four.gamma, delimiter=",")
    np.savetxt("err.csv", four.sigma, delimiter=",")
    return ["analyze", "cov.csv", "--sigma", "err.csv"]


def test_analyze(files, capsys, tmp_path):
    assert main([*files, "--report", "r.html", "--save", "a.json"]) == 0
    out, err = capsys.readouterr()
    assert (
        out.startswith("Genuinely multipartite entangled, at 3.67 σ")
        and "Pass --ordering and --vacuum to" in err
    )
    assert cv.reopen("a.json").recheck() and "3.67" in (tmp_path / "r.html").read_text("utf-8")
    assert main([*files, "--convention", "paper", "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert not err and result["verdict"]["level"] == "gme"
    assert result["cuts"][-1]["sigmas"] == approx(6.003, abs=2e-3)


@pytest.mark.parametrize(
    "extra, reason",
    [
        (["--sigma", "nowhere.csv"], "Cannot open 'nowhere.csv'"),
        (["--sigma=-1"], "negative"),
        (["--cuts", "12|3"], "leaves out mode 4"),
        (["--report", "cov.csv"], "already an input"),
        (["--save", "no/such/a.json"], "does not exist"),
    ],
)
def test_bad_input_is_one_line_and_status_2(files, capsys, extra, reason):
    assert main([*files, *extra]) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and reason in err


def test_notebooks_are_copied_but_never_over_edits(tmp_path):
    copied = servers.copy_notebooks(tmp_path / "new")
    assert len(copied) == 7 and copied[0].name == servers.QUICK_START
    copied[0].write_text("mine")
    copied[1].unlink()
    assert servers.copy_notebooks(tmp_path / "new") == [copied[1]]
    assert copied[0].read_text() == "mine"
