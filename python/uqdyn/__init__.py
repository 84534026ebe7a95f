"""Uncertainty quantification for structural dynamics.

`run` takes any study, as a path or as a dict that may hold NumPy arrays, SciPy matrices and pandas frames.
The other functions are short ways to the usual jobs.

**Rows count from 1**, as in a study file and in finite-element codes: row `i` of an array is DOF `i + 1`.
"""

from ._chaos import Chaos, chaos
from ._core import VERSION as __version__
from ._errors import Fault, InputError, StudyWarning
from ._files import Contents, Function, Matrix, Mode, Record, read
from ._methods import random_matrices, spectrum
from ._modal import Modes, frf, modes
from ._result import Result
from ._run import run
from ._vine import Vine, vine

__all__ = [
    "Chaos",
    "Contents",
    "Fault",
    "Function",
    "InputError",
    "Matrix",
    "Mode",
    "Modes",
    "Record",
    "Result",
    "StudyWarning",
    "Vine",
    "__version__",
    "chaos",
    "frf",
    "modes",
    "random_matrices",
    "read",
    "run",
    "spectrum",
    "vine",
]

# Tracebacks and pickles then name the public place, which later releases keep.
for _public in (Chaos, Contents, Fault, Function, InputError, Matrix, Mode, Modes, Record, Result, StudyWarning, Vine):
    _public.__module__ = __name__
