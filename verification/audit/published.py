"""What the paper reports: Table II, and its statements as functions of the mean powers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from system_model.units import Array
from verification.audit.sampling import Means
from verification.audit.simulation import SCHEMES

# As printed, in the order of SCHEMES; the digits give the rounding.
TABLE_II = {
    10: ("768.52", "1.7107", "1.2678", "1.2010", "0.85986", "0.83978"),
    15: ("4488.0", "9.4042", "6.8529", "5.0647", "3.7014", "3.2172"),
    20: ("34775", "81.708", "59.046", "40.567", "30.486", "24.632"),
    25: ("3.158e5", "790.04", "569.40", "385.57", "293.17", "231.27"),
    30: ("3.057e6", "7826.8", "5636.3", "3803.8", "2903.7", "2273.9"),
}
_RELAYS, _RIVALS = SCHEMES[1:], SCHEMES[:-1]
_SINR, _DISTANCE, _SI = "sinr_db", "distance_m", "si_dbm"


@dataclass(frozen=True)
class Statement:
    """A figure if `printed` is given; otherwise an ordering, which holds where `measure` is positive.

    Without a measure the statement cannot be decided, and `reading` says why.
    """

    id: str
    source: str
    text: str
    measure: Callable[[Means], Array] | None
    printed: str | None = None
    unit: str = ""
    reading: str = ""
    approximate: bool = False


def _saving(means: Means, target: int, rival: str) -> Array:
    return 100 * (1 - means.at(_SINR, target, "proposed") / means.at(_SINR, target, rival))


def _gap(means: Means, target: int) -> Array:
    return 10 * np.log10(means.at(_SINR, target, "oma") / means.at(_SINR, target, "proposed"))


def _rise(means: Means, sweep: str, start: int, end: int, scheme: str) -> Array:
    return 10 * np.log10(means.at(sweep, end, scheme) / means.at(sweep, start, scheme))


def _below(sweep: str, *pairs: tuple[str, str]) -> Callable[[Means], Array]:
    """The least margin, in dB, by which each pair's first scheme stays below its second."""
    return lambda m: np.min([10 * np.log10(m.along(sweep, b) / m.along(sweep, a)) for a, b in pairs], axis=(0, 1))


def _lowest(sweep: str, rivals: tuple[str, ...] = _RIVALS) -> Callable[[Means], Array]:
    return _below(sweep, *(("proposed", rival) for rival in rivals))


def _growing(curve: Array) -> Array:
    return np.diff(curve, axis=0).min(axis=0)


_HORN_BELOW_ARRAY = (("proposed", "array_pass"), ("horn_relay", "array_relay"))
_OMA_SAVINGS = {10: "2.3", 15: "13.1", 20: "19.2", 25: "21.1", 30: "21.7"}
_OMA_SOURCES = {10: "V-B, VI", 15: "V-B", 20: "Abstract, V-B", 25: "Abstract, V-B", 30: "Abstract, I, V-B, VI"}
_OTHER_SAVINGS = (
    ("array_pass", "array-fed Wi-PASS", "39.3", "I, V-B, VI"),
    ("horn_relay", "the horn relay without PASS", "58.3", "V-B, VI"),
    ("array_relay", "the array relay without PASS", "69.9", "V-B"),
)

FIGURES = (
    *(
        Statement(
            id=f"saving-oma-{target}",
            source=_OMA_SOURCES[target],
            text=f"Saving over equal-time OMA at {target} dB",
            measure=partial(_saving, target=target, rival="oma"),
            printed=printed,
            unit="%",
        )
        for target, printed in _OMA_SAVINGS.items()
    ),
    *(
        Statement(
            id=f"gap-oma-{t}",
            source="V-B",
            text=f"Gap from NOMA to OMA at {t} dB",
            measure=partial(_gap, target=t),
            printed=printed,
            unit="dB",
        )
        for t, printed in ((10, "0.10"), (30, "1.06"))
    ),
    *(
        Statement(
            id=f"saving-{rival.replace('_', '-')}",
            source=source,
            text=f"Saving over {title} at 20 dB",
            measure=partial(_saving, target=20, rival=rival),
            printed=printed,
            unit="%",
        )
        for rival, title, printed, source in _OTHER_SAVINGS
    ),
    *(
        Statement(
            id=f"distance-rise-{scheme}",
            source="V-C",
            text=f"Rise of the {scheme} scheme from 50 to 200 m",
            measure=partial(_rise, sweep=_DISTANCE, start=50, end=200, scheme=scheme),
            printed=printed,
            unit="dB",
            reading="An approximate figure: read as met within 0.5 dB, and as missed beyond 1 dB.",
            approximate=True,
        )
        for scheme, printed in (("proposed", "5"), ("direct", "17"))
    ),
)

