"""Checks of the example models: their time against the release without bounds, and how often a bound closes."""

import runpy
from collections.abc import Iterator

import wipass
from benchmarks.release import RELEASE_BEFORE_ONLY_PAPER, ROOT, cold_and_warm, ratio_row, release_source
from benchmarks.timing import Row, timed

EXAMPLES = ROOT / "tests/models"
_INSTANCES = 100


def against_the_release() -> Iterator[Row]:
    """Time the default check of the paper's problem as a model, with nothing cached and then again."""
    example = EXAMPLES / "paper.py"
    arguments = ["check", "--problem", f"{example}:model", "--solver", f"{example}:right"]
    commit = RELEASE_BEFORE_ONLY_PAPER
    cold, warm = cold_and_warm(ROOT, arguments)
    with release_source(commit) as (release, _):
        then_cold, then_warm = cold_and_warm(release, arguments)
    yield ratio_row("`check` of `paper.py`, nothing cached", cold, then_cold, "1.5", commit)
    yield ratio_row("the same, both run again", warm, then_warm, "0.15", commit)


def share_bounded() -> Iterator[Row]:
    """Count the random instances of each example on which a bound meets the best design."""
    for path in sorted(EXAMPLES.glob("*.py")):
        model = runpy.run_path(str(path))["model"]
        instances = wipass.generate(_INSTANCES, problem=model)
        seconds, optima = timed(lambda instances=instances, model=model: wipass.solve(instances, problem=model))
        bounded = (optima.evidence == "bounded").sum()
        yield f"bounded instances of `{path.name}`, in {seconds:.0f} s", str(bounded), str(_INSTANCES), "", "99"
