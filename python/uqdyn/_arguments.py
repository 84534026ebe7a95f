"""Checks on the arguments that users give."""

import math
import numbers
import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import refusal

Floats = NDArray[np.float64]
FilePath = str | os.PathLike[str]

MOST_THREADS = 1024

MOST_VALUES = 500_000_000
"""The largest array that is made, which takes 4 GB."""


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise refusal(name, f"it is {value!r}", f"give a whole number from {least} to {most}")
    return int(value)


def seed_of(seed: Any) -> int:
    return whole("seed", seed, 0, 2**64 - 1)


def threads_of(threads: Any) -> int | None:
    return None if threads is None else whole("threads", threads, 1, MOST_THREADS)


def samples_of(samples: Any, width: int) -> int:
    """A number of samples whose rows of this width fit in memory."""
    return whole("samples", samples, 1, max(MOST_VALUES // max(width, 1), 1))


def is_finite(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def real(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not is_finite(value):
        raise refusal(name, f"it is {value!r}", "give a finite, real number")
    return float(value)


def text_of(name: str, value: Any) -> str:
    """Text, or a path as text."""
    if not isinstance(value, str | os.PathLike):
        raise refusal(name, f"it is of type {type(value).__name__}", "give a path")
    text = os.fsdecode(value)
    try:
        text.encode()
    except UnicodeEncodeError:
        raise refusal(name, f"{text!a} is not valid Unicode", "rename it") from None
    return text


def floats(name: str, values: Any) -> Floats:
    """Real, finite values of any type and layout, as doubles."""
    if np.ma.is_masked(values):
        raise refusal(name, "the array has masked values", "fill them in, or leave their rows out")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise refusal(name, f"it is no array: {error}", "give rows of equal length") from None
    if array.dtype.kind == "c":
        remedy = "give the real part of a matrix, or the modulus of a measured response"
        raise refusal(name, "the values are complex", remedy)
    if array.dtype.kind not in "iuf":
        raise refusal(name, f"the values are of type {array.dtype}", "give real numbers")
    if array.size > MOST_VALUES:
        raise refusal(name, f"the array has over {MOST_VALUES} values", "give a matrix as a sparse one")
    with np.errstate(over="ignore"):
        doubles = np.require(array, np.float64, ["A", "E"])
    if not np.isfinite(doubles).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(doubles)))[0]
        raise not_finite(name, np.atleast_1d(doubles)[tuple(index)], index.tolist())
    return doubles


def not_finite(name: str, value: float, index: list[int]) -> Exception:
    shown = "NaN" if math.isnan(value) else "infinite"
    return refusal(name, f"the value at index {index} is {shown}", "every value must be finite")


def is_pandas(value: Any, kind: str) -> bool:
    """pandas is not imported here: a value can only be of it if the user has done so."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def columns_of_frame(frame: Any) -> list[tuple[Any, Any]]:
    """An index that has a name comes first, as a column."""
    named = [(name, frame.index.get_level_values(name)) for name in frame.index.names if name is not None]
    return [
        (name, column.to_numpy()) for name, column in [*(own for own in named if own[0] not in frame), *frame.items()]
    ]


def columns_of(name: str, points: Any, names: list[str]) -> Floats:
    """A row for each point, from an array in the order of `names`, or from columns under those names."""
    if is_pandas(points, "DataFrame"):
        is_plain = list(points.columns) == list(range(len(names)))
        points = points.to_numpy() if is_plain else dict(columns_of_frame(points))
    if hasattr(points, "keys"):
        # A table's reader trims the names, and a mark of a comment before the first.
        own = {str(key).strip(" #"): key for key in points.keys()} | {str(key): key for key in points.keys()}
        if missing := [wanted for wanted in names if wanted not in own]:
            raise refusal(name, f'there is no column "{missing[0]}"', f"give {', '.join(names)}")
        columns = [floats(f"{name}.{wanted}", points[own[wanted]]) for wanted in names]
        if len({column.shape for column in columns if column.ndim}) > 1 or any(column.ndim > 1 for column in columns):
            raise refusal(name, "the columns differ in shape", "give each a value for every point, or a single one")
        return np.stack(np.broadcast_arrays(*columns), axis=-1)
    array = floats(name, points)
    if array.ndim not in (1, 2) or array.shape[-1] != len(names):
        raise refusal(name, f"the array has the shape {array.shape}", f"give a column for each of {', '.join(names)}")
    return array
