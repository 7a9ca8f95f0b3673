"""Faults as real code has them: in the answer's keys, in an input that is not read, in a batch, and two at a time."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from system_model.instances import Instances
from system_model.relay import RELAY
from system_model.units import Array
from verification.faults.catalogue import FAULTS as CATALOGUE
from verification.faults.many_users import ManyUsers
from verification.faults.textbook import Answer, Ordered, Problem, Textbook
from verification.faults.variant import Variant, changed, variant

_SYMBOLS = {"p_feed": "P_r", "p_direct": "P_d", "p_total": "P_tot"}
_BY_ID = {fault.id: fault for fault in CATALOGUE}


def _in_symbols(_: Textbook, a: Answer) -> Answer:
    strong = a["strong_user"]
    names = _SYMBOLS | {f"a{strong}": "a_s", f"a{3 - strong}": "a_w"}
    return {names.get(name, name): value for name, value in a.items()}


def _with_a_vector(a: Answer, first: str, second: str) -> Answer:
    return {name: value for name, value in a.items() if name not in ("a1", "a2")} | {"a": [a[first], a[second]]}


def _table_1_built_in(s: Textbook, instance: dict[str, float]) -> Answer:
    return Textbook.__call__(s, instance | {name: float(value) for name, value in RELAY.defaults.items()})


def _up_to_the_first_gap(s: ManyUsers, instance: dict[str, float]) -> list[int]:
    return [user for place, user in enumerate(ManyUsers.users(s, instance), 1) if user == place]


def _on_a_grid(_: Textbook, p: Problem) -> list[float]:
    return [p.length * (index / 20) for index in range(21)]


_answers = partial(variant, "answers")
_inputs = partial(variant, "inputs")
_SINGLE = (
    _answers(
        "symbols-halved",
        "P_r is halved, under the paper's symbol",
        cause="p_feed in the answer is scaled by 0.5",
        write=lambda s, a: _in_symbols(s, a | {"p_feed": a["p_feed"] / 2}),
    ),
    _answers(
        "vector-swapped",
        "The shares are a vector, in the wrong order",
        cause="a1 and a2 are swapped",
        write=lambda s, a: _with_a_vector(a, "a2", "a1"),
    ),
    _answers(
        "wrong-path",
        "p_path is doubled, beside a right p_total",
        cause="p_path in the answer",
        write=lambda s, a: a | {"p_path": 2 * a["p_path"]},
    ),
    _answers(
        "single-precision",
        "The answer is kept in single precision, and is 2e-6 short",
        cause="single precision",
        floor=lambda s, p, k, x: Textbook.floor(s, p, k, x) * (1 - 2e-6),
        write=lambda s, a: {k: float(np.float32(min(v, 1e38))) if k != "status" else v for k, v in a.items()},
    ),
    _inputs(
        "pasted-y",
        "y1 is pasted for y2",
        cause="y1 is used in place of y2",
        read=lambda s, p: changed(p, y=p.y[:1] * 2),
    ),
    _inputs(
        "y2-unread", "y2 is taken as 0", cause="never depends on y2", read=lambda s, p: changed(p, y=(p.y[0], 0.0))
    ),
    _inputs("table-1", "Table I is built in", cause="--vary-only", __call__=_table_1_built_in),
    _inputs(
        "other-circuits",
        "The circuits consume 0.46 W",
        cause="0.46 W in all",
        read=lambda s, p: changed(p, pc_bs=0.36, pc_relay=0.1),
    ),
    _inputs(
        "ends-and-switches",
        "Only the ends and the switching points are tried",
        cause="stationary points are left out",
        stationary=lambda s, p: Ordered().switches(p),
    ),
    _inputs("midpoint", "The antenna stays at the midpoint", cause="midpoint", positions=lambda s, p: [p.length / 2]),
    _inputs(
        "between-users",
        "The antenna sits between the users",
        cause="halfway",
        positions=lambda s, p: [min(max(sum(p.x) / 2, 0.0), p.length)],
    ),
    _inputs("grid", "The positions are a grid", cause="grid of 21 points", positions=_on_a_grid),
    _inputs(
        "swapped-efficiencies",
        "The efficiencies are swapped throughout",
        cause="eta_bs and eta_relay are swapped",
        read=lambda s, p: changed(p, eta_bs=p.eta_relay, eta_relay=p.eta_bs),
    ),
    variant(
        "slots",
        "slots-in-a-byte",
        "Over 256 slots are taken as 256",
        read=lambda s, p: changed(p, slots=min(p.slots, 256) if p.slots < math.inf else p.slots),
    ),
    variant(
        "users", "users-to-the-gap", "The users after one that is left out are dropped", users=_up_to_the_first_gap
    ),
)


def _alike(values: Array) -> bool:
    return len(values) > 8 and np.ptp(values) == 0


def _in_a_batch(name: str, calls: str, shortcut: Callable[[Instances], bool]) -> Variant:
    text = f"In {calls}, the antenna stays at the midpoint"
    one = variant("batches", name, text, cause="depends on its batch", positions=lambda s, p: [p.length / 2])
    return replace(one, shortcut=shortcut)


_BATCHES = (
    _in_a_batch("all-noises-equal", "a long call with equal noises", lambda p: _alike(p.noise1 - p.noise2)),
    _in_a_batch("shared-parameters", "a long call that shares its parameters", lambda p: _alike(p.alpha)),
    _in_a_batch("shared-geometry", "a long call with one geometry", lambda p: _alike(p.x1)),
    _in_a_batch("all-lossless", "a long call without attenuation", lambda p: len(p) > 8 and not p.alpha.any()),
    _in_a_batch("one-row", "a call of one row", lambda p: len(p) == 1),
    _in_a_batch("two-rows", "a call of two rows", lambda p: len(p) == 2),
    _in_a_batch("as-long-as-the-candidates", "a call of six rows", lambda p: len(p) == 6),
)


def _pair(first: str, second: str) -> Variant:
    """The two replace different steps. A right diagnosis names both."""
    one, other = ({**_BY_ID, **{fault.id: fault for fault in _SINGLE}}[name] for name in (first, second))
    solver = type(f"{first}+{second}", (one.new_solver, other.new_solver), {})  # type: ignore[arg-type]
    text = f"{one.text}; and: {other.text}"
    return replace(one, id=solver.__name__, area="pairs", text=text, new_solver=solver, other_cause=other.cause)


_PAIRS = (
    _pair("light-3e8", "other-circuits"),
    _pair("swapped-efficiencies", "grid"),
    _pair("light-3e8", "no-roots"),
    _pair("no-si", "total-without-circuit"),
    _pair("alpha-in-db", "beta-squared"),
    _pair("efficiencies-swapped", "midpoint"),
    _pair("no-coupling-loss", "direct-noise"),
    _pair("pi-3.1416", "grid"),
    _pair("light-3e8", "no-si"),
)
FAULTS = (*_SINGLE, *_BATCHES, *_PAIRS)
CORRECT = (
    _answers("symbols", "The answer has the paper's symbols", write=_in_symbols),
    _answers("vector", "The shares are a vector", write=lambda s, a: _with_a_vector(a, "a1", "a2")),
    _answers("nested", "The answer is a record inside a record", write=lambda s, a: {"success": True, "best": a}),
)
