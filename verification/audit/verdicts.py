"""A verdict on each published cell and statement."""

from dataclasses import asdict
from decimal import Decimal
from typing import TypeVar

from msgspec import structs

from system_model.units import Array
from verification.audit import sampling
from verification.audit.published import FIGURES, ORDERINGS, TABLE_II, Statement
from verification.audit.sampling import Means
from verification.audit.simulation import SCHEMES
from verification.results.audit_results import Judged, JudgedCell, JudgedStatement
from verification.results.verdicts import NOT_DECIDABLE, NOT_REPRODUCED, REPRODUCED

_CELLS = len(TABLE_II) * len(SCHEMES)
_NOT_SWEPT = "The sweeps leave out a point that this needs."


def _rounding(printed: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


Published = TypeVar("Published", bound=Judged)


def withheld(record: Published, reason: str) -> Published:
    return structs.replace(record, verdict=NOT_DECIDABLE, reason=reason)


def _decided(record: Published, fit: sampling.Fit) -> Published:
    return structs.replace(record, verdict=REPRODUCED if fit.fits else NOT_REPRODUCED, **asdict(fit))


def cells(means: Means) -> list[JudgedCell]:
    """A cell of Table II reproduces if it is a plausible mean of the paper's number of topologies."""
    found = []
    for target, row in TABLE_II.items():
        for scheme, printed in zip(SCHEMES, row, strict=True):
            cell = JudgedCell(
                id=f"table-2-{scheme}-{target}",
                sinr_db=target,
                scheme=scheme,
                printed=printed,
                published=float(printed),
                verdict=NOT_DECIDABLE,
                reason="",
            )
            if ("sinr_db", target) in means.table:
                values = means.at("sinr_db", target, scheme)
                found.append(_decided(cell, sampling.judge(values, float(printed), _rounding(printed), _CELLS)))
            else:
                found.append(withheld(cell, _NOT_SWEPT))
    return found


def _figure(record: JudgedStatement, values: Array, printed: str, approximate: bool) -> JudgedStatement:
    fit = sampling.judge(values, float(printed), _rounding(printed), len(FIGURES))
    near = approximate and sampling.judge(values, float(printed), 2 * _rounding(printed), len(FIGURES)).fits
    return withheld(_decided(record, fit), record.reason) if near and not fit.fits else _decided(record, fit)


def _ordering(record: JudgedStatement, margins: Array) -> JudgedStatement:
    share = float((margins[1:] > 0).mean())
    record = structs.replace(record, holds_in=share)
    if share >= 1 - sampling.LEVEL:
        return structs.replace(record, fits=True, verdict=REPRODUCED)
    if share < sampling.LEVEL / len(ORDERINGS):
        return structs.replace(record, fits=False, verdict=NOT_REPRODUCED)
    return withheld(record, "It holds in some samples of the paper's size and not in others.")


def statement(claim: Statement, means: Means) -> JudgedStatement:
    """A figure is judged as a cell is. An ordering must hold in nearly all samples of the paper's size."""
    record = JudgedStatement(
        id=claim.id,
        source=claim.source,
        text=claim.text,
        printed=claim.printed,
        unit=claim.unit,
        verdict=NOT_DECIDABLE,
        reason=claim.reading,
    )
    if claim.measure is None:
        return record
    try:
        values = claim.measure(means)
    except (KeyError, ValueError):
        return withheld(record, _NOT_SWEPT)
    if claim.printed is None:
        return _ordering(record, values)
    return _figure(record, values, claim.printed, claim.approximate)
