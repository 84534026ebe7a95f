"""The joint law of a table's columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._arguments import Floats, columns_of, is_pandas, real, samples_of, seed_of
from ._errors import refusal
from ._jobs import wait
from ._result import Result
from ._run import run
from ._stored import Stored


class Vine(Stored):
    """A vine copula with its margins, from `vine` or `Vine.load`. In a study it may stand for its file.

    `load` reads `law.json`. It also reads `vine.json` and vinecopulib's files, whose margins are then uniform.
    """

    names: list[str]
    """Of the variables, in order."""

    def __init__(self, text: str, result: Result | None = None) -> None:
        super().__init__(text, result)
        self._law = _core.JointLaw(text, "format" in self._root())
        self.names = self._law.names if result is None else list(result.summary["results"]["variables"])

    def sample(self, samples: int, *, seed: int = 0, given: Mapping[str, float] | None = None) -> dict[str, Floats]:
        """New rows, as a dict of columns. `given` holds some variables at values."""
        held = []
        if given is not None and not hasattr(given, "items"):
            raise refusal("given", f"it is of type {type(given).__name__}", "give a dict of names and values")
        for name, value in () if given is None else given.items():
            if str(name) not in self.names:
                raise refusal("given", f'there is no variable "{name}"', f"use one of {', '.join(self.names)}")
            held.append((self.names.index(str(name)), real(f"given.{name}", value)))
        draws = wait(self._law.sample(samples_of(samples, 4 * len(self.names)), seed_of(seed), held))
        return dict(zip(self.names, draws.T, strict=True))

    def log_density(self, points: Any) -> Floats:
        """The logarithm of the density at each row of an array, a dict of columns or a frame."""
        rows = columns_of("points", points, self.names)
        return np.reshape(wait(self._law.log_density(np.atleast_2d(rows))), rows.shape[:-1])

    def evaluate(self, points: Any) -> Floats:
        """The density itself."""
        return np.exp(self.log_density(points))

    def __repr__(self) -> str:
        return f"Vine of {', '.join(self.names)}"


def vine(data: Any, *, threads: int | None = None, progress: bool = True, **keys: Any) -> Vine:
    """Fits a vine copula and its margins to a table.

    Args:
        data: A dict of columns, a frame, a file, or an array whose columns are then named `x1`, `x2` and so on.
        keys: Any other keys of a study's `[vine]`, such as `families="all"`.
    """
    if "given" in keys:
        raise refusal("given", "a fit holds no variable", "give it to the vine's `sample`")
    if is_pandas(data, "DataFrame") and list(data.columns) == list(range(data.shape[1])):
        data = data.to_numpy()
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = {f"x{number}": column for number, column in enumerate(data.T, 1)}
    result = run({"analysis": "vine", "vine": {"data": data, **keys}}, threads=threads, progress=progress)
    name = "law.json" if "law.json" in result.summary["files"] else "vine.json"
    return Vine(result.file(name).decode(), result)
