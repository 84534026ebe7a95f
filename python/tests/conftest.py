import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import scipy.sparse

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command():
    def run(*arguments):
        program = [sys.executable, "-m", "uqdyn", *map(str, arguments)]
        return subprocess.run(program, capture_output=True, text=True, timeout=300, check=True).stdout

    return run


@pytest.fixture
def study():
    """Six masses of 2 kg in a chain, whose first is held by a spring."""
    stiffness = 4000.0 * scipy.sparse.diags([-np.ones(5), [2.0] * 5 + [1.0], -np.ones(5)], [-1, 0, 1]).tocsr()
    return {
        "analysis": "frf",
        "samples": 200,
        "model": {"stiffness": stiffness, "mass": 2 * np.eye(6), "modes": 6, "damping_ratio": 0.03},
        "uncertainty": {"dispersion": {"stiffness": 0.1}},
        "frf": {"force": 6, "responses": [6, 2], "hz": np.linspace(0, 5, 101)},
    }
