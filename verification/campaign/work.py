"""What a worker does. A task's output depends on the settings and the task alone, and it touches no file."""

import numpy as np
from threadpoolctl import threadpool_limits

from system_model.instance_table import instance_frame
from system_model.setup import Setup
from verification import families, provenance
from verification.campaign.chunk import Chunk
from verification.campaign.plan import PROFILES, Settings, Task
from verification.claim import evaluate
from verification.claims import CLAIMS
from verification.landmarks import landmarks
from verification.sample import Sample


def _study(settings: Settings, task: Task) -> Chunk:
    if task.kind == "audit":
        from verification.audit.study import study

        return Chunk({"audit": study(Setup(), PROFILES[settings.profile].topologies, settings.seed)})
    if task.kind == "faults":
        from verification.faults.power import measure

        return Chunk({"faults": measure([settings.seed])})
    from verification.proofs.lemmas import prove_all

    return Chunk({"proofs": prove_all()})


def _hypothesis(settings: Settings, task: Task) -> Chunk:
    from verification.hunt import hunt

    seed = int(np.random.SeedSequence([settings.seed, 6, task.start]).generate_state(1)[0])
    ids, problem, results = hunt(CLAIMS, task.size, seed)
    ids = [f"{name}-{task.start}" if task.start else name for name in ids]
    return Chunk({}, instance_frame(ids, problem).assign(family="hypothesis"), results)


def _cases(settings: Settings, task: Task) -> Chunk:
    family: object = task.kind
    if task.kind == "landmarks":
        ids, problem = landmarks()
    elif task.given:
        ids, problem = task.given
    else:
        rng = np.random.default_rng([settings.seed, 5, task.start])
        ids, family, problem = families.draw(families.mix(settings.family), task.size, rng, task.start)
    sample = Sample(problem, task.quotas(PROFILES[settings.profile])) if task.total else Sample.whole(problem)
    results = evaluate(CLAIMS, sample)
    record = {"seconds": sample.seconds, "certificates": sample.certificates}
    return Chunk(record, instance_frame(ids, problem).assign(family=family), results)


def environment() -> str:
    return f"source {provenance.source_digest()}, " + ", ".join(map(" ".join, provenance.packages().items()))


def perform(settings: Settings, expected: str, task: Task) -> bytes | str:
    """The packed chunk, or why there is none."""
    if environment() != expected:
        return f"the worker has {environment()}, but the run has {expected}"
    work = {"audit": _study, "faults": _study, "proofs": _study, "hypothesis": _hypothesis}.get(task.kind, _cases)
    try:
        # The last digits of SLSQP depend on the number of BLAS threads.
        with threadpool_limits(1):
            return work(settings, task).packed()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
