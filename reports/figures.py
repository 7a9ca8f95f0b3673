"""The figures, each one IEEE column wide and legible in grey."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.document import SCHEME_NAMES
from system_model.units import Array
from verification.results.audit_results import Audit
from verification.results.claim_results import CostCurves, SolverGaps

STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "wipass",
}
# Okabe and Ito's palette, which survives colour blindness.
_COLOURS = ("#000000", "#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#D55E00", "#0072B2")
_MARKERS = "v^sDoP*"
_SWEEP_LABELS = {
    "sinr_db": "SINR target (dB)",
    "distance_m": "BS to relay distance (m)",
    "si_dbm": "Residual SI at the horn (dBm)",
}


def _axes(height: float = 2.7, legend_rows: int = 0) -> tuple[Figure, Axes]:
    """Fixed margins, which draw three times as fast as a computed layout."""
    figure = Figure(figsize=(3.5, height))
    bottom = 0.45 / height
    top = 1 - (0.1 + 0.16 * legend_rows) / height
    return figure, figure.add_axes((0.18, bottom, 0.79, top - bottom))


def _legend(figure: Figure, columns: int) -> None:
    figure.legend(loc="upper center", ncols=columns, columnspacing=0.9, handletextpad=0.4, borderaxespad=0.1)


def _numbers(values: Sequence[float | None]) -> Array:
    return np.array(values, float)


def sweep(audit: Audit, name: str) -> Figure:
    figure, axes = _axes(3.2, legend_rows=3)
    for (scheme, label), colour, marker in zip(SCHEME_NAMES.items(), _COLOURS, _MARKERS, strict=False):
        rows = [row for row in audit.sweeps if (row.sweep, row.scheme) == (name, scheme)]
        x = _numbers([row.value for row in rows])
        mean = _numbers([row.mean_w for row in rows])
        low = _numbers([row.ci_low_w for row in rows])
        high = _numbers([row.ci_high_w for row in rows])
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(x, mean, marker=marker, color=colour, label=label)
        # Table II's 20 dB row is also the point of the other sweeps at 50 m and -85 dBm.
        cells = [cell for cell in audit.cells if cell.scheme == scheme]
        baseline = {"distance_m": 50, "si_dbm": -85}.get(name)
        points = [(baseline or c.sinr_db, c.published) for c in cells if baseline is None or c.sinr_db == 20]
        axes.plot(*zip(*points, strict=True), marker, color=colour, fillstyle="none", markersize=7, markeredgewidth=0.7)
    axes.plot(
        [], [], "o", color="#555555", fillstyle="none", markersize=7, markeredgewidth=0.7, label="Open: published"
    )
    axes.set(yscale="log", xlabel=_SWEEP_LABELS[name], ylabel="Mean consumed power (W)")
    axes.minorticks_off()
    _legend(figure, 3)
    return figure


def gap_distribution(decades: dict[str, dict[int, int]], tolerance: float) -> Figure:
    """For each reference, the share of its gaps in each power of ten."""
    figure, axes = _axes(max(1.7, 0.75 + 0.33 * len(decades)))
    for row, (name, counts) in enumerate(decades.items()):
        powers = _numbers(list(counts))
        shares = _numbers(list(counts.values()))
        # A floor on the height keeps a lone outlier visible.
        heights = np.maximum(0.62 * shares / shares.max(initial=1), 0.04)
        colours = np.where(powers >= np.log10(tolerance) - 1e-9, "#D55E00", "#0072B2")
        axes.bar(powers, heights, 0.92, bottom=-row, align="edge", color=list(colours))
        axes.text(-17, 0.68 - row, f"{name} ({int(shares.sum()):,})", fontsize=7.5)
    axes.axvline(np.log10(tolerance), color="#D55E00", linestyle="--")
    axes.text(np.log10(tolerance) - 0.15, 0.68, "tolerance", color="#D55E00", ha="right", fontsize=7.5)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    axes.xaxis.set_major_formatter(lambda power, _: f"$10^{{{power:.0f}}}$")
    axes.set(
        yticks=[],
        ylim=(1 - len(decades), 1),
        xlabel="Size of the gap (zero at the far left)",
        ylabel="Share of cases",
    )
    axes.set_xlim(left=-17.3)
    return figure


def accuracy_and_time(solvers: list[SolverGaps], seconds: dict[str, float], tolerance: float) -> Figure:
    figure, axes = _axes(3.05, legend_rows=3)
    for solver, colour, marker in zip(solvers, _COLOURS, _MARKERS, strict=False):
        if solver.min is not None and solver.max is not None and solver.name in seconds:
            worst = max(abs(solver.min), abs(solver.max), 1e-17)
            axes.plot(seconds[solver.name], worst, marker, color=colour, markersize=6, label=solver.name)
    axes.axhline(tolerance, color="#D55E00", linestyle="--", label="tolerance")
    axes.set(xscale="log", yscale="log", xlabel="Time for one case (s)", ylabel="Largest gap")
    axes.minorticks_off()
    _legend(figure, 3)
    return figure


def topology(case: CostCurves) -> Figure:
    figure, axes = _axes(2.5, legend_rows=2)
    instance = case.instance
    axes.plot([0, instance["length"]], [0, 0], color="#999999", linewidth=3, label="waveguide")
    for user, colour in ((1, "#0072B2"), (2, "#E69F00")):
        axes.plot(
            instance[f"x{user}"],
            instance[f"y{user}"],
            "os"[user - 1],
            color=colour,
            markersize=6,
            label=f"user {user}",
        )
    for answer, marker, colour in zip(case.answers[:2], "x+", ("#D55E00", "#000000"), strict=False):
        if answer.x is not None:
            axes.plot(answer.x, 0, marker, color=colour, markersize=9, label=answer.solver)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.margins(0.08, 0.15)
    _legend(figure, 3)
    return figure


def cost_along(case: CostCurves) -> Figure:
    figure, axes = _axes(2.5, legend_rows=3 if len(case.answers) > 3 else 2)
    curves = {user: _numbers(values) for user, values in case.curves.items()}
    for (user, values), colour, style in zip(curves.items(), ("#0072B2", "#E69F00"), ("-", "--"), strict=False):
        axes.plot(_numbers(case.x), values, style, color=colour, label=f"user {user} strong" if user else "least power")
    if points := [(candidate.x, candidate.cost) for candidate in case.candidates]:
        axes.plot(*zip(*points, strict=True), ".", color="#555555", markersize=6, label="candidates")
    colours = ("#D55E00", "#000000", "#009E73", "#CC79A7", "#56B4E9")
    for answer, marker, colour in zip(case.answers, "x+sDo", colours, strict=False):
        label = answer.solver if answer.status == "optimal" else f"{answer.solver}: {answer.status}"
        at = _numbers([answer.x, answer.cost])
        axes.plot(*at, marker, color=colour, markersize=9 if marker in "x+" else 6, fillstyle="none", label=label)
    drawn = np.concatenate([*curves.values(), _numbers([answer.cost for answer in case.answers])])
    positive, unit = drawn[drawn > 0], "W"
    if not np.isfinite(drawn).any():
        axes.text(0.5, 0.5, "No position is feasible", ha="center", transform=axes.transAxes)
    if positive.size and positive.max() > 30 * positive.min():
        axes.set_yscale("log")
        axes.minorticks_off()
    else:
        # The unit goes in the label, where an offset above the axis would run into the legend.
        power = 3 * int(np.log10(positive.max()) // 3) if positive.size else 0
        unit = f"$10^{{{power}}}$ W" if power else unit
        axes.yaxis.set_major_formatter(lambda value, _: f"{value / 10.0**power:.6g}")
    axes.set(xlabel="Antenna position (m)", ylabel=f"Relay-path power ({unit})")
    _legend(figure, 3)
    return figure


def encoded(figure: Figure, kind: str) -> bytes:
    """Without time stamps, so that the same results give the same file."""
    buffer = io.BytesIO()
    with mpl.rc_context(STYLE):
        metadata = {
            "pdf": {"CreationDate": None},
            "svg": {"Date": None, "Creator": None},
            "png": {"Software": None},
        }[kind]
        figure.savefig(buffer, format=kind, dpi=300, metadata=metadata)
    return buffer.getvalue()
