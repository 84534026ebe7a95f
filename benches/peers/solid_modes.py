"""The lowest modes by ARPACK, with a banded Cholesky factor, which beats SuperLU on a slender mesh.

Usage: solid_modes.py K.mtx M.mtx COUNT
"""

import json
import sys
import time

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg


def main() -> None:
    stiffness, mass = (scipy.io.mmread(path).tocsr() for path in sys.argv[1:3])
    start = time.process_time()
    triangle = scipy.sparse.triu(stiffness, format="coo")
    offsets = triangle.col - triangle.row
    packed = np.zeros((offsets.max() + 1, stiffness.shape[0]), order="F")
    packed[offsets.max() - offsets, triangle.col] = triangle.data
    factor = (scipy.linalg.cholesky_banded(packed, overwrite_ab=True, check_finite=False), False)
    flexibility = scipy.sparse.linalg.LinearOperator(
        stiffness.shape, lambda load: scipy.linalg.cho_solve_banded(factor, load, check_finite=False), dtype=float
    )
    values, _ = scipy.sparse.linalg.eigsh(stiffness, int(sys.argv[3]), mass, sigma=0, OPinv=flexibility, tol=1e-10)
    hz = np.sqrt(np.sort(values)) / (2 * np.pi)
    print(json.dumps({"cpu_s": time.process_time() - start, "frequencies_hz": hz.tolist()}))


if __name__ == "__main__":
    main()
