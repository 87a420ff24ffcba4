"""The peak memory of reading long records: `python -m benchmarks.records [samples]`.

Each file is read by a fresh process, which reports its own peak resident memory. The files are
written to the temporary folder one at a time, and the largest takes 1.6 GB. Linux only.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import numpy as np
from scipy.io import savemat

import cvwidgets as cv

from .report import print_table

MODES, ROWS, GAIN = 8, 100_000, 1e4
TRUTH = cv.states.loss(cv.states.ghz(MODES), 0.2).gamma
# ru_maxrss would include the memory that this process had when it started the other.
READ = f"""
import re, sys, time, numpy as np, cvwidgets as cv
start = time.perf_counter()
m = cv.load_samples(sys.argv[1], gain={GAIN}, added_noise=0.5, convention="paper", progress=False)
np.save(sys.argv[2], m.gamma)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - start, peak)
"""


def pieces(count, is_complex=False):
    """A simulated heterodyne record, with where each piece goes."""
    rng, factor = np.random.default_rng(0), np.linalg.cholesky(TRUTH + np.eye(2 * MODES) / 2)
    for start in range(0, count, ROWS):
        rows = rng.standard_normal((min(ROWS, count - start), 2 * MODES)) @ factor.T * GAIN**0.5
        rows = rows[:, :MODES] + 1j * rows[:, MODES:] if is_complex else rows
        yield slice(start, start + len(rows)), rows


def filled(array, is_complex=False):
    for span, rows in pieces(len(array), is_complex):
        array[span] = rows.round() if array.dtype.kind == "i" else rows
    return array


def npy(path, count, fortran=False):
    shape = count, 2 * MODES
    filled(np.lib.format.open_memmap(path, "w+", float, shape, fortran)).flush()


def npz(path, count):
    np.savez(path, iq=filled(np.empty((count, MODES), np.complex64), True))


def hdf5(path, count):
    with h5py.File(path, "w") as file:
        filled(file.create_dataset("iq", (count, MODES), complex), True)


def mat73(path, count):
    pair = np.dtype([("real", float), ("imag", float)])
    with h5py.File(path, "w", userblock_size=512) as file:
        dataset = file.create_dataset("iq", (MODES, count), pair, chunks=True)
        for span, rows in pieces(count, True):
            dataset[:, span] = np.ascontiguousarray(rows.T).view(pair)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def mat7(path, count):
    savemat(path, {"iq": filled(np.empty((count, 2 * MODES), np.int16))}, do_compression=True)


def text(path, count):
    with path.open("w") as file:
        for _, rows in pieces(count):
            line = ",".join(["%.3f"] * 2 * MODES) + "\n"
            file.write(line * len(rows) % tuple(rows.ravel().tolist()))


FORMATS = {
    ".npy, float64": ("r.npy", npy),
    ".npy, float64, Fortran order": ("r.npy", lambda path, count: npy(path, count, True)),
    ".npz, complex64": ("r.npz", npz),
    "HDF5, complex128": ("r.h5", hdf5),
    ".mat v7.3, complex128": ("r.mat", mat73),
    ".mat v7, int16, compressed": ("r.mat", mat7),
    "CSV": ("r.csv", text),
}


def row(label, count):
    name, write = FORMATS[label]
    with TemporaryDirectory() as folder:
        path, result = Path(folder, name), Path(folder, "gamma.npy")
        write(path, count)
        command = [sys.executable, "-c", READ, path, result]
        seconds, peak = map(float, subprocess.check_output(command).split())
        size, error = path.stat().st_size, np.abs(np.load(result) - TRUTH).max()
    return label, f"{size / 1e6:,.0f}", f"{peak * 1024 / 1e6:.0f}", f"{seconds:.0f}", f"{error:.4f}"


if __name__ == "__main__":
    samples = int(float(sys.argv[1])) if sys.argv[1:] else 10**7
    head = "Format", "File (MB)", "Peak memory (MB)", "Time (s)", "Largest error in γ"
    print_table(head, (row(label, samples) for label in FORMATS))
