"""An FRF band by poles and residues, the fastest way that we know in NumPy and SciPy.

Usage: frf_band.py STUDY.toml BAND.csv
"""

import json
import sys
import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[Any]
TOLERANCE = 1e-12


def draw_germ(rng: np.random.Generator, size: int, dispersion: float) -> Array:
    """A Wishart matrix of unit mean, by Bartlett's factor."""
    if dispersion == 0:
        return np.identity(size)
    freedom = (size + 1) / dispersion**2
    factor = np.zeros((size, size))
    factor[np.tri(size, k=-1, dtype=bool)] = rng.standard_normal(size * (size - 1) // 2)
    np.fill_diagonal(factor, np.sqrt(rng.chisquare(freedom - np.arange(size))))
    return factor @ factor.T / freedom


def real_times_complex(real: Array, values: Array) -> Array:
    """The product as one real multiplication, half the work of a complex one."""
    return (real @ np.ascontiguousarray(values).view(float)).view(complex)


def perturbed_modes(omega: Array, damping: Array) -> tuple[Array, Array] | None:
    """Complex poles and shapes by fixed-point iteration from the real modes, if it settles."""
    own = damping.diagonal()
    if (own >= 2 * omega).any():
        return None
    coupling = damping - np.diag(own)
    shapes = np.identity(omega.size, dtype=complex)
    poles = np.empty(omega.size, dtype=complex)
    moving = np.arange(omega.size)
    for _ in range(60):
        old = shapes.take(moving, axis=1)
        pivots = (moving, np.arange(moving.size))
        new = real_times_complex(coupling, old)
        decay = (own[moving] + new[pivots]) / 2
        pole = 1j * np.sqrt(omega[moving] ** 2 - decay**2) - decay
        impedance = np.outer(omega**2, -1 / pole) - pole - own[:, None]
        impedance[pivots] = new[pivots] = 1
        new /= impedance
        poles[moving], shapes[:, moving] = pole, new
        moving = moving[~(abs(new - old).max(axis=0) <= TOLERANCE)]
        if moving.size == 0:
            return poles, shapes
    return None


def poles_and_residues(omega: Array, damping: Array, load: Array, observed: Array) -> tuple[Array, Array]:
    """One pole of each conjugate pair, with its residue at each response."""
    if modes := perturbed_modes(omega, damping):
        poles, shapes = modes
        norms = np.sum(shapes * (2 * poles * shapes + real_times_complex(damping, shapes)), axis=0)
        shares = load @ shapes / norms
        # The initial velocity after an impulse is wrong if two modes have merged.
        if abs(2 * (shapes @ (poles * shares)).real - load).max() <= 1e3 * TOLERANCE * abs(load).max():
            return poles, observed @ shapes * shares
    size, inverse = omega.size, np.diag(1 / omega)
    state = np.block([[-damping / np.outer(omega, omega), -inverse], [inverse, np.zeros((size, size))]])
    values, vectors = scipy.linalg.eig(state, check_finite=False)
    shares = np.linalg.solve(vectors, np.concatenate([load / omega, np.zeros(size)])) / -values
    shares[values.imag == 0] /= 2
    upper = values.imag <= 0
    return 1 / values[upper], (observed / omega) @ vectors[:size, upper] * shares[upper]


def moduli(poles: Array, residues: Array, sweep: Array) -> Array:
    """|sum of (a + i w b) / (|s|^2 - w^2 - 2 i w Re s)|, in real arithmetic and cache-sized pieces."""
    numerators = 2 * np.concatenate([-(residues * poles.conj()).real, residues.real]).T
    squares, count = abs(poles) ** 2, len(residues)
    result = np.empty((sweep.size, count))
    for start in range(0, sweep.size, 150):
        w = sweep[start : start + 150, None]
        real, imaginary = squares - w * w, w * (2 * poles.real)
        scale = 1 / (real * real + imaginary * imaginary)
        p, q = (real * scale) @ numerators, (imaginary * scale) @ numerators
        result[start : start + 150] = np.sqrt(
            (p[:, :count] - w * q[:, count:]) ** 2 + (q[:, :count] + w * p[:, count:]) ** 2
        )
    return result


def read_modes(model: dict[str, Any], folder: Path, dofs: list[Any]) -> tuple[Array, Array]:
    """Angular frequencies, and a row of mass-normalised shapes per degree of freedom."""
    if "modal_table" in model:
        table = np.genfromtxt(folder / model["modal_table"], delimiter=",", names=True)
        return 2 * np.pi * table["frequency_hz"], np.array([table[dof] for dof in dofs])
    stiffness, mass = (scipy.io.mmread(folder / model[name]).tocsc() for name in ("stiffness", "mass"))
    values, vectors = scipy.sparse.linalg.eigsh(stiffness, model["modes"], mass, sigma=0)
    return np.sqrt(values), vectors[np.array(dofs) - 1]


def band(study: dict[str, Any], folder: Path) -> tuple[Array, Array]:
    """The frequencies, and the nominal, lower, median, upper and mean moduli."""
    frf, uncertainty, ratio = study["frf"], study["uncertainty"], study["model"]["damping_ratio"]
    omega, shapes = read_modes(study["model"], folder, [frf["force"], *frf["responses"]])
    grid = frf["hz"]
    hz = np.arange(grid["from"], grid["to"] + grid["step"] / 2, grid["step"])
    sweep, rng = 2 * np.pi * hz, np.random.default_rng(study["seed"])
    cov = uncertainty.get("stiffness_scale", {}).get("cov")

    samples = np.empty((study["samples"], hz.size, len(shapes) - 1))
    for sample in samples:
        drawn = omega * np.sqrt(rng.gamma(1 / cov**2, cov**2)) if cov else omega
        scale = np.outer(drawn, drawn)
        mass, damping, stiffness = (
            draw_germ(rng, omega.size, uncertainty["dispersion"][name]) for name in ("mass", "damping", "stiffness")
        )
        # Solved for 1 / omega^2, which keeps the low modes accurate.
        flexibility, basis = scipy.linalg.eigh(mass, scale * stiffness, driver="gvd", check_finite=False)
        natural = 1 / np.sqrt(flexibility)
        basis *= natural
        coupled, modal = basis.T @ (2 * ratio * np.sqrt(scale) * damping) @ basis, shapes @ basis
        sample[:] = moduli(*poles_and_residues(natural, coupled, modal[0], modal[1:]), sweep)

    w, tail = sweep[:, None], (1 - frf["probability"]) / 2
    nominal = abs(1 / (omega**2 - w**2 + 2j * ratio * omega * w) @ (shapes[1:] * shapes[0]).T)
    order = ("displacement", "velocity", "acceleration").index(frf["quantity"])
    return hz, np.array([nominal, *np.quantile(samples, [tail, 0.5, 1 - tail], axis=0), samples.mean(0)]) * w**order


def main() -> None:
    path, output = map(Path, sys.argv[1:])
    study = tomllib.loads(path.read_text())
    start = time.process_time()
    hz, columns = band(study, path.parent)
    print(json.dumps({"cpu_s": time.process_time() - start}))
    rows = [
        ",".join(map(str, [response, frequency, *columns[:, i, j]]))
        for j, response in enumerate(study["frf"]["responses"])
        for i, frequency in enumerate(hz)
    ]
    output.write_text("\n".join(["response,frequency_hz,nominal,lower,median,upper,mean", *rows, ""]))


if __name__ == "__main__":
    main()