ORDERINGS = (
    Statement(
        id="lowest-sinr",
        source="Abstract, V-B, VI",
        text="The proposed scheme is lowest at every target",
        measure=_lowest(_SINR),
    ),
    Statement(
        id="lowest-distance",
        source="Abstract, V-C, VI",
        text="It is lowest at every distance",
        measure=_lowest(_DISTANCE),
    ),
    Statement(id="lowest-si", source="Abstract, V-D, VI", text="It is lowest at every SI level", measure=_lowest(_SI)),
    Statement(
        id="direct-highest",
        source="V-B",
        text="Direct transmission needs far more than any relay scheme",
        measure=lambda m: _below(_SINR, *((relay, "direct") for relay in _RELAYS))(m) - 10,
        reading="Far more is read as 10 dB.",
    ),
    Statement(
        id="direct-infeasible",
        source="V-B",
        text="Direct transmission would exceed a practical BS limit",
        measure=None,
        reading="The paper names no limit.",
    ),
    Statement(
        id="pass-helps",
        source="V-B",
        text="PASS lowers the power with either first hop",
        measure=_below(_SINR, ("proposed", "horn_relay"), ("array_pass", "array_relay")),
    ),
    Statement(
        id="horn-helps",
        source="V-B",
        text="The horn beats the array with either second hop",
        measure=_below(_SINR, *_HORN_BELOW_ARRAY),
    ),
    Statement(
        id="saving-grows",
        source="V-B, VI",
        text="The saving over OMA grows with the target, in percent and in watts",
        measure=lambda m: np.minimum(
            _growing(m.along(_SINR, "oma") / m.along(_SINR, "proposed")),
            _growing(m.along(_SINR, "oma") - m.along(_SINR, "proposed")),
        ),
    ),
    Statement(
        id="distance-grows",
        source="V-C",
        text="Every relay scheme needs more power at a greater distance",
        measure=lambda m: np.min([_growing(m.along(_DISTANCE, scheme)) for scheme in _RELAYS], axis=0),
    ),
    Statement(
        id="distance-oma",
        source="V-C",
        text="OMA stays above NOMA at every distance",
        measure=_lowest(_DISTANCE, ("oma",)),
    ),
    Statement(
        id="distance-arrays",
        source="V-C",
        text="The array schemes need more power at every distance",
        measure=_below(_DISTANCE, *_HORN_BELOW_ARRAY),
        reading="Each is compared with the horn scheme that has the same second hop.",
    ),
    Statement(
        id="array-cause",
        source="V-B, V-C, V-D",
        text="The array schemes lose through circuit power and SI",
        measure=None,
        reading="Their first-hop gain differs too, and the paper gives no split between the causes.",
    ),
    Statement(
        id="distance-pass",
        source="V-C, VI",
        text="PASS helps at every distance",
        measure=_lowest(_DISTANCE, ("horn_relay",)),
    ),
    Statement(
        id="si-direct-flat",
        source="V-D",
        text="Direct transmission does not depend on SI",
        measure=lambda m: 1e-12 - np.ptp(np.log(m.along(_SI, "direct")), axis=0),
    ),
    Statement(
        id="si-flat-then-steep",
        source="V-D",
        text="The relay schemes barely react to weak SI and rise fast under strong SI",
        measure=lambda m: np.min(
            [[0.5 - _rise(m, _SI, -100, -95, s), _rise(m, _SI, -55, -50, s) - 2.5] for s in _RELAYS], axis=(0, 1)
        ),
        reading="Read as under 0.5 dB over the first 5 dB of the sweep, and over 2.5 dB over the last.",
    ),
    Statement(
        id="si-below-direct",
        source="V-D",
        text="At -50 dBm the proposed scheme is well below direct transmission",
        measure=lambda m: 10 * np.log10(m.at(_SI, -50, "direct") / m.at(_SI, -50, "proposed")) - 3,
        reading="Well below is read as 3 dB.",
    ),
    Statement(
        id="si-arrays",
        source="V-D",
        text="The array schemes degrade sooner and more under SI",
        measure=lambda m: np.min(
            [
                _rise(m, _SI, -100, end, array) - _rise(m, _SI, -100, end, horn)
                for horn, array in _HORN_BELOW_ARRAY
                for end in (-75, -50)
            ],
            axis=0,
        ),
        reading="Read as a larger rise from -100 dBm, both to -75 and to -50 dBm.",
    ),
    Statement(id="si-pass", source="V-D", text="PASS helps at every SI level", measure=_lowest(_SI, ("horn_relay",))),
    Statement(id="si-oma", source="V-D", text="OMA stays above NOMA at every SI level", measure=_lowest(_SI, ("oma",))),
)
