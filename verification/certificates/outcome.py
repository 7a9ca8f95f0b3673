"""What came of writing or checking one certificate."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from system_model.instances import Instances
from verification.certificates import checker, extended_checker, extended_format, format
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS


@dataclass(frozen=True)
class Outcome:
    """Bounds are infinite for a certified infeasibility, and NaN if nothing was shown."""

    verdict: str
    lower_bound: float = math.nan
    upper_bound: float = math.nan
    width: float = math.nan
    detail: str = ""


def _float(value: Fraction) -> float:
    # Through Decimal, which rounds an absurdly large bound to infinity instead of raising.
    return float(Decimal(value.numerator) / value.denominator)


def checked(text: str) -> Outcome:
    """Raises format.Malformed if the text is no certificate."""
    record = format.loaded(text)
    try:
        if record["version"] == extended_format.VERSION:
            extended_checker.check(extended_format.parse(record))
        else:
            checker.check(format.parse(text))
    except checker.Rejected as error:
        return Outcome(FAIL, detail=str(error))
    lower, upper = format.bounds(record)
    if lower is None or upper is None:
        return Outcome(PASS, math.inf, math.inf, 0.0, "infeasible")
    return Outcome(PASS, _float(lower), _float(upper), _float((upper - lower) / (upper or 1)))


def certified(name: str, row: Instances) -> tuple[str | None, Outcome]:
    """A certificate that the checker has accepted, or None and the reason."""
    from verification.certificates import extended_writer, writer

    try:
        text = (
            extended_writer.certificate(name, row) if row.extended[0] else writer.certificate(name, row.paper_columns())
        )
        outcome = checked(text)
    except (writer.Uncertified, format.Malformed, ArithmeticError) as error:
        return None, Outcome(INCONCLUSIVE, detail=str(error))
    if outcome.verdict != PASS:
        return None, Outcome(INCONCLUSIVE, detail=f"the checker rejected the attempt: {outcome.detail}")
    return text, outcome
