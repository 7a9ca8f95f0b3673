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
    """Each work's median time, and its result from a warm-up. They take turns, so that drift hits all alike."""
    results = [work() for work in works]
    runs = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return list(zip(map(statistics.median, zip(*runs, strict=True)), results, strict=True))


def require(holds: Any, what: str) -> None:
    if not holds:
        raise SystemExit(f"the benchmark is void: {what}")
