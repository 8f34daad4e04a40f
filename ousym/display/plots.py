"""Matplotlib pictures. Floats are good enough for these."""

from collections.abc import Callable, Sequence
from numbers import Integral
from reprlib import repr as short
from typing import Any

import sympy

from ousym.display import sympy_printers
from ousym.errors import InputError
from ousym.extras import require

_SAMPLES = 161


def _new_axes(columns: int = 1) -> Any:
    pyplot = require("matplotlib.pyplot", "Plotting")
    return pyplot.subplots(1, columns, figsize=(4.8 * columns, 3.8), layout="constrained")[1]


def grid(
    variables: Sequence[sympy.Symbol],
    plane: Any,
    at: Sequence[float],
    ranges: Any,
    default_range: Callable[[int], tuple[float, float]],
) -> tuple[list[int], Any]:
    """Return the positions of the one or two variables that vary, and the points to draw."""
    require("matplotlib", "Plotting")
    numpy = require("numpy", "Plotting")
    axes = _positions(variables, plane)
    try:
        given = list(map(default_range, axes)) if ranges is None else ranges
        ends = numpy.broadcast_to(numpy.asarray(given, float), (len(axes), 2))
    except (TypeError, ValueError):
        raise InputError(f"ranges is {short(ranges)}. Give (low, high) for each axis.") from None
    grids = numpy.meshgrid(*(numpy.linspace(low, high, _SAMPLES) for low, high in ends))
    points = numpy.tile(at, (*grids[0].shape, 1))
    points[..., axes] = numpy.stack(grids, -1)
    return axes, points


def plot_function(
    name: str, grids: dict[sympy.Symbol, Any], values: Any, is_bounded: bool, ax: Any
) -> Any:
    """Draw a curve over the grid of one variable, or contours over that of two."""
    numpy = require("numpy", "Plotting")
    parts = {f"${name}$": values}
    if numpy.iscomplexobj(values):
        parts = {f"Re ${name}$": values.real, f"Im ${name}$": values.imag}
    labels = list(map(_axis_label, grids))
    coordinates = list(grids.values())
    if len(grids) == 1:
        ax = _new_axes() if ax is None else ax
        return _curves(coordinates[0], parts, labels[0], f"${name}$", ax)
    ax = _new_axes(len(parts)) if ax is None else ax
    # A polynomial is largest in the corners, which would wash out all the rest.
    _contours(coordinates, parts, labels, list(numpy.ravel(ax)), 1 if is_bounded else 0.9)
    return ax


def _axis_label(variable: sympy.Symbol) -> str:
    """Typeset a name of known letters. Any other stays text, which Matplotlib must not parse."""
    if tex := sympy_printers.typeset(variable.name):
        return f"${tex}$"
    return sympy_printers.text(variable).replace("$", r"\$")


def _curves(abscissae: Any, parts: dict[str, Any], xlabel: str, ylabel: str, ax: Any) -> Any:
    for label, values in parts.items():
        ax.plot(abscissae, values, label=label)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if len(parts) > 1:
        ax.legend()
    return ax


def _contours(
    grids: Any, parts: dict[str, Any], labels: Sequence[str], panels: list[Any], share: float
) -> None:
    """Draw each part in a panel, with colours that span that share of its values."""
    numpy = require("numpy", "Plotting")
    for panel, (title, values) in zip(panels, parts.items(), strict=False):
        reach = numpy.quantile(numpy.nan_to_num(abs(values), posinf=0), share) or 1.0
        levels = require("matplotlib.ticker", "Plotting").MaxNLocator(20, symmetric=True)
        filled = panel.contourf(
            *grids, values, levels.tick_values(-reach, reach), cmap="RdBu_r", extend="both"
        )
        panel.figure.colorbar(filled, ax=panel)
        panel.set(xlabel=labels[0], ylabel=labels[1], title=title)
    if len(panels) < len(parts):
        (real, _), (imaginary, values) = parts.items()
        panels[0].contour(*grids, values, 9, colors="black", linewidths=0.7)
        panels[0].set_title(f"{real} (colours), {imaginary} (lines)")


def _positions(variables: Sequence[sympy.Symbol], plane: Any) -> list[int]:
    """Find the variables that the user gave as ``plane``, by name or by position."""
    if plane is None:
        return list(range(min(2, len(variables))))
    names = [variable.name for variable in variables]
    given = list(plane) if isinstance(plane, list | tuple) else [plane]
    positions = [
        int(axis) if isinstance(axis, Integral) else [*names, str(axis)].index(str(axis))
        for axis in given
    ]
    if len(positions) not in (1, 2) or len(set(positions) & set(range(len(names)))) < len(given):
        raise InputError(
            f"The plane is {short(plane)}. Give one or two different variables of "
            f"{short(names)}, or their positions from 0."
        )
    return positions


def plot_spectrum(points: Sequence[complex], multiplicities: Sequence[int], ax: Any) -> Any:
    ax = _new_axes() if ax is None else ax
    ax.axhline(0, color="0.85", zorder=0)
    ax.scatter([point.real for point in points], [point.imag for point in points], s=22)
    for point, multiplicity in zip(points, multiplicities, strict=True):
        if multiplicity > 1:
            place = (point.real, point.imag)
            ax.annotate(f"×{multiplicity}", place, (4, 4), textcoords="offset points", fontsize=8)
    ax.locator_params(nbins=6)
    ax.set(xlabel=r"Re $\mu$", ylabel=r"Im $\mu$")
    return ax


def plot_pattern(places: Sequence[tuple[int, int]], size: int, ax: Any) -> Any:
    ax = _new_axes() if ax is None else ax
    rows, columns = ([place[k] for place in places] for k in range(2))
    width = max(0.3, 150 / size, min(1, 800 / size))
    ax.plot(columns, rows, "s", markersize=width, markeredgewidth=0, rasterized=True)
    share = f"{100 * len(places) / size**2:.2g}%" if len(places) < size**2 else "all"
    ax.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5), aspect="equal")
    ax.locator_params(nbins=5, integer=True)
    ax.set(xlabel="column", ylabel="row", title=f"{size:,} × {size:,}, {share} nonzero")
    return ax
