"""Calls a user's function on the rows of a design."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._arguments import Floats
from ._jobs import Bar


def solve(solver: Callable[..., Any], design: dict[str, Floats], vectorized: bool, progress: bool) -> dict[str, Floats]:
    """The design's columns, and then the outputs'."""
    count = len(next(iter(design.values())))
    if vectorized:
        return solve_at_once(solver, design, count)

    rows: list[dict[str, Any]] = []
    bar = Bar(progress, "runs")
    try:
        for run in range(count):
            bar.show(run, count)
            inputs = {name: float(column[run]) for name, column in design.items()}
            try:
                row: dict[str, Any] = {**inputs, **named(solver(**inputs), design, ())}
                if not np.isfinite(list(row.values())).all():
                    raise ValueError("an output is not finite")
                if rows and row.keys() != rows[0].keys():
                    raise ValueError("its outputs are not those of the first run")
            except Exception as error:
                raise failure(error, f"run {run + 1} of {count}", inputs, rows) from error
            rows.append(row)
    except KeyboardInterrupt as interrupt:
        interrupt.runs = columns(rows)  # type: ignore[attr-defined]
        raise
    finally:
        bar.clear()
    return columns(rows)


def solve_at_once(solver: Callable[..., Any], design: dict[str, Floats], count: int) -> dict[str, Floats]:
    try:
        # The solver may change its arguments.
        returned = solver(**{name: column.copy() for name, column in design.items()})
        if isinstance(returned, np.ndarray) and returned.ndim == 2 and returned.shape[0] == count != returned.shape[1]:
            returned = returned.T
        outputs = named(returned, design, (count,))
    except Exception as error:
        raise failure(error, f"the call for all {count} runs", {}, []) from error
    table = {**design, **outputs}
    is_sound = np.isfinite(list(outputs.values())).all(axis=0)
    if not is_sound.all():
        run = int(np.argmin(is_sound))
        inputs = {name: float(column[run]) for name, column in design.items()}
        done = [{name: column[at] for name, column in table.items()} for at in np.flatnonzero(is_sound)]
        raise failure(ValueError("an output is not finite"), f"run {run + 1} of {count}", inputs, done)
    return table


def named(returned: Any, inputs: Mapping[str, Any], shape: tuple[int, ...]) -> dict[str, Floats]:
    if not hasattr(returned, "items"):
        values = reals(returned)
        several = {f"y{number}": own for number, own in enumerate(np.atleast_1d(values), 1)}
        returned = {"y": values} if values.ndim <= len(shape) else several
    outputs = {str(name): reals(value) for name, value in returned.items()}
    for name, value in outputs.items():
        if name in inputs:
            raise ValueError(f'the output "{name}" has the name of an input; return a dict with other names')
        if value.shape != shape:
            raise ValueError(f'the output "{name}" has the shape {value.shape}, in place of {shape}')
    return outputs


def reals(value: Any) -> Floats:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"it gave {value!r:.60}, in place of real numbers")
    return array.astype(np.float64)


def columns(rows: list[dict[str, Any]]) -> dict[str, Floats]:
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def failure(error: Exception, run: str, inputs: dict[str, float], done: list[dict[str, Any]]) -> RuntimeError:
    shown = ", ".join(f"{name}={value!r}" for name, value in inputs.items())
    reported = RuntimeError(f"{run} failed{' at ' if inputs else ''}{shown}: {type(error).__name__}: {error}")
    reported.runs = columns(done)  # type: ignore[attr-defined]
    return reported
