"""Judging other solvers, comparing runs, and measuring the judge itself."""

from collections.abc import Callable, Sequence

from system_model.errors import InputError, require_count, require_seed
from system_model.tables.table_files import Table
from verification.results import run_folder
from verification.results.run import Run
from verification.results.summaries import CheckSettings, CompareSettings, FaultsSettings
from wipass.name_clash import require_ours
from wipass.publishing import Location, command_line, optional_path, published, stored


def check(
    solver: str | None = None,
    *,
    command: str | None = None,
    instances: Table | None = None,
    solutions: Table | None = None,
    features: Sequence[str] = (),
    tolerance: float = 1e-6,
    timeout: float | None = None,
    count: int = 3000,
    seed: int = 0,
    out: Location | None = None,
    counterexamples: Location | None = None,
    force: bool = False,
    progress: Callable[[str], None] = lambda stage: None,
) -> Run:
    """Judge a Python function ("FILE.py:FUNC"), a command, or a table of solutions. `features` is `--with`."""
    require_ours("reference_solvers", "reports")
    from verification.check import cases, run
    from verification.check.counterexamples import default_path

    if sum(way is not None for way in (solver, command, solutions)) != 1 or (
        solutions is not None and instances is None
    ):
        raise InputError("give exactly one of --solver, --command, or --instances with --solutions")
    timeout = (10.0 if solver else 30.0) if timeout is None else timeout
    if not 1e-12 <= tolerance <= 0.1:
        raise InputError(f"--tolerance must be from 1e-12 to 0.1, not {tolerance}")
    if not 0 < timeout <= 1e6:
        raise InputError(f"--timeout must be positive and at most 1e6 seconds, not {timeout}")
    require_count("--count", count, 1, run.MOST_INSTANCES)
    require_seed(seed)
    wanted = cases.features([features] if isinstance(features, str) else features)
    settings = CheckSettings(
        solver=solver, command=command, features=wanted, tolerance=tolerance, timeout=timeout, count=count, seed=seed
    )
    live = solver or command
    memory = optional_path(counterexamples) or (default_path(live) if live else None)
    options = {"solver": solver, "command": command, "instances": instances, "solutions": solutions, "with": wanted}
    line = command_line("check", **options, tolerance=tolerance, count=count, seed=seed)
    return published(
        run.run(
            settings,
            instances,
            solutions,
            optional_path(out),
            command=line,
            memory=memory,
            force=force,
            stage=progress,
        )
    )


def assert_passes(run: Run) -> None:
    """For a test suite: raise an AssertionError with the run's findings unless it passed."""
    __tracebackhide__ = True
    if not run.passed:
        require_ours("reports")
        from reports.terminal import lines

        raise AssertionError("\n".join(line.text for line in lines(run)))


def compare(old: Location, new: Location, *, out: Location | None = None, force: bool = False) -> Run:
    """What got worse between two runs of `check`, or two of `verify`."""
    require_ours("reports")
    from verification.check import regressions

    settings = CompareSettings(old=str(old), new=str(new))
    summary = regressions.compare(Run.load(old), Run.load(new), settings, command_line("compare", old, new))
    return published(stored(summary, "compare", out, force))


def faults(*, seeds: int = 5, out: Location | None = None, force: bool = False) -> Run:
    """Run the default check on the catalogue of faulty and correct solvers, with seeds 0 to `seeds` - 1."""
    require_ours("reference_solvers", "reports")
    from verification.faults.power import fault_summary

    require_count("--seeds", seeds, 1, 1000)
    run_folder.require_free(optional_path(out), "faults", force)
    summary = fault_summary(FaultsSettings(seeds=seeds), command_line("faults", seeds=seeds))
    return published(stored(summary, "faults", out, force))
