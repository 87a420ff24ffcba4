"""Whatever we write as LaTeX compiles with pdflatex, in one column and in two, and fits."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

import cvwidgets as cv
from benchmarks.cases import lab_like, line
from cvwidgets import states

pytestmark = pytest.mark.xdist_group("latex")
LABELS = ["ω₁", "光", "50% & $x_1$", "*[a]", "\\input{x}", "é", "😀"]


@pytest.fixture(scope="module")
def pieces():
    seven = cv.analyze(states.simulate(states.ghz(7), 0.01, xp=False, seed=0).relabel(LABELS))
    five, m = cv.gme(lab_like(5, 0, True)), cv.examples.four_mode()
    chain = states.simulate(states.cluster(line(4)), 0.01, seed=0).to(cv.Convention("xpxp", 1e-9))
    results = [cv.analyze(m), seven, cv.scan(lab_like(10, 0)), seven.recovery, cv.recover(m)]
    results += [cv.scan(states.random(60, seed=0), cuts=[[[*range(1, 61, 2)], [*range(2, 61, 2)]]])]
    results += [cv.analyze(states.ghz(3)), cv.analyze(states.vacuum(1)), cv.certify(m)]
    results += [cv.supermodes(m), cv.depth(m), cv.pairs(m), cv.steering(m, "1,2->3,4")]
    results += [
        cv.nullifiers(chain, line(4)),
        cv.photon_numbers(m),
        cv.pt_eigenvalue(chain, "12|34"),
    ]
    doubtful = cv.parse(
        "\n".join(" ".join(map(str, row)) for row in 0.5 * m.gamma), 0.01, quiet=True
    )
    with pytest.warns(cv.DataWarning):
        results.append(cv.analyze(doubtful.with_uncertainty(gain=0.001)))
    tables = [result.table() for result in results]
    tables += [cv.compare(dict.fromkeys(LABELS, seven.scan))]
    tables += [cv.analyze_many({f"{name}{k}": states.ghz(2) for name in LABELS for k in "abc"})]
    texts = [table.to_latex() for table in tables]
    return [*texts, *(w.inequality().to_latex() for w in (five, seven.gme, cv.gme(m)))]


@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_everything_compiles_and_fits(pieces, columns, tmp_path):
    if not shutil.which("pdflatex") and not os.environ.get("CI"):
        pytest.skip("pdflatex is missing; Debian has it in texlive-latex-base.")
    for k, text in enumerate(pieces):
        (tmp_path / f"p{k}.tex").write_text(text, "utf-8")
    body = "".join(f"Text.\n\\input{{p{k}}}\\clearpage\n" for k in range(len(pieces)))
    body += f"\\begin{{equation}}\\input{{p{len(pieces) - 1}}}\\end{{equation}}"
    head = f"\\documentclass[{columns}]{{article}}\\usepackage{{amsmath}}\\begin{{document}}"
    (tmp_path / "a.tex").write_text(f"{head}\n{body}\n\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=False)
    log = (tmp_path / "a.log").read_text("latin-1")
    assert re.findall(r"(?:^!|Overfull|Float too large|Missing character).*\n.*", log, re.M) == []
    assert done.returncode == 0


def test_long_tables_continue_or_are_summarised(pieces):
    seven, ten = pieces[1], pieces[2]
    assert len(re.findall(r"^\$\d+\|\d+\$", seven, re.M)) == 63
    assert seven.count("\\caption") == seven.count("Genuinely multipartite entangled, at") > 1
    scan = cv.scan(lab_like(10, 0))
    assert "weakest 32 of 511" in ten and f"${scan.s0.min():.2f}$" in ten
    assert scan.table().to_latex(rows=511).count("\\caption") == 16


def test_the_main_table_has_gme_s_and_chi2(analysis):
    table = analysis.table()
    for text in (table.to_latex(), table.to_csv(), repr(table)):
        assert all(figure in text for figure in ("GME", "7.74", "1.88", "23.0"))


def test_the_recovered_matrix_can_be_exported(analysis):
    table = analysis.recovery.table()
    assert table.to_dataframe().to_numpy() == approx(analysis.recovery.gamma, abs=0)
    rows = [row.split(",")[1:9] for row in table.to_csv().splitlines()[1:]]
    assert np.array_equal(np.array(rows, dtype=float), analysis.recovery.gamma)
    assert "repaired" in table.to_csv() and "repaired" in table.to_latex()
