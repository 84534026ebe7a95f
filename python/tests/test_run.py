"""Studies from Python, against the command and against direct solves."""

import copy
import json
import multiprocessing
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse
from matplotlib import pyplot

import uqdyn

TEMPLATES = Path(__file__).resolve().parents[2] / "crates/uq-study/templates"


def upper(study):
    return uqdyn.run(study).tables["band"]["upper"]


def test_the_nominal_curve_is_a_direct_solve_and_nothing_is_written(study):
    band = pd.DataFrame(uqdyn.run(study).tables["band"]).query("response == '2'")
    squares, shapes = scipy.linalg.eigh(study["model"]["stiffness"].toarray(), study["model"]["mass"])
    omega = 2 * np.pi * band["frequency_hz"].to_numpy()[:, None]
    direct = (shapes[1] * shapes[5] / (squares - omega**2 + 0.06j * omega * np.sqrt(squares))).sum(axis=1)
    np.testing.assert_allclose(band["nominal"], abs(direct), rtol=1e-8)
    assert not list(Path().iterdir())


def with_data_in_memory(value):
    """Every file of a template, as the thing itself."""
    if isinstance(value, dict):
        return {key: with_data_in_memory(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_data_in_memory(item) for item in value]
    if isinstance(value, str) and value.endswith(".mtx"):
        return uqdyn.read(value).matrix.values
    if isinstance(value, str) and value.endswith(".csv"):
        return pd.DataFrame(uqdyn.read(value).columns)
    return value


@pytest.mark.filterwarnings("ignore::uqdyn.StudyWarning")
@pytest.mark.parametrize("analysis", sorted(path.stem for path in TEMPLATES.glob("*.toml")))
def test_every_analysis_gives_the_commands_files(analysis, command):
    command("init", analysis, ".")
    path = Path(f"{analysis}.toml")
    # The two slowest are cut down.
    text = path.read_text().replace('unknown = ["mass", "stiffness"]', 'unknown = "mass"')
    path.write_text(text.replace("log = true", "degree = 1\nmodels = 20\nlog = true"))
    command("run", path, "--samples", 20, "--seed", 3, "--out", "command")
    result = uqdyn.run(path, out="python", samples=20, seed=3)
    contents = [{file.name: file.read_bytes() for file in Path(folder).iterdir()} for folder in ("command", "python")]
    contents[0].pop("checkpoint.uqdyn", None)
    assert contents[0] == contents[1]
    assert result.summary == json.loads(contents[0]["summary.json"])

    tomllib = pytest.importorskip("tomllib")
    in_memory = uqdyn.run(with_data_in_memory(tomllib.loads(path.read_text())), samples=20, seed=3)
    for name, table in result.tables.items():
        written = pd.read_csv(f"command/{name}.csv", dtype=str)
        assert list(written) == list(table)
        for column, values in table.items():
            if values.dtype.kind == "f":
                np.testing.assert_array_equal(values, [float(cell) for cell in written[column]])
                np.testing.assert_array_equal(values, in_memory.tables[name][column])
    if result.plots:
        figure = result.plot()
        assert [ax.has_data() for ax in figure.axes] == [True] * min(len(result.plots), 6)
        figure.canvas.draw()
        pyplot.close(figure)


def read_only(matrix):
    array = matrix.toarray()
    array.flags.writeable = False
    return array


def with_repeats(matrix):
    half = (matrix / 2).tocoo()
    return scipy.sparse.coo_array((np.tile(half.data, 2), (np.tile(half.row, 2), np.tile(half.col, 2))))


def with_long_indices(matrix):
    matrix = matrix.copy()
    matrix.indices = matrix.indices.astype(np.int64)
    matrix.indptr = matrix.indptr.astype(np.int64)
    return matrix


@pytest.mark.parametrize(
    "form",
    [
        *[lambda k, name=name: k.asformat(name) for name in ("csc", "coo", "lil", "dok", "dia", "bsr")],
        scipy.sparse.csr_array,
        with_repeats,
        with_long_indices,
        read_only,
        lambda k: k[::-1, ::-1][::-1, ::-1],
        lambda k: k.astype(np.int32),
        lambda k: k.astype(np.float32),
        lambda k: k.todense(),
        lambda k: k.toarray().astype(np.int16),
        lambda k: k.toarray().astype(">f4"),
        lambda k: np.kron(k.toarray(), np.ones((2, 2)))[::2, ::2],
        lambda k: k.toarray()[::-1, ::-1].copy()[::-1, ::-1],
    ],
)
def test_every_form_of_a_matrix_gives_the_same_band(study, form):
    expected = upper(study)
    study["model"]["stiffness"] = form(study["model"]["stiffness"])
    np.testing.assert_array_equal(upper(study), expected)


def test_one_triangle_is_taken_for_the_whole_with_a_warning(study):
    expected = upper(study)
    study["model"]["stiffness"] = scipy.sparse.triu(study["model"]["stiffness"])
    with pytest.warns(uqdyn.StudyWarning, match="one triangle") as caught:
        result = uqdyn.run(study)
    assert [str(warning.message) for warning in caught] == result.warnings and caught[0].filename == __file__
    np.testing.assert_array_equal(result.tables["band"]["upper"], expected)


@pytest.mark.parametrize(
    "form",
    [
        dict,
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns).set_index("time"),
        lambda columns: pd.DataFrame(columns).set_index("time")["force"],
        lambda columns: np.column_stack(list(columns.values())),
    ],
)
def test_a_step_load_doubles_the_static_displacement(form):
    history = form({"time": np.array([0.0, 2.0]), "force": [8, 8]})
    study = {
        "analysis": "transient",
        "samples": 200,
        "model": {"stiffness": np.array([[400]]), "mass": np.ones((1, 1)), "modes": 1, "damping_ratio": 0},
        "uncertainty": {"dispersion": {"stiffness": 0.01}},
        "transient": {
            "history": history,
            "force": 1,
            "responses": 1,
            "time": {"to": 1, "step": 1e-3},
        },
    }
    assert uqdyn.run(study).tables["peaks"]["nominal"] == pytest.approx(2 * 8 / 400, rel=1e-4)


