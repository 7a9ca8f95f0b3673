"""What came of writing or checking one certificate."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from system_model.relay import RelayInstances
from verification.certificates import checker, format, many_user_checker, many_user_format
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
        if record["version"] == many_user_format.VERSION:
            many_user_checker.check(many_user_format.parse(record))
        else:
            checker.check(format.parse(text))
    except checker.Rejected as error:
        return Outcome(FAIL, detail=str(error))
    lower, upper = format.bounds(record)
    if lower is None or upper is None:
        return Outcome(PASS, math.inf, math.inf, 0.0, "infeasible")
    return Outcome(PASS, _float(lower), _float(upper), _float((upper - lower) / (upper or 1)))


def certified(name: str, row: RelayInstances) -> tuple[str | None, Outcome]:
    """A certificate that the checker has accepted, or None and the reason."""
    from verification.certificates import many_user_writer, writer

    try:
        text = (
            writer.certificate(name, row.without_optional_columns())
            if row.is_basic[0]
            else many_user_writer.certificate(name, row)
        )
        outcome = checked(text)
    except (writer.Uncertified, format.Malformed, ArithmeticError) as error:
        return None, Outcome(INCONCLUSIVE, detail=str(error))
    if outcome.verdict != PASS:
        return None, Outcome(INCONCLUSIVE, detail=f"the checker rejected the attempt: {outcome.detail}")
    return text, outcome
