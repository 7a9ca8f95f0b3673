"""What was found about other solvers: their failures, what changed between two runs, and planted faults."""

from msgspec import Struct

from verification.results.claim_results import CostCurves
from verification.results.json_records import Measured
from verification.results.verdicts import Verdict


class Failure(CostCurves, frozen=True, kw_only=True):
    """One kind of failure, on its plainest instance. `unusual` holds the columns that are not at their defaults."""

    kind: str
    count: int
    id: str
    detail: str
    unusual: dict[str, float | bool]
    repeat: str


class ChangedCase(Struct, frozen=True, kw_only=True):
    id: str
    claim: str
    reference: str
    gap_old: Measured
    gap: Measured
    detail: str


class Changes(Struct, frozen=True, kw_only=True):
    """`rows` lists the largest few of `count`."""

    count: int
    rows: list[ChangedCase]


class FirstMiss(Struct, frozen=True, kw_only=True):
    """The first instance that a solver did not pass, counted from 1."""

    after: int
    kind: str


class PlantedFault(Struct, frozen=True, kw_only=True):
    """`caught` has an entry for each seed; `paper` is for the paper's own topologies. None is a survival."""

    id: str
    area: str
    text: str
    caught: list[FirstMiss | None]
    paper: FirstMiss | None


class CorrectSolver(Struct, frozen=True, kw_only=True):
    id: str
    text: str
    alarms: list[FirstMiss]


class FaultStudy(Struct, frozen=True, kw_only=True):
    verdict: Verdict
    seeds: list[int]
    instances: int
    paper_topologies: int
    planted: list[PlantedFault]
    correct: list[CorrectSolver]