def test_saving_spares_the_inputs_and_warns_of_stale_tables(study):
    result = uqdyn.run({**study, "export": {"samples": 2}}, out="out")
    with pytest.warns(uqdyn.StudyWarning, match="earlier run's samples"):
        uqdyn.run(study).save("out")
    assert "&lt;svg" in result._repr_html_() and "Tables" in repr(result)

    np.savetxt("band.csv", study["model"]["mass"], delimiter=",")
    study["model"]["mass"] = Path("band.csv")
    with pytest.raises(uqdyn.InputError, match="an input of the study"):
        uqdyn.run(study).save(".")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_results_and_errors_cross_processes(study, method):
    expected = uqdyn.run(study)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        with multiprocessing.get_context(method).Pool(2) as pool:
            for result in pool.map_async(uqdyn.run, [study] * 2).get(120):
                assert result.file("band.csv") == expected.file("band.csv")
            with pytest.raises(uqdyn.InputError) as caught:
                pool.apply_async(uqdyn.run, [{**study, "seed": -1}]).get(120)
    assert caught.value.faults[0].place == "seed"
    pickle.loads(pickle.dumps(copy.deepcopy(expected))).save("out")
    assert Path("out/band.csv").read_bytes() == expected.file("band.csv")


def test_modes_lists_and_frames_without_names_are_arrays(study):
    model = study["model"]
    expected = uqdyn.run(study).tables["band"]["nominal"]
    found = uqdyn.modes(pd.DataFrame(model["stiffness"].toarray()), model["mass"].tolist(), 6)
    for table in (found, {"frequencies_hz": list(found.frequency_hz), "shapes": pd.DataFrame(found.shapes)}):
        study["model"] = {"modal_table": table, "damping_ratio": 0.03}
        np.testing.assert_allclose(uqdyn.run(study).tables["band"]["nominal"], expected, rtol=1e-9)


def test_an_array_stands_for_a_list_of_lists(study):
    law = {"law": "lognormal", "cov": 0.1}
    bands = []
    for correlation in ([[1, 0.9], [0.9, 1]], np.array([[1, 0.9], [0.9, 1]])):
        dependence = {"scales": ["stiffness_scale", "mass_scale"], "correlation": correlation}
        study["uncertainty"] = {"stiffness_scale": law, "mass_scale": law, "dependence": dependence}
        bands.append(upper(study))
    np.testing.assert_array_equal(*bands)
