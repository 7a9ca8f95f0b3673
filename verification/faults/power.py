"""Which check catches which planted fault, and how soon, beside what the paper's own topologies would catch."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from system_model.instances import Instances
from system_model.solutions import Solutions
from verification import families
from verification.check import cases
from verification.check.judge import judge
from verification.check.replies import CRASH, Reply, Trouble, collected
from verification.faults.catalogue import CORRECT, FAULTS, Variant
from verification.results import FAIL, INCONCLUSIVE, PASS, Record
from verification.tolerance import TOLERANCES

PAPER_TOPOLOGIES = 1000
_BATCH = 250


def _reply(variant: Variant, instance: dict[str, float]) -> Reply:
    try:
        return variant.solver({name: float(value) for name, value in instance.items()})
    except Exception as error:
        return Trouble(CRASH, repr(error))


class _Bench:
    """Cases whose reference optima are computed a batch at a time, once for all variants."""

    def __init__(self, problem: Instances) -> None:
        self._problem = problem
        self._batches: dict[int, tuple[Instances, list[dict[str, float]], Solutions]] = {}

    def first_miss(self, variant: Variant, verdicts: tuple[str, ...]) -> Record | None:
        """The first case whose verdict is among `verdicts`, counted from 1."""
        for start in range(0, len(self._problem), _BATCH):
            if start not in self._batches:
                part = self._problem.take(slice(start, start + _BATCH))
                self._batches[start] = (
                    part,
                    [part.row(i) for i in range(len(part))],
                    cases.optima(part, confirm=False),
                )
            part, rows, best = self._batches[start]
            found = judge(part, *collected([_reply(variant, row) for row in rows]), best, TOLERANCES.solver)
            if (hits := np.flatnonzero(np.isin(found.verdict, verdicts))).size:
                return {"after": start + hits[0] + 1, "kind": found.kind[hits[0]]}
        return None


def measure(seeds: Sequence[int], with_correct: bool = False) -> Record:
    """Each variant meets the default check's cases and judge, in this process."""

    @cache
    def bench(seed: int, features: tuple[str, ...]) -> _Bench:
        return _Bench(cases.generated(cases.COUNT, features, seed).problem)

    paper = _Bench(families.paper(np.random.default_rng([seeds[0], 8]), PAPER_TOPOLOGIES))
    faults: list[Record] = [
        {
            **{"id": fault.id, "area": fault.area, "text": fault.text},
            "caught": [bench(seed, fault.features).first_miss(fault, (FAIL,)) for seed in seeds],
            "paper": paper.first_miss(fault, (FAIL,)),
        }
        for fault in FAULTS
    ]
    correct = [
        {
            **{"id": solver.id, "text": solver.text},
            "alarms": [
                miss
                for seed in seeds
                for features in ((), solver.features)
                if (miss := bench(seed, features).first_miss(solver, (FAIL, INCONCLUSIVE)))
            ],
        }
        for solver in (CORRECT if with_correct else ())
    ]
    sound = all(all(fault["caught"]) for fault in faults) and not any(solver["alarms"] for solver in correct)
    counts = {"seeds": list(seeds), "instances": cases.COUNT, "paper_topologies": PAPER_TOPOLOGIES}
    return {"verdict": PASS if sound else FAIL, **counts, "planted": faults, "correct": correct}
