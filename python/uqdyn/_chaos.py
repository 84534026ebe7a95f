"""Polynomial chaos of a Python function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._arguments import Floats, columns_of, samples_of, seed_of
from ._errors import refusal
from ._jobs import wait
from ._result import Result
from ._run import converted, run
from ._solver import solve
from ._stored import Stored

DESIGN_ROWS = (3, 100_000)
"""The fewest and the most that one design has."""


class Chaos(Stored):
    """A polynomial that stands in for a solver, from `chaos` or from `Chaos.load` of a `chaos.json`."""

    inputs: list[str]
    outputs: list[str]
    mean: dict[str, float]
    """By output."""
    standard_deviation: dict[str, float]
    """By output."""
    first: dict[str, dict[str, float]]
    """By output and input, the share of the variance that the input causes alone."""
    total: dict[str, dict[str, float]]
    """The same, alone and with others. `result.tables["sobol"]` has the intervals of both."""
    runs: dict[str, Floats] | None = None
    """The inputs and outputs of the solver's runs, if `chaos` has made them. `save` does not keep them."""

    def __init__(self, text: str, result: Result | None = None) -> None:
        super().__init__(text, result)
        self._expansion = _core.Expansion(text)
        figures = self._expansion.figures()
        root = self._root()
        self._laws = root.get("inputs")
        self.inputs = _names(self._laws, "x", figures["inputs"])
        self.outputs = _names(root.get("outputs"), "y", len(figures["mean"]))
        self.mean = _by_name(self.outputs, figures["mean"].tolist())
        self.standard_deviation = _by_name(self.outputs, figures["standard_deviation"].tolist())
        self.first = _by_name(self.outputs, [_by_name(self.inputs, own.tolist()) for own in figures["first"]])
        self.total = _by_name(self.outputs, [_by_name(self.inputs, own.tolist()) for own in figures["total"]])

    def evaluate(self, points: Any) -> dict[str, Floats]:
        """Each output at the rows of an array with a column for each input, a dict of columns or a frame."""
        rows = columns_of("points", points, self.inputs)
        values = wait(self._expansion.evaluate(np.atleast_2d(rows)))
        return _by_name(self.outputs, [column.reshape(rows.shape[:-1]) for column in values.T])

    def sample(self, samples: int, *, seed: int = 0) -> dict[str, Floats]:
        """A Latin hypercube of the inputs, with the outputs beside them, as a dict of columns."""
        if self._laws is None:
            raise refusal("chaos.json", "the file does not hold the inputs' laws", "use `evaluate`, or fit it again")
        count = samples_of(samples, len(self.inputs) + len(self.outputs))
        fewest, most = DESIGN_ROWS
        blocks = []
        for start in range(0, count, most):
            keys = {"inputs": self._laws, "design": "latin-hypercube", "runs": max(min(count - start, most), fewest)}
            blocks.append(_design(keys, (seed_of(seed) + (start << 32)) % 2**64))
        drawn = {name: np.concatenate([block[name] for block in blocks])[:count] for name in self.inputs}
        return {**drawn, **self.evaluate(drawn)}

    def __repr__(self) -> str:
        width = max(map(len, self.inputs))
        lines = []
        for output in self.outputs:
            deviation = self.standard_deviation[output]
            lines.append(f"{output}: mean {self.mean[output]:.4g}, standard deviation {deviation:.4g}")
            first, total = self.first[output], self.total[output]
            lines += [f"  {name:{width}}  alone {first[name]:.3f}  total {total[name]:.3f}" for name in self.inputs]
        return "\n".join(lines)


def chaos(
    solver: Callable[..., Any],
    inputs: Mapping[str, Mapping[str, Any]] | Sequence[Mapping[str, Any]],
    *,
    runs: int | None = None,
    seed: int = 0,
    vectorized: bool = False,
    threads: int | None = None,
    progress: bool = True,
    **keys: Any,
) -> Chaos:
    """Lays out a design, calls a function on each of its rows, and fits a chaos with its Sobol indices.

    Args:
        solver: It takes the inputs as keyword arguments. It returns a number, which is named `y`, a sequence
            of numbers (`y1`, `y2` and so on), or a dict of named numbers.
        inputs: Each input's law by its name, such as `{"e": {"law": "normal", "mean": 1, "sd": 0.1}}`, or the
            list that a study has.
        runs: The number of calls; 16 for each input by default, and at least 64.
        vectorized: Whether to call the solver once, with an array for each input. It then returns an array for each
            output.
        keys: Any other keys of a study's `[chaos]`, such as `degree=5`.

    Raises:
        RuntimeError: If a run raises or gives no finite numbers. It names the run's inputs, and its attribute
            `runs` holds the columns of the runs that were done.
    """
    if not callable(solver):
        raise refusal("solver", "it is no function", "for a table of runs, use `run` with a `chaos` study")
    if isinstance(inputs, Mapping):
        inputs = [{"name": name, **law} if isinstance(law, Mapping) else law for name, law in inputs.items()]
    keys = {**keys, "inputs": inputs, "runs": runs}
    design = _design(keys, seed)
    # The keys of the fit are judged before any run is spent, on a stand-in for the results.
    stand_in = {"results": design, "outputs": next(iter(design))}
    wait(_core.check(converted({"analysis": "chaos", "chaos": {**keys, **stand_in}})))
    table = solve(solver, design, vectorized, progress)
    outputs = [name for name in table if name not in design]
    study = {"analysis": "chaos", "chaos": {**keys, "results": table, "outputs": outputs}}
    try:
        result = run(study, seed=seed, threads=threads, progress=progress)
    except BaseException as error:
        # The runs may have taken hours.
        error.runs = table  # type: ignore[attr-defined]
        raise
    fitted = Chaos(result.file("chaos.json").decode(), result)
    fitted.runs = table
    return fitted


def _design(keys: Mapping[str, Any], seed: int) -> dict[str, Floats]:
    return run({"analysis": "chaos", "chaos": keys}, seed=seed, progress=False).tables["design"]


def _names(stored: Any, letter: str, count: int) -> list[str]:
    """A file of the first release names nothing."""
    if stored is None:
        return [f"{letter}{number}" for number in range(1, count + 1)]
    if not isinstance(stored, list) or len(stored) != count:
        raise refusal("chaos.json", "its names do not fit its expansion", "fit it again")
    return [str(item.get("name") if isinstance(item, dict) else item) for item in stored]


def _by_name(names: list[str], values: list[Any]) -> dict[str, Any]:
    return dict(zip(names, values, strict=True))
