"""Brings a study to the few plain types that the compiled part takes. It knows no key."""

import io
import numbers
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._arguments import columns_of_frame, floats, is_pandas, not_finite, real, text_of
from ._errors import Fault, InputError, refusal

MOST_NESTED = 16
MOST_ROWS = 20_000_000


class Converter:
    """Goes on after a fault, so that `faults` has them all."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def convert(self, value: Any, key: str, depth: int = 0) -> Any:
        if depth > MOST_NESTED:
            raise RecursionError
        try:
            return self._convert(value, key, depth)
        except InputError as error:
            self.faults += [fault._replace(place=key) for fault in error.faults]
            return []
        except RecursionError:
            if depth:
                raise
            raise refusal(key or "the study", "it holds itself, or is nested too deeply", "check it") from None

    def _convert(self, value: Any, key: str, depth: int) -> Any:
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, str | os.PathLike):
            return text_of(key, value)
        if isinstance(value, bytes):
            return value
        if isinstance(value, numbers.Integral):
            if not -(2**63) <= int(value) < 2**64:
                raise refusal(key, "the number is too large", "correct it")
            return int(value)
        if isinstance(value, numbers.Number):
            return real(key, value)
        if hasattr(type(value), "_in_study"):
            return self._convert(value._in_study(), key, depth)
        if is_sparse(value):
            return sparse(key, value)
        if is_pandas(value, "Series") and any(value.index.names):
            return self._frame(value.to_frame(value.name or "value"), key, depth)
        if is_pandas(value, "DataFrame"):
            return self._frame(value, key, depth)
        if isinstance(value, Mapping):
            return self._table(list(value.items()), key, depth)
        if hasattr(value, "__array__"):
            return self._array(value, key, depth)
        if isinstance(value, Sequence):
            return [self.convert(item, f"{key}[{number}]", depth + 1) for number, item in enumerate(value, 1)]
        raise refusal(key, f"a study cannot hold a {type(value).__name__}", "give a number, text, a list or an array")

    def _table(self, entries: list[tuple[Any, Any]], key: str, depth: int) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for raw_name, value in entries:
            name = text_of(key, str(raw_name))
            if name in table:
                raise refusal(key, f'the name "{name}" comes twice', "give each its own")
            if value is not None:
                table[name] = self.convert(value, f"{key}.{name}" if key else name, depth + 1)
        return table

    def _frame(self, frame: Any, key: str, depth: int) -> Any:
        if list(frame.columns) == list(range(frame.shape[1])) and not any(frame.index.names):
            if (
                sorted(frame.index, key=str) == sorted(frame.columns, key=str)
                and not frame.index.is_monotonic_increasing
            ):
                raise refusal(key, "the frame's rows are not in the order of its columns", "sort its index")
            return self._array(frame.to_numpy(), key, depth)
        if len(frame) > 1 and set(frame.index) == set(frame.columns):
            remedy = "give `.to_numpy()` of frames that are in one order, and a model's labels as `dofs`"
            raise refusal(key, "the labels of a matrix in a frame cannot be used", remedy)
        return self._table(columns_of_frame(frame), key, depth)

    def _array(self, value: Any, key: str, depth: int) -> Any:
        array = np.asanyarray(value)
        if array.dtype.kind in "OUTb" or (array.ndim == 0 and array.dtype.kind in "iuf"):
            return self._convert(array.tolist(), key, depth + 1)
        if array.dtype.names:
            return self._table([(name, array[name]) for name in array.dtype.names], key, depth)
        doubles = floats(key, array)
        if doubles.ndim > 2:
            stored = io.BytesIO()
            np.save(stored, doubles)
            return stored.getvalue()
        return doubles[:, None] if doubles.ndim == 1 else doubles


def is_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def sparse(key: str, matrix: Any) -> Any:
    if matrix.ndim != 2:
        raise refusal(key, "a sparse array must have two dimensions", "give a vector as a NumPy array")
    if max(matrix.shape) > MOST_ROWS:
        raise refusal(key, f"the matrix has over {MOST_ROWS} rows or columns", "reduce the model")
    compressed = matrix if matrix.format in ("csr", "csc") else matrix.tocsr()
    if compressed.dtype.kind in "iuf" and matrix.shape[0] == matrix.shape[1]:
        # A view spares the copy of SciPy's usual indices; a negative one becomes too large, and is refused.
        indices = compressed.indices
        indices = (
            indices.view(np.uint32) if indices.dtype == np.int32 else np.clip(indices, -1, 2**31).astype(np.uint32)
        )
        parts = (compressed.indptr.astype(np.uintp), indices, compressed.data.astype(np.float64, copy=False))
        starts, indices, values = (np.require(part, requirements=["C", "A"]) for part in parts)
        if (symmetric := _core.Sparse.symmetric(starts, indices, values)) is not None:
            return symmetric
    return general(key, compressed)


def general(key: str, compressed: Any) -> Any:
    try:
        checked = compressed.copy()
        checked.check_format()
    except ValueError as error:
        raise refusal(key, f"the sparse matrix is unsound: {error}", "build it again") from None
    entries = checked.tocoo()
    if entries.dtype.kind == "f" and not np.isfinite(entries.data).all():
        at = int(np.argmin(np.isfinite(entries.data)))
        raise not_finite(key, entries.data[at], [int(entries.row[at]), int(entries.col[at])])
    values = np.ascontiguousarray(floats(key, entries.data))
    return _core.Sparse.general(entries.shape, entries.row.astype(np.uintp), entries.col.astype(np.uintp), values)
