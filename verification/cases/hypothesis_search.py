"""Hypothesis runs that depend on their seed alone."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TypeVar
from unittest import mock

import hypothesis
from hypothesis.internal.conjecture import providers
from hypothesis.strategies import SearchStrategy

Example = TypeVar("Example")


class _Found(Exception):
    pass


def _without_local_constants() -> AbstractContextManager[object]:
    """Hypothesis mixes in literals from whatever local modules are loaded, which differ between workers."""
    if not all(hasattr(providers, name) for name in ("_get_local_constants", "CONSTANTS_CACHE", "Constants")):
        cause = "runs may not repeat exactly, since it lacks the names that wipass uses to seed it"
        warnings.warn(f"Hypothesis {hypothesis.__version__}: {cause}", RuntimeWarning, stacklevel=2)
        return nullcontext()
    providers.CONSTANTS_CACHE.cache.clear()
    return mock.patch.object(providers, "_get_local_constants", providers.Constants)


def smallest_failure(
    strategy: SearchStrategy[Example], fails: Callable[[Example], bool], examples: int, seed: int
) -> Example | None:
    """Search for an example that `fails`, and shrink it. `fails` may call `hypothesis.target`."""
    failures: list[Example] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        print_blob=False,
        verbosity=hypothesis.Verbosity.quiet,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def search(example: Example) -> None:
        if fails(example):
            failures.append(example)
            raise _Found

    # Our strategies never use `random`, but a Dask worker's other threads do, and Hypothesis cannot tell them apart.
    warnings.filterwarnings("ignore", "Do not use the `random` module inside strategies")
    with _without_local_constants(), suppress(_Found):
        search()
    # Hypothesis runs the smallest failure once more at the end.
    return failures[-1] if failures else None
