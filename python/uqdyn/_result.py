"""What a study gives."""

import html
import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import FilePath, text_of
from ._jobs import wait
from ._plot import draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Result:
    """The results of a study. Nothing is written until `save` is called."""

    tables: dict[str, dict[str, NDArray[Any]]]
    """Each CSV file by its name without `.csv`, as a dict of columns that `pandas.DataFrame` accepts."""
    summary: dict[str, Any]
    """The content of `summary.json`."""
    warnings: list[str]
    """The reasons to doubt the results."""

    def __init__(self, outcome: _core.Outcome) -> None:
        self.tables = {
            name: {column: _array(values) for column, values in table.items()}
            for name, table in outcome.tables().items()
        }
        self.summary = json.loads(outcome.summary())
        self.warnings = list(self.summary["warnings"])
        self._facts = outcome.facts()
        self._plots = outcome.plots()
        self._inputs = outcome.inputs
        # The files are made only when they are asked for, or when the result is pickled.
        self._source: _core.Outcome | dict[str, bytes] = outcome

    @property
    def plots(self) -> list[str]:
        """The names of the plots, which are those of the SVG files without `.svg`."""
        return list(self._plots)

    def file(self, name: str) -> bytes:
        """The content of one of the files that `save` writes, such as `report.html`."""
        names = [*self.summary["files"], "summary.json"]
        if name not in names:
            raise KeyError(f"the result has no such file; it has: {', '.join(names)}")
        return self._files(name)[name]

    def save(self, folder: FilePath) -> None:
        """Writes the files that the command would. A failure leaves earlier results as they were."""
        wait(_core.save(text_of("folder", folder), list(self._files().items()), self._inputs))

    def plot(self, name: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draws the report's plots on matplotlib, and returns the figure.

        Args:
            name: One of `plots`. Without it the first six are drawn, or the first alone on `ax`.
            ax: The axes to draw on, in place of a new figure.
        """
        if not self._plots or (name is not None and name not in self._plots):
            raise KeyError(f"the result has no such plot; it has: {', '.join(self._plots) or 'none'}")
        names = [name] if name else self.plots[: 6 if ax is None else 1]
        return draw([self._plots[own] for own in names], ax)

    def _files(self, name: str | None = None) -> dict[str, bytes]:
        return self._source if isinstance(self._source, dict) else dict(wait(self._source.files(name)))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_source": self._files()}

    def __repr__(self) -> str:
        facts = [*self._facts, ("Tables", ", ".join(self.tables)), *(("Warning", text) for text in self.warnings)]
        width = max(len(name) for name, _ in facts)
        return "\n".join(f"{name:{width}}  {value}" for name, value in facts)

    def _repr_html_(self) -> str:
        # In a frame, the report's styles stay out of the notebook.
        page = html.escape(self.file("report.html").decode())
        style = "width:100%;height:40em;border:0;background:white"
        return f'<iframe title="uqdyn report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ndarray):
        return values
    texts, repeats = values
    return np.repeat(np.array(texts, dtype=str), repeats)
