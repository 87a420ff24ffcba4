"""The limit on BLAS threads reaches the libraries that we compute with."""

from importlib.metadata import files
from pathlib import Path

import numpy as np
import pytest
import scipy
from threadpoolctl import threadpool_info, threadpool_limits

from cvwidgets.solver.threads import single_blas_thread


def threads():
    return {Path(pool["filepath"]).resolve(): pool["num_threads"] for pool in threadpool_info()}


@pytest.mark.parametrize("package", [np, scipy], ids=lambda package: package.__name__)
def test_the_openblas_of_each_wheel_is_limited_and_restored(package):
    """The libraries are found from the wheel's own list, since threadpoolctl may overlook one."""
    shipped = [
        Path(file.locate()).resolve()
        for file in files(package.__name__)
        if "openblas" in file.name and file.suffix in (".so", ".dylib", ".dll")
    ]
    built_with = package.show_config("dicts")["Build Dependencies"]["blas"]["name"]
    assert bool(shipped) == (built_with == "scipy-openblas")
    with threadpool_limits(2, "blas"):
        with single_blas_thread():
            assert [threads().get(path) for path in shipped] == [1] * len(shipped)
        assert [threads().get(path) for path in shipped] == [2] * len(shipped)
