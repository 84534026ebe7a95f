"""Runs a study."""

import sys
from collections.abc import Mapping
from typing import Any

from . import _core
from ._arguments import FilePath, seed_of, text_of, threads_of, whole
from ._convert import Converter
from ._errors import Fault, InputError, warn
from ._jobs import wait
from ._result import Result


def run(
    study: FilePath | Mapping[str, Any],
    out: FilePath | None = None,
    seed: int | None = None,
    samples: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Runs any study, and gives the same numbers as `uqdyn run`.

    **Rows count from 1**, as in a study file: row `i` of an array is DOF `i + 1`.

    Args:
        study: The path of a study file, or a dict with its keys. In place of a file's name, a dict may hold a
            NumPy array, a SciPy sparse matrix, a dict of columns or a pandas frame. A key whose value is `None` is
            left out, and `version` is 1 unless given.
        out: A folder for the files of the results. Without it, nothing is written.
        seed: In place of the study's.
        samples: In place of the study's.
        threads: All cores by default. The results do not depend on it.
        progress: Whether a long run shows a bar, in a terminal or a notebook.

    Raises:
        InputError: With every fault of the study.
    """
    job = _core.run(
        converted(study) if isinstance(study, Mapping) else text_of("study", study),
        None if out is None else text_of("out", out),
        None if seed is None else seed_of(seed),
        None if samples is None else whole("samples", samples, 1, sys.maxsize),
        threads_of(threads),
    )
    result = Result(wait(job, progress))
    if out is not None:
        result.save(out)
    warn(result.warnings)
    return result


def converted(study: Mapping[str, Any]) -> dict[str, Any]:
    converter = Converter()
    plain: dict[str, Any] = converter.convert(
        {**study, "version": 1 if study.get("version") is None else study["version"]}, ""
    )
    if converter.faults:
        raise InputError(converter.faults + other_faults(plain or {}, converter.faults))
    return plain


def other_faults(plain: dict[str, Any], known: list[Fault]) -> list[Fault]:
    """Those of the rest of a study, some of whose values could not be converted."""

    def follows_from_known(fault: Fault) -> bool:
        place = fault.place.split(", row ")[0]
        return any(f"{own.place}.".startswith((f"{place}.", f"{place}[")) for own in known)

    try:
        wait(_core.check(plain))
    except InputError as error:
        return [fault for fault in error.faults if not follows_from_known(fault)]
    return []
