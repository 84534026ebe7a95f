"""Bad input, and doubts about results."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any, NamedTuple

MOST_SHOWN = 50


class Fault(NamedTuple):
    """One piece of bad input."""

    place: str
    """A key such as `frf.responses[2]`, whose items count from 1, or a file and its line."""
    cause: str
    """What is wrong."""
    remedy: str
    """What to do about it."""

    def __str__(self) -> str:
        return f"{self.place}: {self.cause} ({self.remedy})"


class InputError(ValueError):
    """The input is bad. `faults` lists all that was found."""

    def __init__(self, faults: Iterable[tuple[str, str, str]]) -> None:
        self.faults = [Fault(*fault) for fault in faults]
        lines = [str(fault) for fault in self.faults[:MOST_SHOWN]]
        if len(self.faults) > MOST_SHOWN:
            lines.append(f"and {len(self.faults) - MOST_SHOWN} more faults")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.faults,), self.__dict__


class StudyWarning(UserWarning):
    """A reason to doubt a result, or something that had to be assumed."""


def refusal(place: str, cause: str, remedy: str) -> InputError:
    return InputError([(place, cause, remedy)])


def warn(messages: Iterable[str]) -> None:
    """Lays warnings at the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, StudyWarning, stacklevel=level)
