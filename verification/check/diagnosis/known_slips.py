"""The slips that have a name. In each, `p` is the problem and `a` the answer's columns."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from reference_solvers.answers import least_direct_power
from system_model import units
from system_model.columns import DEFAULTS, LIMITS
from system_model.equations import weak_and_strong
from system_model.instances import Instances
from system_model.solutions import numbered
from system_model.units import Array
from verification.check.diagnosis.causes import Cause, Values
from verification.check.schemes.extended_completion import by_user

TARGETS = ("gamma1", "gamma2", "gamma_direct")
NOISES = ("noise1", "noise2", "noise_direct", "noise_relay")
EFFICIENCIES = ("eta_bs", "eta_relay")
GAINS = ("beta", "beta1", "beta2")
FEEDS = ("p_feed", "p_feed1", "p_feed2")
_POWERS = (*FEEDS, "p_direct", "p_total", "p_path")
_NEPERS_IN_A_DB = math.log(10) / 10


def misread(name: str, text: str, columns: Sequence[str], taken: Callable[[Array], Array]) -> Cause:
    def read(p: Instances) -> Values:
        own = p.columns()
        # What is done to user 2's column, along with user 1's, is done to every further user's.
        alike = [one for one in p.extra if {f"{one[:-1]}1", f"{one[:-1]}2"} <= set(columns)]
        return {column: taken(own[column]) for column in (*columns, *alike)}

    return Cause(id=name, text=text, read=read)


def miswritten(name: str, text: str, columns: Sequence[str], meant: Callable[[Array], Array]) -> Cause:
    def undo(_: object, a: Values) -> Values:
        return {column: meant(a[column]) for column in [one for one in columns if one in a] or columns}

    return Cause(id=name, text=text, undo=undo)


def _times(name: str, text: str, columns: Sequence[str], factor: float) -> Cause:
    return misread(name, text, columns, lambda value: value * factor)


def _set_to(name: str, text: str, columns: Sequence[str], value: float) -> Cause:
    return misread(name, text, columns, lambda given: np.full_like(given, value))


def _mixed_up(name: str, first: str, second: str) -> Iterator[Cause]:
    yield _in_place_of(name, first, second)
    yield _in_place_of(name, second, first)
    yield Cause(
        id=name,
        text=f"{first} and {second} are swapped",
        read=lambda p: {first: getattr(p, second), second: getattr(p, first)},
    )


def _in_place_of(name: str, used: str, wanted: str) -> Cause:
    return Cause(id=name, text=f"{used} is used in place of {wanted}", read=lambda p: {wanted: getattr(p, used)})


def _constants() -> Iterator[Cause]:
    for light in ("3e8", "2.998e8", "2.99e8"):
        text = f"the speed of light is taken as {light} m/s; use 299792458"
        yield _times("speed-of-light", text, ["frequency"], units.SPEED_OF_LIGHT / float(light))
    for pi in (3.14, 3.142, 3.1416, 3.1415):
        yield _times("pi", f"pi is taken as {pi}", ["frequency"], pi / math.pi)
    yield _times("frequency-unit", "frequency is read as GHz; it is in Hz", ["frequency"], 1e9)
    yield Cause(
        id="path-loss",
        text="the free-space factor c / (4 pi f) is not squared",
        read=lambda p: {"xi": p.xi / np.sqrt(units.free_space_gain(p.frequency))},
    )
    yield _times("height", "the height is left out of the distances", ["height"], 1e-9)
    yield misread("height", "the height is not squared in the distances", ["height"], np.sqrt)
    yield _set_to("xi", "the coupling efficiency xi is left out", ["xi"], 1)
    for gain in ("xi", "gain_relay", "gain_direct"):
        yield misread("amplitude", f"{gain} is squared, but is a power gain already", [gain], np.square)
        yield misread("amplitude", f"the root of {gain} is used, where the power gain is due", [gain], np.sqrt)


def _attenuation() -> Iterator[Cause]:
    law = "the power falls as exp(-alpha x), with alpha in 1/m"
    for name, text, factor in (
        ("alpha-db", "alpha is read as dB/m", _NEPERS_IN_A_DB),
        ("alpha-db", "alpha is read as dB/m, and the loss is halved as for an amplitude", _NEPERS_IN_A_DB / 2),
        ("alpha-db", "alpha is turned into dB/m and used as 1/m", 1 / _NEPERS_IN_A_DB),
        ("alpha-db", "the attenuation is 10^(-alpha x)", math.log(10)),
        ("alpha-amplitude", "the attenuation is applied to the amplitude, which doubles it", 2),
        ("alpha-amplitude", "the amplitude's attenuation exp(-alpha x / 2) is applied to the power", 0.5),
        ("alpha-ignored", "the attenuation is left out", 0),
    ):
        yield _times(name, f"{text}; {law}", ["alpha"], factor)


def _decibels() -> Iterator[Cause]:
    for words, columns in (("the SINR targets", TARGETS), ("gamma1 and gamma2", TARGETS[:2])):
        yield misread("db-for-linear", f"{words} are read as dB; they are linear", columns, units.from_db)
        yield misread("db-for-linear", f"{words} are used in dB, not linear", columns, lambda v: 10 * np.log10(v))
        yield misread("rate-for-sinr", f"{words} are read as rates", columns, units.target_from_rate)
    for words, powers in (
        ("every noise power and si", (*NOISES, "si")),
        ("every noise power", NOISES),
        ("the users' noise", NOISES[:2]),
        ("noise_relay", ("noise_relay",)),
        ("si", ("si",)),
    ):
        yield _times("dbw-for-dbm", f"{words} is 30 dB too high: dBW for dBm, or mW for W", powers, 1e3)
        yield _times("dbw-for-dbm", f"{words} is 30 dB too low: dBm for dBW, or W for mW", powers, 1e-3)
        yield misread("db-for-linear", f"{words} is read as dBm; it is in W", powers, units.from_dbm)
    for words, results in (("the powers are", _POWERS), ("the total is", ("p_total", "p_path"))):
        yield miswritten("power-unit", f"{words} given in mW; give W", results, lambda v: v / 1e3)
        yield miswritten("power-unit", f"{words} given in dBm; give W", results, units.from_dbm)
        yield miswritten("power-unit", f"{words} given in dBW; give W", results, units.from_db)


def _relay_and_users() -> Iterator[Cause]:
    yield _set_to("si-left-out", "the self-interference si is left out of the relay's noise", ["si"], 0)
    yield _set_to("relay-noise", "the relay's thermal noise is left out", ["noise_relay"], 0)
    yield from _mixed_up("noise-mixed-up", "noise1", "noise2")
    yield from _mixed_up("target-mixed-up", "gamma1", "gamma2")
    yield _in_place_of("target-mixed-up", "gamma1", "gamma_direct")
    yield _in_place_of("noise-mixed-up", "noise1", "noise_direct")
    yield _in_place_of("noise-mixed-up", "noise1", "noise_relay")
    yield Cause(id="noise-mixed-up", text="noise1 is used for all", read=lambda p: dict.fromkeys(NOISES, p.noise1))
    yield Cause(id="target-mixed-up", text="gamma1 is used for all", read=lambda p: dict.fromkeys(TARGETS, p.gamma1))
    for name, value in DEFAULTS.items():
        if name not in (*LIMITS, "xi"):
            yield _set_to("fixed-value", f"{name} is fixed at the paper's {value:.4g}, not read", [name], value)


def _consumed_power() -> Iterator[Cause]:
    yield from _mixed_up("efficiency", *EFFICIENCIES)
    for columns in (EFFICIENCIES, EFFICIENCIES[:1], EFFICIENCIES[1:]):
        words = " and ".join(columns)
        yield _set_to("efficiency", f"the power is not divided by the efficiency {words}", columns, 1)
        yield misread("efficiency", f"the power is multiplied by {words}, not divided", columns, np.reciprocal)
    for circuits in (("pc_bs", "pc_relay"), ("pc_bs",), ("pc_relay",)):
        yield _set_to("total", f"the total lacks {' and '.join(circuits)}", circuits, 0)
    yield Cause(
        id="total",
        text="the total lacks the direct user's power",
        undo=lambda p, a: {"p_total": a["p_total"] + least_direct_power(p) / p.eta_bs},
    )
    yield Cause(
        id="total",
        text="the direct user's power is not divided by the efficiency eta_bs in the total",
        undo=lambda p, a: {"p_total": a["p_total"] + least_direct_power(p) * (1 / p.eta_bs - 1)},
    )
    yield Cause(
        id="total",
        text="p_total holds the relay path's power only; name it p_path, or add P_d / eta_bs and the circuits",
        undo=lambda p, a: {"p_total": a["p_total"] + least_direct_power(p) / p.eta_bs + p.pc_bs + p.pc_relay},
    )


def _remarks() -> Iterator[Cause]:
    yield _set_to("limit", "the limits are ignored", LIMITS, np.inf)
    for limit in LIMITS:
        yield _set_to("limit", f"{limit} is ignored", [limit], np.inf)
    yield misread("limit", "beta_max is applied to beta^2; it limits beta", ["beta_max"], np.sqrt)
    yield Cause(
        id="limit",
        text="p_relay_max is applied to consumed power; it limits the output",
        read=lambda p: {"p_relay_max": p.p_relay_max * p.eta_relay},
    )
    yield Cause(
        id="limit",
        text="p_bs_max is applied to consumed power; it limits the radiated power",
        read=lambda p: {"p_bs_max": p.p_bs_max * p.eta_bs},
    )
    yield Cause(
        id="limit",
        text="p_bs_max is applied to p_feed alone; it limits p_feed + p_direct",
        read=lambda p: {"p_bs_max": p.p_bs_max + least_direct_power(p)},
    )
    yield _set_to("ordered-split", "ordered_split is ignored", ["ordered_split"], False)


def _by_user(strong_user: Array, weak: Array, strong: Array) -> Values:
    return dict(zip(("a1", "a2"), weak_and_strong(strong_user, weak, strong), strict=True))


def _conventions() -> Iterator[Cause]:
    yield miswritten("beta-squared", "beta is given as its square u; give the amplitude gain", GAINS, np.sqrt)
    yield miswritten("beta-db", "beta is given in dB; give the amplitude gain", GAINS, lambda v: 10 ** (v / 20))
    yield miswritten("shares", "a1 and a2 are amplitudes; give the shares of the power", ("a1", "a2"), np.square)
    yield Cause(id="shares", text="the shares a1 and a2 are swapped", undo=lambda p, a: {"a1": a["a2"], "a2": a["a1"]})
    yield Cause(
        id="shares",
        text="the shares are swapped where user 1 is strong: a1 and a2 go by user, not as a_w and a_s",
        undo=lambda p, a: _by_user(a["strong_user"], a["a1"], a["a2"]),
    )
    yield Cause(
        id="shares",
        text="the shares are swapped where user 2 is strong: a1 and a2 go by user, not as a_s and a_w",
        undo=lambda p, a: _by_user(a["strong_user"], a["a2"], a["a1"]),
    )
    yield miswritten("strong-user", "strong_user names the weak user", ["strong_user"], lambda user: 3 - user)
    yield miswritten("strong-user", "strong_user counts from 0; give 1 or 2", ["strong_user"], lambda user: user + 1)
    yield Cause(
        id="feed",
        text="p_feed is given as q = P_r beta^2; give P_r",
        undo=lambda p, a: {"p_feed": a["p_feed"] / a["beta"] ** 2},
    )


def _ranks(text: str, meant: Callable[[Array, Array], Array]) -> Cause:
    def undo(p: Instances, a: Values) -> Values:
        stated = by_user(p, {**a, "rank1": a["rank1"]}, "rank")
        return {
            name: v for name, v in numbered("rank", meant(stated, p.users.present.sum(axis=0))).items() if name in a
        }

    return Cause(id="ranks", text=text, undo=undo)


def _beyond_the_paper() -> Iterator[Cause]:
    yield _set_to("sic-residual", "sic_residual is ignored", ["sic_residual"], 0)
    yield misread("sic-residual", "sic_residual is squared, but is a share of power", ["sic_residual"], np.square)
    yield _set_to("si-ratio", "si_ratio is ignored", ["si_ratio"], 0)
    yield _set_to("slots", "slots is ignored", ["slots"], np.inf)
    yield misread("slots", "there is one slot too many: slots counts both ends", ["slots"], lambda count: count + 1)
    yield _set_to("n-eff", "the phase inside the waveguide is left out", ["n_eff"], 0)
    yield _set_to("n-eff", "the guided wave is taken to travel at c; use n_eff", ["n_eff"], 1)
    yield _set_to("n-eff", "n_eff is fixed at 1.4, not read", ["n_eff"], 1.4)
    yield _ranks("the ranks count from 0; give 1 to the first decoded", lambda ranks, _: ranks + 1)
    yield _ranks("the ranks run backward; give 1 to the first decoded", lambda ranks, count: count + 1 - ranks)
    yield _ranks(
        "the ranks list the users in order; rank k is user k's place",
        lambda ranks, _: np.where(np.isnan(ranks), np.nan, np.argsort(ranks, axis=0) + 1),
    )


KNOWN_SLIPS = (
    *_constants(),
    *_attenuation(),
    *_decibels(),
    *_relay_and_users(),
    *_consumed_power(),
    *_remarks(),
    *_conventions(),
    *_beyond_the_paper(),
)
