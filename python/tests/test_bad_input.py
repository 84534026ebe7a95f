"""Bad input is an InputError that names its key."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import uqdyn


def faults(call, *arguments, **keywords):
    with pytest.raises(uqdyn.InputError) as caught:
        call(*arguments, **keywords)
    assert isinstance(caught.value, ValueError)
    return caught.value.faults


def test_all_faults_come_at_once(study):
    study["model"]["mass"][1, 2] = np.nan
    study["model"]["stiffness"] = 1j * study["model"]["stiffness"]
    study["frf"]["probabilty"] = 0.9
    study["uncertainty"]["dispersion"]["stiffness"] = -1
    places = {fault.place for fault in faults(uqdyn.run, study)}
    assert places == {"model.mass", "model.stiffness", "frf.probabilty", "uncertainty.dispersion.stiffness"}


@pytest.mark.parametrize("dofs", [None, list("abcdef")])
def test_row_zero_is_refused_with_the_rule(study, dofs):
    study["model"]["dofs"] = dofs
    study["frf"]["responses"] = np.arange(3)
    (fault,) = faults(uqdyn.run, study)
    assert fault.place == "frf.responses[1]" and "count from 1" in fault.cause
    assert "count from 1" in faults(uqdyn.modes, np.eye(2), np.eye(2), 1, fixed=[0])[0].cause


def damaged(part, at, value):
    matrix = scipy.sparse.csr_array(np.eye(6))
    getattr(matrix, part)[at] = value
    return matrix


def endless():
    nested = []
    nested += [nested, nested, nested]
    return nested


@pytest.mark.parametrize(
    ("mass", "words"),
    [
        (np.eye(6) * (1 + 0j), "complex"),
        (np.diag([1, 1, np.inf, 1, 1, 1]), "[2, 2] is infinite"),
        (damaged("data", 3, np.nan), "[3, 3] is NaN"),
        (damaged("indices", 3, -1), "unsound"),
        (damaged("indices", 3, 10**9), "unsound"),
        (damaged("indptr", 3, 10**9), "unsound"),
        (np.ma.masked_equal(np.eye(6), 0), "masked"),
        (np.eye(5), "sizes differ"),
        (np.ones((6, 5)), "square"),
        (scipy.sparse.csr_array(np.ones((6, 5))), "square"),
        (scipy.sparse.csr_array(np.eye(6) + np.eye(6, k=1) - np.eye(6, k=-1)), "symmetric"),
        (scipy.sparse.coo_array((10**9, 10**9)), "rows or columns"),
        (scipy.sparse.csr_array((0, 0)), ""),
        (np.empty((0, 0)), "empty"),
        (np.ones((6, 6, 2)), "two dimensions"),
        (-np.eye(6), "mass"),
        (np.eye(6, dtype=bool), "not one of numbers"),
        (dict(enumerate(np.eye(6))), "all numbers"),
        (pd.DataFrame(np.eye(6), index=list("abcdef"), columns=list("abcdef")), "labels"),
        (pd.DataFrame(np.eye(6)).iloc[::-1], "order"),
        ({"a": 3.0}, "no column"),
        (np.zeros(6, dtype="datetime64[s]"), "real numbers"),
        (pd.DataFrame(np.eye(2), columns=["a", "a"]), "twice"),
        ({"a": [1, 2], "b": [1]}, "1 values"),
        ({1, 2}, "cannot hold a set"),
        (10**30, "too large"),
        ("\ud800", "Unicode"),
        ("absent.mtx", "cannot read"),
        (b"\x93NUMPY", ""),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_matrix_is_laid_at_its_key(study, mass, words):
    study["model"]["mass"] = mass
    fault = faults(uqdyn.run, study)[0]
    assert fault.place.startswith("model.mass") and words in str(fault)


def test_a_study_that_holds_itself_is_refused(study):
    study["frf"]["hz"] = endless()
    assert "holds itself" in faults(uqdyn.run, study)[0].cause


@pytest.mark.parametrize("argument", [{"seed": -1}, {"seed": 1.5}, {"samples": 0}, {"threads": 10**6}, {"out": 3}])
def test_bad_arguments_are_named(study, argument):
    assert faults(uqdyn.run, study, **argument)[0].place in argument


def test_the_short_functions_refuse_too():
    assert faults(uqdyn.run, 5)[0].place == "study"
    assert faults(uqdyn.run, {})
    assert faults(uqdyn.read, "absent")
    assert faults(uqdyn.modes, np.eye(2), np.eye(2))
    assert faults(uqdyn.modes, np.eye(2), np.eye(2), 10**15)
    assert faults(uqdyn.modes, np.eye(2), "absent.mtx", 1)[0].place == "mass"
    assert faults(uqdyn.spectrum, [0, 1, 0], [1.0])[0].place == "dt"
    assert faults(uqdyn.spectrum, [0, 1, 0], [-1.0], dt=0.01)[0].place == "periods"
    assert faults(uqdyn.random_matrices, np.eye(3), 0.99, 5)
    assert faults(uqdyn.random_matrices, -np.eye(3), 0.1, 5)
    assert faults(uqdyn.random_matrices, np.eye(3), 0.1, 10**12)[0].place == "samples"
    assert faults(uqdyn.Vine.load, __file__)[0].place == __file__
    assert faults(uqdyn.Chaos.load, __file__)[0].place == __file__
