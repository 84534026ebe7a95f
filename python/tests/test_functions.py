"""The short functions, against SciPy and closed forms."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.signal
import scipy.sparse

import uqdyn


def test_frf_is_the_study(study):
    model = study["model"]
    short = uqdyn.frf(**model, **study["frf"], dispersion={"stiffness": 0.1}, samples=200, fixed=[])
    assert short.file("band.csv") == uqdyn.run(study).file("band.csv")


def test_modes_are_scipys(study):
    stiffness, mass = study["model"]["stiffness"], study["model"]["mass"]
    found = uqdyn.modes(stiffness, mass, 3, fixed=np.array([1]))
    squares, shapes = scipy.linalg.eigh(stiffness.toarray()[1:, 1:], mass[1:, 1:])
    np.testing.assert_allclose(2 * np.pi * found.frequency_hz, np.sqrt(squares[:3]), rtol=1e-10)
    np.testing.assert_allclose(abs(found.shapes), np.vstack([np.zeros(3), abs(shapes[:, :3])]), atol=1e-9)
    assert len(uqdyn.modes(stiffness, mass, max_hz=6).frequency_hz) == 2


def test_files_read_as_scipy_wrote_them(root):
    sparse = scipy.sparse.random(5, 4, 0.5, random_state=1)
    cube = np.arange(24).reshape(2, 3, 4) * (1 + 2j)
    scipy.io.savemat("both.mat", {"sparse": sparse, "cube": cube})
    matrices = uqdyn.read("both.mat").matrices
    assert (matrices["sparse"].values != sparse).nnz == 0
    np.testing.assert_array_equal(matrices["cube"].values, cube)
    np.testing.assert_array_equal(uqdyn.read("both.mat:cube").matrix.values, cube)

    export = uqdyn.read(root / "fixtures/formats/freefree.sti").matrix
    assert export.labels == (root / "fixtures/formats/freefree.dof").read_text().split()
    assert export.labels == uqdyn.read(root / "fixtures/formats/freefree.dof").labels
    assert abs(export.values.sum()) < 1e-9 * abs(export.values).sum()

    Path("table.csv").write_text("part;mass\nlid;1,5\nbox;2,25\n")
    columns = uqdyn.read("table.csv").columns
    assert columns["part"].tolist() == ["lid", "box"] and columns["mass"].tolist() == [1.5, 2.25]


def test_a_universal_file_gives_its_functions(study):
    uqdyn.run({**study, "export": {"samples": 1, "sample_format": "uff"}}, out="out")
    function = uqdyn.read("out/samples.uff").functions[0]
    assert function.kind == "frequency response"
    np.testing.assert_allclose(function.abscissa, study["frf"]["hz"], atol=1e-5)


def test_a_spectrum_is_scipys_time_response():
    times = np.arange(0, 6, 0.002)
    ground = np.sin(9 * times) * (times < 1)
    periods = [0.5, 2.0]
    expected = []
    for omega in 2 * np.pi / np.array(periods):
        _, response, _ = scipy.signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), ground, times)
        expected.append(abs(response).max())
    np.testing.assert_allclose(uqdyn.spectrum(ground[:501], periods, dt=0.002), expected, rtol=1e-3)

    values = "\n".join(f"{value / 9.80665:.10e}" for value in ground)
    Path("made.AT2").write_text(
        f"PEER\nstand-in\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 3000, DT= .002 SEC\n{values}\n"
    )
    for record in ("made.AT2", uqdyn.read("made.AT2").records[0]):
        np.testing.assert_allclose(uqdyn.spectrum(record, periods), expected, rtol=1e-3)


def test_random_matrices_have_their_mean_dispersion_and_null_space():
    draws = uqdyn.random_matrices(np.eye(4), 0.3, 4000, seed=1)
    assert abs(draws.mean(axis=0) - np.eye(4)).max() < 0.015
    assert np.sqrt(((draws - np.eye(4)) ** 2).sum(axis=(1, 2)).mean() / 4) == pytest.approx(0.3, rel=0.02)
    np.testing.assert_array_equal(draws[:3], uqdyn.random_matrices(np.eye(4), 0.3, 3, seed=1))
    free = scipy.sparse.csr_array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
    assert abs(uqdyn.random_matrices(free, 0.3, 10).sum(axis=2)).max() < 1e-12


def test_the_cantilever_has_the_frequency_and_stiffness_of_beam_theory(root):
    result = runpy.run_path(root / "python/examples/cantilever.py")["result"]
    rigidity = 210e9 * 0.01 * 0.02**3 / 12
    first_hz = 1.8751**2 / (2 * np.pi) * np.sqrt(rigidity / (7850 * 2e-4 * 0.5**4))
    assert result.summary["results"]["frequencies_hz"][0] == pytest.approx(first_hz, rel=0.005)
    at_ten_hz = 0.5**3 / (3 * rigidity) / (1 - (10 / first_hz) ** 2)
    assert result.tables["band"]["nominal"][0] == pytest.approx(at_ten_hz, rel=0.005)
    assert Path("band.png").stat().st_size > 10_000


def test_the_readme_and_the_manual_run(root, study):
    for page in ("README.md", "docs/python.md"):
        blocks = (root / page).read_text().split("```python\n")[1:]
        names = {"K": study["model"]["stiffness"], "M": study["model"]["mass"]}
        for block in blocks:
            exec(block.split("```")[0], names)
        assert isinstance(names["result"], uqdyn.Result)
