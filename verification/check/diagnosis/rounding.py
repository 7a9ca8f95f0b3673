"""Answers that were written with too few digits."""

import numpy as np

from system_model.units import Array
from verification.check.diagnosis.causes import Diagnosis
from verification.check.replies import Answers
from verification.check.trial import Trial


def significant_digits(answers: Answers) -> int | None:
    """The digits that every reported power fits in, if they are few enough to matter."""
    others = ("x", "strong_user", "rank", "antenna")
    powers = [column[~np.isnan(column)] for name, column in answers.values.items() if not name.startswith(others)]
    values = np.concatenate(powers).tolist() if powers else []
    return next((n for n in range(2, 10) if values and all(float(f"{v:.{n}g}") == v for v in values)), None)


def within_rounding(trial: Trial, digits: int) -> Array:
    """Half a unit in the last place, on each of the five factors in a SINR, and on the position."""
    x = abs(trial.answers.values.get("x", np.zeros(1)))
    leverage = 2.5 + x / trial.problem.height + x * trial.problem.alpha
    return trial.failed & (trial.found.error <= leverage * 10.0 ** (1 - digits))


def rounding_digits(trial: Trial) -> int | None:
    """The answers' digits, if they can explain some failure."""
    digits = significant_digits(trial.answers)
    return digits if digits and within_rounding(trial, digits).any() else None


def rounding(trial: Trial) -> Diagnosis | None:
    """The answers' few digits, if they can explain every failure."""
    if (digits := rounding_digits(trial)) and within_rounding(trial, digits)[trial.failed].all():
        return Diagnosis("rounding", f"rounding to {digits} significant digits; write the answers with 17 (%.17g)")
    return None
