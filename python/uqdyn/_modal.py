"""The usual jobs on a stiffness and a mass."""

import numbers
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arguments import FilePath, Floats, real, threads_of, whole
from ._convert import Converter
from ._errors import InputError, refusal
from ._jobs import wait
from ._result import Result
from ._run import run


def frf(
    stiffness: Any,
    mass: Any,
    *,
    force: Any,
    responses: Any,
    hz: Any,
    damping_ratio: Any,
    dispersion: float | Mapping[str, float],
    modes: int | None = None,
    max_hz: float | None = None,
    fixed: Any = None,
    dofs: Any = None,
    quantity: str = "displacement",
    probability: float = 0.95,
    samples: int | None = None,
    seed: int | None = None,
    out: FilePath | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """A band on the frequency response. For any other key of an `frf` study, use `run`.

    **Rows count from 1**: row `i` of the matrices is DOF `i + 1`.

    Args:
        stiffness: A NumPy array, a SciPy sparse matrix or a file.
        mass: Likewise.
        force: The DOF of a unit force, from 1, or its label.
        responses: The DOFs observed, from 1, or their labels.
        hz: The frequencies.
        damping_ratio: A share of critical damping, or one for each elastic mode.
        dispersion: The modelling error of both the mass and the stiffness: 0.05 is a model that you trust, and
            0.3 a rough one. A dict sets `mass`, `damping` and `stiffness` apart.
        modes: How many elastic modes to keep.
        max_hz: In place of `modes`, keeps those up to this frequency.
        fixed: The DOFs to hold, from 1.
        dofs: A label for each row.
        quantity: `"displacement"`, `"velocity"` or `"acceleration"`.
        probability: The share of the samples within the band.

    The other arguments are those of `run`. The band is the result's `tables["band"]`.
    """
    model = {"stiffness": stiffness, "mass": mass, "dofs": dofs, "modes": modes, "max_hz": max_hz}
    both = {"mass": dispersion, "stiffness": dispersion}
    study = {
        "analysis": "frf",
        "model": {**model, "fixed": None if _is_empty(fixed) else fixed, "damping_ratio": damping_ratio},
        "uncertainty": {"dispersion": dispersion if isinstance(dispersion, Mapping) else both},
        "frf": {"force": force, "responses": responses, "hz": hz, "quantity": quantity, "probability": probability},
    }
    return run(study, out, seed, samples, threads, progress)


@dataclass(frozen=True, eq=False)
class Modes:
    """Natural modes, the lowest first."""

    frequency_hz: Floats
    """Of each mode; those of rigid-body modes are 0."""
    shapes: Floats
    """A column for each mode, of unit modal mass. Fixed rows hold 0."""
    labels: list[str]
    """Of each row, if the matrices' files have labels."""
    rigid_body_modes: int
    """How many of the modes are rigid-body modes."""

    def _in_study(self) -> Any:
        if self.labels:
            raise refusal("", "these modes cannot bring their labels", "name the matrices' files in the study")
        return {"frequencies_hz": self.frequency_hz, "shapes": self.shapes}


def modes(
    stiffness: Any,
    mass: Any,
    count: int | None = None,
    *,
    max_hz: float | None = None,
    fixed: Any = (),
    fixed_nodes: Any = (),
    rigid_body_modes: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Modes:
    """The lowest natural frequencies and shapes, with none missed.

    Args:
        stiffness: A NumPy array, a SciPy sparse matrix or a file.
        mass: Likewise.
        count: The number of elastic modes. Rigid-body modes come on top.
        max_hz: In place of `count`, all the modes up to this frequency.
        fixed: The DOFs to hold, by label or by row. **Rows count from 1.**
        fixed_nodes: The nodes to clamp, by number or by the name of a set in CalculiX's deck.
        rigid_body_modes: Their number, if it is recognised wrongly.
    """
    if (count is None) == (max_hz is None):
        raise refusal("count", "one of `count` and `max_hz` is needed", "give exactly one")
    if max_hz is not None and real("max_hz", max_hz) <= 0:
        raise refusal("max_hz", f"it is {max_hz}", "give a frequency above 0")
    limit = (None, real("max_hz", max_hz)) if count is None else (whole("count", count, 1, sys.maxsize), 0.0)
    rigid = None if rigid_body_modes is None else whole("rigid_body_modes", rigid_body_modes, 0, 5000)
    converter = Converter()
    matrices = [converter.convert(stiffness, "stiffness"), converter.convert(mass, "mass")]
    if converter.faults:
        raise InputError(converter.faults)
    held = _labels("fixed", fixed), _labels("fixed_nodes", fixed_nodes)
    return Modes(**wait(_core.modes(matrices, limit, rigid, *held, threads_of(threads)), progress))


def _is_empty(values: Any) -> bool:
    return hasattr(values, "__len__") and np.size(np.asarray(values, dtype=object)) == 0


def _labels(name: str, values: Any) -> list[str]:
    labels = [] if values is None else np.ravel(np.asarray(values, dtype=object)).tolist()
    for label in labels:
        if isinstance(label, bool) or not isinstance(label, str | numbers.Integral):
            raise refusal(name, f"it holds {label!r}", "give whole numbers from 1, or labels as text")
    return [str(label) for label in labels]
