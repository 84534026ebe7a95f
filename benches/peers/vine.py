"""pyvinecopulib's side of the vine benchmark.

vine.py time FOLDER    times two fits and a draw, and leaves their data and models in FOLDER
vine.py check FOLDER   evaluates every ours_*.json in FOLDER on the data of the same name
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pyvinecopulib as pv
from numpy.typing import NDArray

MASSES = 20
CASES = {"fit30": (100, 30), "fit10": (5000, 10)}
USUAL = ["gaussian", "student", "clayton", "gumbel", "frank", "joe"]


def chain_ranks(rows: int, columns: int) -> NDArray[np.float64]:
    """Ranks of the eigenvalues and effective transmissibilities of a random chain, in turn."""
    rng = np.random.default_rng([rows, columns])
    stretch = np.eye(MASSES) - np.eye(MASSES, k=-1)
    log_variance = np.log(1.01)
    table = np.empty((rows, 2 * MASSES))
    for row in table:
        root_mass = np.sqrt(rng.gamma(100, 0.01, MASSES))
        springs = rng.lognormal(-log_variance / 2, np.sqrt(log_variance), MASSES)
        stiffness = stretch.T @ np.diag(springs) @ stretch
        row[0::2], shapes = np.linalg.eigh(stiffness / np.outer(root_mass, root_mass))
        row[1::2] = shapes[0] / root_mass[0] * (root_mass @ shapes)
    ranks = table[:, :columns].argsort(axis=0).argsort(axis=0) + 1.0
    return np.asarray(ranks / (rows + 1), dtype=np.float64)


def measure(folder: Path) -> dict[str, object]:
    controls = pv.FitControlsVinecop(
        family_set=[getattr(pv.BicopFamily, name) for name in USUAL],
        parametric_method="mle",
        selection_criterion="aic",
        preselect_families=False,
        num_threads=1,
    )
    results: dict[str, object] = {}
    for name, (rows, columns) in CASES.items():
        data = chain_ranks(rows, columns)
        header = ",".join(f"u{column}" for column in range(columns))
        np.savetxt(folder / f"{name}.csv", data, delimiter=",", header=header, comments="")
        path = pv.DVineStructure(list(range(1, columns + 1)))
        start = time.process_time()
        vine = pv.Vinecop.from_data(data, controls=controls, structure=path)
        results[name] = {"cpu_s": time.process_time() - start, "loglik": vine.loglik(data)}
        vine.to_file(str(folder / f"{name}.json"))
    wide = pv.Vinecop.from_file(str(folder / "fit30.json"))
    start = time.process_time()
    wide.sample(100_000, num_threads=1, seeds=[1])
    return results | {"draw_cpu_s": time.process_time() - start}


def check(folder: Path) -> dict[str, object]:
    results: dict[str, object] = {}
    for model in folder.glob("ours_*.json"):
        data = np.loadtxt(folder / f"{model.stem.split('_')[1]}.csv", delimiter=",", skiprows=1)
        results[model.stem] = pv.Vinecop.from_file(str(model)).loglik(data)
    return results


if __name__ == "__main__":
    print(json.dumps({"time": measure, "check": check}[sys.argv[1]](Path(sys.argv[2]))))
