"""Draws a report's plots on matplotlib."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_DECADES = 12


def draw(plots: list[dict[str, Any]], ax: "Axes | None") -> "Figure":
    """One plot on `ax`, or else each on a row of a new figure."""
    if ax is not None:
        draw_one(plots[0], ax)
        return cast("Figure", ax.figure)
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    figure, rows = pyplot.subplots(len(plots), figsize=(8, 4 * len(plots)), squeeze=False, layout="constrained")
    for plot, row in zip(plots, rows, strict=True):
        draw_one(plot, row[0])
    return figure


def plain(text: str) -> str:
    """Users' names must not be read as formulas."""
    return text.replace("$", r"\$")


def draw_one(plot: dict[str, Any], ax: "Axes") -> None:
    for series in plot["series"]:
        draw_series(series, ax)
    ax.set(title=plain(plot["title"]), xlabel=plain(plot["labels"][0]), ylabel=plain(plot["labels"][1]))
    if plot["log"][0]:
        ax.set_xscale("log")
    if plot["log"][1] and ax.dataLim.ymax > 0:
        ax.set_yscale("log")
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, top / 10**MOST_DECADES), top)
    if plot["rows"]:
        ax.set_yticks(range(len(plot["rows"])), [plain(name) for name in plot["rows"]])
        ax.set_ylim(len(plot["rows"]) - 0.5, -0.5)
    if plot["to_scale"]:
        ax.set_aspect("equal")
        ax.set_axis_off()
    if any(series["label"] for series in plot["series"]):
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_series(series: dict[str, Any], ax: "Axes") -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    style = {"color": series["colour"], "label": plain(series["label"])}
    points = series["points"]
    if series["mark"] == "line":
        ax.plot(*points.T, linewidth=1.2, **style)
    elif series["mark"] == "dots":
        ax.plot(*points.T, ".", markersize=4 if len(points) < 500 else 1.5, **style)
    elif series["mark"] == "band":
        ax.fill(*np.concatenate([points, series["floor"][::-1]]).T, alpha=0.3, linewidth=0, **style)
    elif series["mark"] == "segments":
        ax.add_collection(LineCollection(points.reshape(-1, 2, 2), **style))
    else:
        boxes = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, y0, x1, y1 in points.reshape(-1, 4)]
        ax.add_collection(PolyCollection(boxes, alpha=0.5, linewidth=0, **style))
    ax.autoscale_view()
