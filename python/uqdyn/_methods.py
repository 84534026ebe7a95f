"""Methods that need no study."""

import os
from typing import Any

import numpy as np

from . import _core
from ._arguments import Floats, floats, real, samples_of, seed_of, text_of, whole
from ._convert import is_sparse
from ._errors import refusal
from ._files import Record
from ._jobs import wait

MOST_RANDOM_ROWS = 5000


def spectrum(
    record: Any, periods: Any, *, dt: float | None = None, unit: str | None = None, damping: float = 0.05
) -> Floats:
    """The pseudo-acceleration of an oscillator at each period, with its free vibration after the record.

    Args:
        record: A file, a `Record`, or an array of accelerations. The spectrum is in m/s², but that of an array
            is in the array's own unit.
        periods: In seconds.
        dt: The step of time, for an array or for a file that does not state one.
        unit: Such as `"g"`, for a file that does not state one.
        damping: The share of critical damping.
    """
    step = None if dt is None else real("dt", dt)
    if isinstance(record, str | os.PathLike):
        stated = None if unit is None else text_of("unit", str(unit))
        record = Record(**wait(_core.record(text_of("record", record), stated, step)))
    elif unit is not None:
        raise refusal("unit", "only a file takes a unit", "leave it out: the spectrum has the unit of the values")
    is_si = isinstance(record, Record)
    if is_si and step is not None and not np.isclose(step, record.dt, rtol=1e-6, atol=0):
        raise refusal("dt", f"the record's own step is {record.dt}", "leave `dt` out")
    step = record.dt if is_si else step
    if step is None:
        raise refusal("dt", "an array needs its step of time", "give `dt` in seconds")
    acceleration = np.squeeze(floats("record", record.acceleration if is_si else record))
    if acceleration.ndim != 1:
        raise refusal("record", f"the array has the shape {acceleration.shape}", "give the accelerations alone")
    wanted = floats("periods", periods)
    job = _core.spectrum(acceleration.tolist(), step, wanted.ravel().tolist(), real("damping", damping), is_si)
    return np.reshape(wait(job), wanted.shape)


def random_matrices(mean: Any, dispersion: float, samples: int, *, seed: int = 0) -> Floats:
    """Draws of Soize's random matrix around a mean, in an array of the shape `(samples, n, n)`.

    Args:
        mean: A symmetric, positive semi-definite matrix. Every draw keeps its null space, such as the rigid-body
            motions of a free stiffness.
        dispersion: From 0 to below `sqrt((r + 1) / (r + 5))`, for a mean of rank `r`.
        samples: The number of draws. Draw `i` depends on the seed and `i` alone.
    """
    if is_sparse(mean):
        whole("the number of rows of `mean`", max(mean.shape), 1, MOST_RANDOM_ROWS)
        mean = mean.toarray()
    matrix = floats("mean", mean)
    if matrix.ndim != 2:
        raise refusal("mean", f"the array has the shape {matrix.shape}", "give a square matrix")
    whole("the number of rows of `mean`", max(matrix.shape), 1, MOST_RANDOM_ROWS)
    job = _core.random_matrices(matrix, real("dispersion", dispersion), samples_of(samples, matrix.size), seed_of(seed))
    draws: Floats = wait(job)
    return draws
