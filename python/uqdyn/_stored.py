"""What fitted models share: each is the text of its file."""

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
        target = Path(path)
        temporary = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            temporary.write_bytes(self._as_file())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)

    def _root(self) -> dict[str, Any]:
        """Empty if the text is no JSON object, which the compiled reader then explains."""
        try:
            root = json.loads(self._text)
        except (ValueError, RecursionError):
            return {}
        return root if isinstance(root, dict) else {}

    def _as_file(self) -> bytes:
        return self._text.encode()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._text, self.result)

    def _repr_html_(self) -> str | None:
        return None if self.result is None else self.result._repr_html_()
