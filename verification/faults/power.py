"""Which check catches which planted fault, and how soon, beside what the paper's own topologies would catch."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from system_model.instances import Instances
from system_model.solutions import Solutions
from verification.cases import families
from verification.check import cases
from verification.check.judge import judge
from verification.check.replies import CRASH, Reply, Trouble, collected
from verification.faults.catalogue import CORRECT, FAULTS, Variant
from verification.results.provenance import provenance
from verification.results.solver_results import CorrectSolver, FaultStudy, FirstMiss, PlantedFault
from verification.results.summaries import FaultsSettings, FaultsSummary
from verification.results.tolerance import TOLERANCES
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS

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

    def first_miss(self, variant: Variant, verdicts: tuple[str, ...]) -> FirstMiss | None:
        """The first case whose verdict is among `verdicts`."""
        for start in range(0, len(self._problem), _BATCH):
            if start not in self._batches:
                part = self._problem.take(slice(start, start + _BATCH))
                self._batches[start] = part, [part.row(i) for i in range(len(part))], cases.optima(part, confirm=False)
            part, rows, best = self._batches[start]
            found = judge(part, *collected([_reply(variant, row) for row in rows]), best, TOLERANCES.solver)
            if (hits := np.flatnonzero(np.isin(found.verdict, verdicts))).size:
                return FirstMiss(after=start + hits[0] + 1, kind=found.kind[hits[0]])
        return None


def measure(seeds: Sequence[int], with_correct: bool = False, only: Collection[str] | None = None) -> FaultStudy:
    """Each variant, or each of those named, meets the default check's cases and judge, in this process."""

    @cache
    def bench(seed: int, features: tuple[str, ...]) -> _Bench:
        return _Bench(cases.generated(cases.COUNT, features, seed).problem)

    paper = _Bench(families.paper(np.random.default_rng([seeds[0], 8]), PAPER_TOPOLOGIES))
    planted = [
        PlantedFault(
            id=fault.id,
            area=fault.area,
            text=fault.text,
            caught=[bench(seed, fault.features).first_miss(fault, (FAIL,)) for seed in seeds],
            paper=paper.first_miss(fault, (FAIL,)),
        )
        for fault in FAULTS
        if only is None or fault.id in only
    ]
    correct = [
        CorrectSolver(
            id=solver.id,
            text=solver.text,
            alarms=[
                miss
                for seed in seeds
                for features in ((), solver.features)
                if (miss := bench(seed, features).first_miss(solver, (FAIL, INCONCLUSIVE)))
            ],
        )
        for solver in CORRECT
        if with_correct and (only is None or solver.id in only)
    ]
    sound = all(all(fault.caught) for fault in planted) and not any(solver.alarms for solver in correct)
    return FaultStudy(
        verdict=PASS if sound else FAIL,
        seeds=list(seeds),
        instances=cases.COUNT,
        paper_topologies=PAPER_TOPOLOGIES,
        planted=planted,
        correct=correct,
    )


def fault_summary(settings: FaultsSettings, command: str, only: Collection[str] | None = None) -> FaultsSummary:
    found = measure(range(settings.seeds), with_correct=True, only=only)
    return FaultsSummary(settings=settings, provenance=provenance(command), verdict=found.verdict, faults=found)
