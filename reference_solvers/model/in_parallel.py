"""Work on many instances of a model, on all cores."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from functools import lru_cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from reference_solvers.workers import in_pool, workers
from system_model.errors import InputError
from system_model.model.statement import Model
from system_model.pickling import pickled

Output = TypeVar("Output")
_WORTH_WORKERS = 16  # fewer instances are done before a worker has started


@lru_cache(maxsize=1)
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _here(work: Callable[..., Output], model: Model, arguments: tuple[Any, ...]) -> Output:
    # The last digits of SLSQP depend on the number of BLAS threads. A model's prints must not land in a table.
    with _thread_pools().limit(limits=1), redirect_stdout(sys.stderr):
        return work(model, *arguments)


@lru_cache(maxsize=1)
def _received(folder: str, path: tuple[str, ...], sent: bytes) -> Model:
    os.chdir(folder)
    sys.path.extend(entry for entry in path if entry not in sys.path)
    return pickle.loads(sent)


def _there(work: Callable[..., Output], sent: tuple[Any, ...], arguments: tuple[Any, ...]) -> Output | None:
    """None after a mistake in the model. Code that was sent here has lost its file's name, which the message needs."""
    with suppress(InputError):
        return _here(work, _received(*sent), arguments)
    return None


def each(
    work: Callable[..., Output],
    model: Model,
    arguments: Sequence[tuple[Any, ...]],
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Output]:
    """`work(model, *one)` for each of the `arguments`. A model that cannot be sent to a process stays in this one."""
    task: Callable[[tuple[Any, ...]], Output | None] = partial(_here, work, model)
    jobs = 1
    if len(arguments) >= _WORTH_WORKERS:
        with suppress(Exception):
            functions = [model.derived, model.minimize, model.maximize, model.constraints]
            sent = os.getcwd(), tuple(sys.path), pickled(model, filter(None, functions))
            task, jobs = partial(_there, work, sent), workers(None)
    outputs = {}
    # After a mistake joblib warns of the tasks that it cancels.
    warnings.filterwarnings("ignore", ".*You could benefit from adjusting the input task iterator", UserWarning)
    for index, output in in_pool(task, dict(enumerate(arguments)), jobs):
        outputs[index] = _here(work, model, arguments[index]) if output is None else output
        progress(len(outputs), len(arguments))
    return [outputs[index] for index in range(len(arguments))]
