"""What fitted models share: each is the text of its file."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from ._arguments import FilePath, text_of
from ._errors import InputError, refusal
from ._result import Result

Model = TypeVar("Model", bound="Stored")


class Stored:
    result: Result | None
    """The study that fitted it, with its tables and report; `None` if it was loaded."""

    def __init__(self, text: str, result: Result | None = None) -> None:
        if not isinstance(text, str):
            name = type(self).__name__
            raise refusal(name, "it is not made by a call", f"use `uqdyn.{name.lower()}` or `{name}.load`")
        self._text = text
        self.result = result

    @classmethod
    def load(cls: type[Model], path: FilePath) -> Model:
        """Reads what `save` or the command has written."""
        name = text_of("path", path)
        try:
            return cls(Path(name).read_text(encoding="utf-8-sig"))
        except InputError as error:
            raise InputError(fault._replace(place=name) for fault in error.faults) from None
        except (OSError, UnicodeDecodeError) as error:
            raise refusal(name, f"cannot read it: {error}", "check the path") from None

    def save(self, path: FilePath) -> None:
        """Writes it as JSON, with the version of its format. A failure leaves an earlier file as it was."""
        target = Path(text_of("path", path))
        temporary = target.parent / f".{target.name}.{os.getpid()}.part"
        try:
            temporary.write_bytes(self._in_study())
            temporary.replace(target)
        except OSError as error:
            with contextlib.suppress(OSError):
                temporary.unlink()
            raise refusal(
                str(target), f"cannot write it: {error.strerror}", "name a file in a folder that exists"
            ) from None

    def _root(self) -> dict[str, Any]:
        """Empty if the text is no JSON object, which the compiled reader then explains."""
        try:
            root = json.loads(self._text)
        except (ValueError, RecursionError):
            return {}
        return root if isinstance(root, dict) else {}

    def _in_study(self) -> bytes:
        return self._text.encode()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._text, self.result), {name: own for name, own in vars(self).items() if name == "runs"}

    def _repr_html_(self) -> str | None:
        return None if self.result is None else self.result._repr_html_()
