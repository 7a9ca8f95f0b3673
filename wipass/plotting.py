"""One instance, drawn."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from system_model import equations, waveguide
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.tables import files
from system_model.tables.instance_table import read_instances
from system_model.tables.table_files import Table
from wipass.name_clash import require_ours
from wipass.publishing import Location, optional_path
from wipass.threads import one_thread_at_a_time

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = (".png", ".pdf", ".svg")


def _candidates(row: Instances) -> list[tuple[float, float]]:
    """Each candidate position for one antenna, with its relay-path power under the row's limits."""
    from closed_form import algorithm, allocation, extended_allocation, extended_position

    if row.extended[0]:
        x = np.unique(extended_position.candidates(row).x)
        copies = row.take(np.zeros(len(x), int))
        priced = extended_allocation.allocate(copies, x, waveguide.one_antenna_gains(copies, x))[0]
    else:
        found = algorithm.candidates(row)
        x = found.x[:, 0]
        copies = row.take(np.zeros(len(x), int))
        priced = allocation.allocate(copies, x, found.strong_user[:, 0])[0]
    return list(zip(x, equations.cost(copies, priced), strict=True))


@one_thread_at_a_time
def plot(table: Table, id: str | int | None = None, *, out: Location | None = None, force: bool = False) -> "Figure":
    """The geometry of the row with this id, or of the first, and its power against the antenna's position."""
    require_ours("closed_form", "reference_solvers", "reports")
    from closed_form import edge, optimum
    from reports import case_figures, figures
    from verification.cases.cost_curves import cost_curves

    if out is not None and Path(out).suffix.lower() not in _KINDS:
        raise InputError(f"{out}: cannot write a picture of this type; use {', '.join(_KINDS)}")
    files.require_apart([optional_path(out)], [table])
    ids, problem = read_instances(table)
    if not (rows := np.flatnonzero(ids == (ids[0] if id is None else str(id)))).size:
        raise InputError(f"--id {id}: no row has this id; the first are {', '.join(map(repr, ids[:3]))}")
    row = problem.take(rows)
    edge.warn_of_rows_on_it(f"the plot of {ids[rows[0]]!r:.40}", row)
    name = "design" if (row.several_antennas & ~row.on_slots)[0] else "optimum"
    figure = case_figures.side_by_side(cost_curves(row, {name: optimum.solve(row)}, _candidates(row)))
    if out is not None:
        files.write_new(Path(out), figures.encoded(figure, Path(out).suffix.lower()[1:]), force)
    return figure
