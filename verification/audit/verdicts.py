"""A verdict on each published cell and statement."""

from decimal import Decimal

from verification.audit import sampling
from verification.audit.published import FIGURES, ORDERINGS, TABLE_II, Statement
from verification.audit.sampling import Means
from verification.audit.simulation import SCHEMES
from verification.results import NOT_DECIDABLE, NOT_REPRODUCED, REPRODUCED, Record

_CELLS = len(TABLE_II) * len(SCHEMES)
_NOT_SWEPT = "The sweeps leave out a point that this needs."


def _rounding(printed: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _undecided(record: Record, reason: str) -> Record:
    return {**record, "verdict": NOT_DECIDABLE, "reason": reason}


def _decided(record: Record) -> Record:
    return {**record, "verdict": REPRODUCED if record["fits"] else NOT_REPRODUCED}


def cells(means: Means) -> list[Record]:
    found = []
    for target, row in TABLE_II.items():
        for scheme, printed in zip(SCHEMES, row, strict=True):
            record: Record = {"id": f"table-2-{scheme}-{target}", "sinr_db": target, "scheme": scheme}
            record |= {"printed": printed, "published": float(printed), "reason": ""}
            if ("sinr_db", target) in means.table:
                values = means.at("sinr_db", target, scheme)
                found.append(_decided(record | sampling.judge(values, float(printed), _rounding(printed), _CELLS)))
            else:
                found.append(_undecided(record, _NOT_SWEPT))
    return found


def statement(claim: Statement, means: Means) -> Record:
    record: Record = {"id": claim.id, "source": claim.source, "text": claim.text, "printed": claim.printed}
    record |= {"unit": claim.unit, "reason": claim.reading}
    if claim.measure is None:
        return _undecided(record, claim.reading)
    try:
        values = claim.measure(means)
    except (KeyError, ValueError):
        return _undecided(record, _NOT_SWEPT)
    if claim.printed is not None:
        published, rounding = float(claim.printed), _rounding(claim.printed)
        record |= sampling.judge(values, published, rounding, len(FIGURES))
        near = claim.approximate and sampling.judge(values, published, 2 * rounding, len(FIGURES))["fits"]
        return _undecided(record, claim.reading) if near and not record["fits"] else _decided(record)
    share = record["holds_in"] = float((values[1:] > 0).mean())
    if sampling.LEVEL / len(ORDERINGS) <= share < 1 - sampling.LEVEL:
        return _undecided(record, "It holds in some samples of the paper's size and not in others.")
    return _decided(record | {"fits": share >= 1 - sampling.LEVEL})


def withheld(records: list[Record], reason: str, only_misfits: bool = False) -> list[Record]:
    """The records with their verdicts, or only the adverse ones, withdrawn for a reason."""
    return [_undecided(r, reason) if r["verdict"] == NOT_REPRODUCED or not only_misfits else r for r in records]
