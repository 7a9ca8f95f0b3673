"""Timing that is fair to both sides of a ratio."""

import statistics
import time
from collections.abc import Callable
from typing import Any

Row = tuple[str, str, str, str, str]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def in_turns(rounds: int, *works: Callable[[], Any]) -> list[tuple[float, Any]]:
    """Each work's median time and last result. They take turns, so that drift hits all alike."""
    runs = [[timed(work) for work in works] for _ in range(rounds + 1)][1:]
    return [(statistics.median(seconds for seconds, _ in own), own[-1][1]) for own in zip(*runs, strict=True)]


def require(holds: Any, what: str) -> None:
    if not holds:
        raise SystemExit(f"the benchmark is void: {what}")
