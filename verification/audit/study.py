"""The sweeps, the audit, the rival explanations and the fairness results, as one record."""

from collections.abc import Callable

import numpy as np

from system_model.setup import STATED, Setup
from system_model.units import Array
from verification.audit import fairness, rivals, sampling, verdicts
from verification.audit.published import FIGURES, ORDERINGS
from verification.audit.simulation import SCHEMES, Simulation, sweep_points
from verification.results import FAIL, INCONCLUSIVE, NOT_REPRODUCED, PASS, REPRODUCED, Record

MOST_TOPOLOGIES = 200_000
_FEWEST_TO_JUDGE = 200


def _sweep_row(key: sampling.Key, scheme: str, values: Array) -> Record:
    # A 95 % normal interval on the log scale, which stays positive under a heavy tail.
    mean = values.mean()
    factor = np.exp(1.96 * values.std(ddof=1) / np.sqrt(len(values)) / mean)
    row = {"sweep": key[0], "value": key[1], "scheme": scheme, "mean_w": mean}
    row |= {"ci_low_w": mean / factor, "ci_high_w": mean * factor, "median_w": np.median(values)}
    return row | {"top_share": sampling.top_share(values)}


def _dominated(sweeps: list[Record]) -> dict[str, float]:
    shares = {scheme: max(row["top_share"] for row in sweeps if row["scheme"] == scheme) for scheme in SCHEMES}
    return {scheme: share for scheme, share in shares.items() if share > sampling.DOMINATED}


def study(
    setup: Setup, count: int, seed: int, progress: Callable[[int, int], None] = lambda done, total: None
) -> Record:
    simulation, points = Simulation(setup, count, seed), sweep_points(setup)
    powers = {}
    for key, at in points.items():
        powers[key] = simulation.powers(at)
        # The rival explanations and the fairness studies take about as long again.
        progress(len(powers), 2 * len(points))
    sweeps = [_sweep_row(key, *column) for key in powers for column in zip(SCHEMES, powers[key], strict=True)]
    means, dominated = sampling.resample(powers, setup.paper_topologies, seed), _dominated(sweeps)

    cells = verdicts.cells(means)
    statements = [verdicts.statement(claim, means) for claim in (*FIGURES, *ORDERINGS)]
    heavy = "A few samples dominate a mean behind this, so its interval cannot refute the paper."
    cells = [verdicts.withheld([c], heavy, True)[0] if c["scheme"] in dominated else c for c in cells]
    for index, record in enumerate(statements):
        if set(dominated) - {"direct"} or (dominated and "direct" in record["id"]):
            statements[index] = verdicts.withheld([record], heavy, only_misfits=True)[0]
    changed = [entry["name"] for entry in setup.described() if entry["changed"] and entry["origin"] == STATED]
    if changed or count < _FEWEST_TO_JUDGE:
        reason = f"The set-up departs from the paper's in {', '.join(changed)}." if changed else "Too few topologies."
        cells, statements = verdicts.withheld(cells, reason), verdicts.withheld(statements, reason)

    unexplained = any(record["verdict"] == NOT_REPRODUCED for record in cells)
    found = {record["verdict"] for record in (*cells, *statements)}
    return {
        # What the audit adds to a run's verdict under --strict.
        "verdict": FAIL if NOT_REPRODUCED in found else PASS if REPRODUCED in found else INCONCLUSIVE,
        "topologies": count,
        "paper_topologies": setup.paper_topologies,
        "level": sampling.LEVEL,
        "setup": setup.described(),
        "sweeps": sweeps,
        "warnings": [
            f"{scheme}: the top 1 % of samples make up to {100 * share:.0f} % of a mean; prefer the median"
            for scheme, share in dominated.items()
        ],
        "cells": cells,
        "statements": statements,
        "rivals": rivals.compare_rivals(simulation) if unexplained else [],
        "oma": fairness.oma_variants(simulation),
        "zf": fairness.price_of_zf(simulation),
    }
