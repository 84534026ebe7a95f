"""OpenTURNS' and NumPy's side of the chaos benchmark: chaos.py RUNS TESTS WIDTH DEGREE PEER...

Each file is raw float64, in rows of WIDTH: inputs uniform on [-1, 1], then the output.
"""

import itertools
import json
import sys
import time
from collections.abc import Callable

import numpy as np
import openturns as ot
from numpy.typing import NDArray
from scipy.linalg import qr_multiply, solve_triangular

Array = NDArray[np.float64]
Model = Callable[[Array], Array]


def with_numpy(x: Array, y: Array, degree: int) -> Model:
    """Least squares on every term."""
    count = x.shape[1]
    picks = itertools.combinations_with_replacement(range(count + 1), degree)
    degrees = np.array([np.bincount(pick, minlength=count + 1)[1:] for pick in picks])
    norms = np.sqrt(2 * np.arange(degree + 1) + 1)

    def design(points: Array) -> Array:
        factors = np.polynomial.legendre.legvander(points.T, degree) * norms
        values = factors[0].T[degrees[:, 0]]
        for axis in range(1, count):
            values *= factors[axis].T[degrees[:, axis]]
        return np.asarray(values.T, dtype=np.float64)

    projected, upper = qr_multiply(design(x), y)
    coefficients = solve_triangular(upper, projected)
    return lambda points: np.concatenate(
        [design(points[first : first + 128]) @ coefficients for first in range(0, len(points), 128)]
    )


def with_openturns(x: Array, y: Array, degree: int) -> Model:
    """LARS with the corrected leave-one-out error."""
    count = x.shape[1]
    family = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * count)
    terms = ot.FixedStrategy(family, family.getEnumerateFunction().getBasisSizeFromTotalDegree(degree))
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    law = ot.JointDistribution([ot.Uniform(-1.0, 1.0)] * count)
    algorithm = ot.FunctionalChaosAlgorithm(
        ot.Sample(x), ot.Sample(y[:, None]), law, terms, ot.LeastSquaresStrategy(selection)
    )
    algorithm.run()
    model = algorithm.getResult().getMetaModel()
    return lambda points: np.asarray(model(ot.Sample(points))).ravel()


def measure(fit: Callable[[Array, Array, int], Model], runs: Array, tests: Array, degree: int) -> dict[str, float]:
    start = time.process_time()
    model = fit(runs[:, :-1].copy(), runs[:, -1].copy(), degree)
    fitted = time.process_time()
    values = model(tests[:, :-1].copy())
    return {
        "fit_s": fitted - start,
        "million_s": (time.process_time() - fitted) * 1e6 / len(tests),
        "error": float(np.mean((values - tests[:, -1]) ** 2) / tests[:, -1].var()),
    }


if __name__ == "__main__":
    ot.TBB.Disable()
    width, highest = int(sys.argv[3]), int(sys.argv[4])
    fitted_on, tested_on = (np.fromfile(path).reshape(-1, width) for path in sys.argv[1:3])
    peers = {"numpy": with_numpy, "openturns": with_openturns}
    print(json.dumps({name: measure(peers[name], fitted_on, tested_on, highest) for name in sys.argv[5:]}))
