"""Other programs' files, as arrays with labels."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import FilePath, Floats, text_of
from ._errors import refusal, warn
from ._jobs import wait


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix or an array, with its rows as the file has them."""

    values: Any
    """A NumPy array if the file stores every value, and else a `scipy.sparse.csc_array` with both triangles."""
    labels: list[str]
    """Of each row, as `NODE.DIRECTION`, from the file or from a `.dof` or `.mapping` file beside it."""

    def _in_study(self) -> Any:
        if self.labels:
            remedy = "name the file itself, or give `.values` of matrices in one order and `.labels` as `dofs`"
            raise refusal("", "a `Matrix` cannot bring its labels", remedy)
        return self.values


@dataclass(frozen=True, eq=False)
class Function:
    """A measured function of time or frequency, from a Universal File."""

    kind: str
    """Such as `"frequency response"`."""
    title: str
    response: str
    """Where it was measured."""
    reference: str
    """Where it was driven, if the file says."""
    abscissa: Floats
    values: NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Mode:
    """A measured mode, from a Universal File."""

    frequency_hz: float
    damping_ratio: float
    nodes: NDArray[np.int64]
    shape: NDArray[np.complex128]
    """A row for each node, as stored."""
    scale: complex | None
    """What the shape is multiplied by to have unit modal mass, if the file says."""


@dataclass(frozen=True, eq=False)
class Record:
    """A ground acceleration at equal steps of time."""

    dt: float
    """In seconds."""
    acceleration: Floats
    """In m/s²."""

    def _in_study(self) -> Any:
        return {"file": self.acceleration, "dt": self.dt, "unit": "m/s2"}


@dataclass(frozen=True, eq=False)
class Contents:
    """What a file holds. What it does not hold is empty."""

    format: str
    """As `uqdyn inspect` names it."""
    matrices: dict[str, Matrix] = field(default_factory=dict)
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Of a table."""
    functions: list[Function] = field(default_factory=list)
    modes: list[Mode] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    """Of a file that lists DOFs."""

    @property
    def matrix(self) -> Matrix:
        """The only matrix."""
        if len(self.matrices) != 1:
            raise KeyError(f"the file has not one matrix; `matrices` has: {', '.join(self.matrices) or 'none'}")
        return next(iter(self.matrices.values()))


def read(path: FilePath) -> Contents:
    """Reads any file that a study can name. `"FILE:NAME"` reads one matrix or channel of it.

    To run a study on a solver's export, name the files in the study: it then also reads the deck beside them,
    which says what the rows of beams and shells mean.
    """
    found = wait(_core.read(text_of("path", path)))
    if not any(content for name, content in found.items() if name != "format"):
        warn(["The file holds nothing that uqdyn reads; `uqdyn inspect` lists what it does hold."])
    return Contents(
        format=found["format"],
        matrices={name: _matrix(stored) for name, stored in found.get("matrices", {}).items()},
        columns={name: np.asarray(values) for name, values in found.get("columns", {}).items()},
        functions=[Function(**function) for function in found.get("functions", [])],
        modes=[_mode(**mode) for mode in found.get("modes", [])],
        records=[Record(**record) for record in found.get("records", [])],
        labels=found.get("labels", []),
    )


def _matrix(stored: dict[str, Any]) -> Matrix:
    from scipy.sparse import csc_array

    values = csc_array((stored["values"], (stored["rows"], stored["cols"])), shape=tuple(stored["shape"]))
    dense_shape = stored["dense_shape"]
    return Matrix(values.toarray().reshape(dense_shape, order="F") if dense_shape else values, stored["labels"])


def _mode(
    nodes: NDArray[np.int64], shape: NDArray[np.complex128], scale: NDArray[np.complex128], **rest: float
) -> Mode:
    by_node = shape.reshape(len(nodes), len(shape) // max(len(nodes), 1))
    return Mode(nodes=nodes, shape=by_node, scale=complex(scale[0]) if len(scale) else None, **rest)
