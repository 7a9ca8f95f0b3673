"""A parameter or a result that is off by a constant factor, which is fitted."""

from collections.abc import Sequence

import numpy as np

from reference_solvers.golden import golden
from system_model.units import Array
from verification.check.diagnosis.causes import explaining, spread
from verification.check.replies import Answers
from verification.check.slips import Cause
from verification.check.trial import Trial
from verification.results.tolerance import TOLERANCES

_FITTED_ROWS = 7
_LOG_FACTORS = np.linspace(-24, 24, 49)


@np.errstate(all="ignore")
def _misfits(causes: Sequence[Cause], sample: Trial) -> Array:
    """How far each answer is from active constraints and a true total, under each cause."""
    problems, answers = zip(*(cause.applied(sample.problem, sample.answers) for cause in causes), strict=True)
    best = sample.best.take(np.tile(np.arange(len(sample.cases)), len(causes)))
    scheme = sample.waveguide
    found = scheme.substitute(sample.problem.join(problems), Answers.join(answers), best, TOLERANCES.solver)
    misfit = found.misfit.reshape(len(causes), -1)
    if scheme.fixes_the_cost(list(sample.answers.values)):
        # The total may have been added up before or after the slip.
        before = scheme.substitute(sample.problem, sample.answers, sample.best, TOLERANCES.solver)
        misfit = misfit - (abs(before.total_error) < 1e-9) * abs(found.total_error).reshape(misfit.shape)
    return np.fmin(misfit, np.inf)


def fitted_scales(trial: Trial) -> list[Cause]:
    """The scalings that explain every failure, and fit within ten times of the best of them."""
    solved = np.flatnonzero(trial.failed & trial.answers.solved)
    if len(solved) < 3:
        return []
    sample = trial.take(spread(solved, _FITTED_ROWS))
    scalable = [
        one for one in trial.waveguide.causes.scalable if one.cause(1.0).applies_to(trial.problem, trial.answers)
    ]

    def misfit(log_factors: Array) -> Array:
        """For factors of shape (trials, scalable)."""
        causes = [one.cause(np.exp(log)) for row in log_factors for one, log in zip(scalable, row, strict=True)]
        return np.log1p(_misfits(causes, sample)).sum(axis=1).reshape(log_factors.shape)

    start = _LOG_FACTORS[misfit(np.outer(_LOG_FACTORS, np.ones(len(scalable)))).argmin(axis=0)]
    logs, least = golden(lambda trial_logs: misfit(trial_logs[None])[0], start - 1, start + 1, 56)
    unscaled = misfit(np.zeros((1, len(scalable))))[0]
    fitting = (least < 10 * TOLERANCES.solver) & (least < unscaled / 10)
    causes = explaining([scalable[index].cause(np.exp(logs[index])) for index in np.flatnonzero(fitting)], trial)
    if not causes:
        return []
    worst = _misfits(causes, trial.take(spread(solved, 100))).max(axis=1)
    return [cause for cause, value in zip(causes, worst, strict=True) if value <= 10 * worst.min() + 1e-11]


@np.errstate(all="ignore")
def fitted_circuits(trial: Trial) -> list[Cause]:
    """One value for all the circuits together, if that explains every failure."""
    rows = np.flatnonzero(trial.failed & trial.answers.solved)
    if len(rows) < 3 or "p_total" not in trial.answers.values:
        return []
    sample = trial.take(spread(rows, 100))
    scheme = sample.waveguide
    first, *others = circuits = sample.problem.statement.starting_with("pc_")
    bare = sample.problem.changed(**dict.fromkeys(circuits, 0.0))
    cost = scheme.design(bare, sample.answers, sample.best, TOLERANCES.solver).cost
    totals = sample.answers.values["p_total"]
    # The smallest total has lost the fewest digits.
    power = float((totals - cost - scheme.overhead(bare, sample.answers, cost).power)[totals.argmin()])
    if not power > 0:
        return []
    text = f"the circuits are taken to consume {power:.6g} W in all; read {' and '.join(circuits)}, or use --set"
    return explaining(
        [Cause(id="circuits", text=text, read=lambda p: {first: power, **dict.fromkeys(others, 0.0)})], trial
    )
