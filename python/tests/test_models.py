"""Chaos expansions and vines as objects."""

import pickle
import runpy

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import uqdyn

INPUTS = {"a": {"law": "normal", "mean": 0, "sd": 2}, "b": {"law": "uniform", "lower": -3, "upper": 3}}


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_polynomial_has_its_exact_indices(vectorized):
    fitted = uqdyn.chaos(lambda a, b: {"p": 5 + a + a * b, "q": b}, INPUTS, vectorized=vectorized)
    fitted.save("chaos.json")
    for chaos in (fitted, uqdyn.Chaos.load("chaos.json"), pickle.loads(pickle.dumps(fitted))):
        assert chaos.total["p"] == pytest.approx({"a": 1, "b": 0.75})
        assert chaos.mean["p"] == pytest.approx(5) and chaos.standard_deviation["p"] == pytest.approx(4)
        assert chaos.evaluate([1, 2])["p"] == pytest.approx(8)
        assert chaos.evaluate(pd.DataFrame({"b": [2, 0], "a": [1, 1]}))["p"] == pytest.approx([8, 6])
        drawn = chaos.sample(1000, seed=1)
        assert drawn["a"].std() == pytest.approx(2, rel=0.01)
        assert drawn["p"] == pytest.approx(5 + drawn["a"] * (1 + drawn["b"]))
    with pytest.raises(uqdyn.InputError, match="points"):
        fitted.evaluate([0, 4])


@pytest.mark.parametrize("failing", [lambda: 1 / 0, lambda: np.nan, lambda: None, lambda: [1, 2]])
def test_a_failed_run_is_reported_with_its_inputs(failing):
    seen = []

    def solver(a, b):
        seen.append(a)
        return failing() if len(seen) == 4 else a + b

    with pytest.raises(RuntimeError, match="run 4 of 64") as caught:
        uqdyn.chaos(solver, INPUTS)
    assert f"a={seen[3]!r}" in str(caught.value) and caught.value.runs["a"].tolist() == seen[:3]


def test_a_vectorized_solver_fails_in_the_same_way():
    with pytest.raises(RuntimeError, match="run . of 64 failed at a=") as caught:
        uqdyn.chaos(lambda a, b: np.c_[a, np.where(b < 0, np.nan, b)], INPUTS, vectorized=True)
    assert len(caught.value.runs["y2"]) == 32


def test_a_wrong_key_is_found_before_any_run():
    with pytest.raises(uqdyn.InputError, match="degre"):
        uqdyn.chaos(lambda a, b: pytest.fail("it ran"), INPUTS, degre=3)
    with pytest.raises(uqdyn.InputError, match="degree"):
        uqdyn.chaos(lambda a, b: pytest.fail("it ran"), INPUTS, degree=-3)


def test_the_example_has_the_indices_of_scipys_sampling(root):
    example = runpy.run_path(root / "python/examples/sobol_indices.py")
    sigma = np.sqrt(np.log(1.01))
    laws = [
        scipy.stats.lognorm(sigma, scale=4e5 / np.sqrt(1.01)),
        scipy.stats.uniform(90, 20),
        scipy.stats.uniform(0.03, 0.05),
    ]
    function = np.vectorize(example["transmissibility"])
    sampled = scipy.stats.sobol_indices(func=lambda x: function(*x), n=2**14, dists=laws, rng=1)
    assert list(example["chaos"].total["y"].values()) == pytest.approx(sampled.total_order, abs=0.005)


def test_a_vine_of_normal_data_is_their_law():
    law = scipy.stats.multivariate_normal([1, 5], [[1, 1.2], [1.2, 4]])
    data = pd.DataFrame(law.rvs(2000, random_state=1), columns=["e", "rho"])
    fitted = uqdyn.vine(data, families=["gaussian"], margins={"e": "normal", "rho": "normal"})
    fitted.save("law.json")
    for vine in (fitted, uqdyn.Vine.load("law.json"), pickle.loads(pickle.dumps(fitted))):
        assert pd.DataFrame(vine.sample(4000)).cov().to_numpy() == pytest.approx(law.cov, rel=0.12)
        assert vine.evaluate([[1, 5], [2, 6]]) == pytest.approx(law.pdf([[1, 5], [2, 6]]), rel=0.1)
        assert vine.sample(4000, given={"e": 2})["rho"].mean() == pytest.approx(6.2, abs=0.15)


def test_the_first_releases_models_open(root):
    chaos = uqdyn.Chaos.load(root / "fixtures/v1/chaos.json")
    assert chaos.inputs[0] == "x1" and 0.99 < sum(chaos.total["y1"].values()) < 1.1
    drawn = uqdyn.Vine.load(root / "fixtures/v1/vine.json").sample(2000)
    assert drawn["1"].mean() == pytest.approx(0.5, abs=0.03)
