"""One instance, drawn."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from system_model.errors import InputError
from system_model.problems import DEFAULT_PROBLEM, problem_named
from system_model.tables import files
from system_model.tables.instance_table import read_instances
from system_model.tables.table_files import Table
from wipass.name_clash import require_ours
from wipass.publishing import Location, optional_path
from wipass.threads import one_thread_at_a_time

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = (".png", ".pdf", ".svg")


@one_thread_at_a_time
def plot(
    table: Table,
    id: str | int | None = None,
    *,
    out: Location | None = None,
    force: bool = False,
    problem: str = DEFAULT_PROBLEM,
) -> "Figure":
    """The geometry of the row with this id, or of the first, and its power against the antenna's position."""
    require_ours("closed_form", "reference_solvers", "reports")
    from closed_form import edge, optimum
    from reports import case_figures, figures
    from verification.cases.cost_curves import cost_curves

    if out is not None and Path(out).suffix.lower() not in _KINDS:
        raise InputError(f"{out}: cannot write a picture of this type; use {', '.join(_KINDS)}")
    files.require_apart([optional_path(out)], [table])
    ids, instances = read_instances(table, problem_named(problem))
    if not (rows := np.flatnonzero(ids == (ids[0] if id is None else str(id)))).size:
        raise InputError(f"--id {id}: no row has this id; the first are {', '.join(map(repr, ids[:3]))}")
    row = instances.take(rows)
    edge.warn_of_rows_on_it(f"the plot of {ids[rows[0]]!r:.40}", row)
    name = "design" if row.free_antennas[0] else "optimum"
    figure = case_figures.side_by_side(cost_curves(row, {name: optimum.solve(row)}, optimum.candidates(row)))
    if out is not None:
        files.write_new(Path(out), figures.encoded(figure, Path(out).suffix.lower()[1:]), force)
    return figure
