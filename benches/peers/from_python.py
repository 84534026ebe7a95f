"""Times the Python package: a study against the command's work, and a large matrix against SciPy."""

import json
import signal
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse

import uqdyn

ROWS = 125_500
"""With 81 entries to a row, as a mesh of bricks has, there are ten million."""


def least_cpu(work: Callable[[], Any], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def large_matrix() -> Any:
    """Its two triangles differ by rounding, as those of an assembled matrix do."""
    offsets = [near + row + layer for layer in (-3000, 0, 3000) for row in (-90, 0, 90) for near in range(-4, 5)]
    diagonals = [np.full(ROWS - abs(offset), 100.0 if offset == 0 else -1 - 1e-15 * (offset > 0)) for offset in offsets]
    return scipy.sparse.diags(diagonals, offsets, format="csr")


def pass_matrix(matrix: Any) -> None:
    """The study takes in and checks its matrices, and then finds that its force has no row."""
    model = {"stiffness": matrix, "mass": scipy.sparse.identity(ROWS, format="csr"), "modes": 1, "damping_ratio": 0.01}
    try:
        uqdyn.run({"analysis": "frf", "model": model, "frf": {"force": ROWS + 1, "responses": 1, "hz": 1}}, threads=1)
    except uqdyn.InputError as error:
        assert [fault.place for fault in error.faults] == ["frf.force"], error


def seconds_to_stop(study: str) -> float:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.alarm(1)
    start = time.monotonic()
    try:
        uqdyn.run(study, samples=1_000_000)
    except KeyboardInterrupt:
        return time.monotonic() - start - 1
    raise AssertionError("the run was not stopped")


def main() -> None:
    study, out = sys.argv[1:]
    warnings.simplefilter("ignore", uqdyn.StudyWarning)
    matrix = large_matrix()
    figures = {
        "band_s": least_cpu(lambda: uqdyn.run(study, out=out, threads=1), 5),
        "entries": matrix.nnz,
        "passing_s": least_cpu(lambda: pass_matrix(matrix), 5),
        "scipy_s": least_cpu(lambda: matrix + matrix.T, 5),
        "stopping_s": seconds_to_stop(study),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
