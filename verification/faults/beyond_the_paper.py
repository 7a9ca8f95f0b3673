"""Faulty and correct solvers for more users, imperfect hardware and slots. Names are as in `catalogue`."""

import math
from functools import partial
from itertools import permutations

from verification.faults.many_users import ManyUsers
from verification.faults.textbook import Answer, Problem
from verification.faults.variant import changed, variant


def _nearest_slot(s: ManyUsers, p: Problem) -> list[float]:
    options = [option for x in s.free_positions(p) if (option := s.option(p, x))]
    index = round(s.choose(options)["x"] / (p.length or 1) * (p.slots - 1)) if options else 0
    return [p.length * (index / (p.slots - 1))]


def _every_slot(s: ManyUsers, p: Problem) -> list[float]:
    return [p.length * index / (p.slots - 1) for index in range(int(p.slots))]


def _every_order(s: ManyUsers, p: Problem) -> list[float]:
    if len(p.x) > 4:
        return ManyUsers.free_positions(s, p)
    return [0.0, *(s.root_in(p, order) for order in permutations(p.x))]


def _ranks_as_list(s: ManyUsers, a: Answer) -> Answer:
    return a | {f"rank{rank}": int(name[-1]) for name, rank in a.items() if name.startswith("rank")}


_users = partial(variant, "users")
_sic_residual = partial(variant, "sic-residual")
_si_ratio = partial(variant, "si-ratio")
_slots = partial(variant, "slots")
FAULTS = (
    _users(
        "users-by-distance",
        "The users are ordered by distance",
        cause="by distance",
        order_at=lambda s, p, x: tuple(sorted(p.x, key=lambda k: -s.distance(p, k, x))),
    ),
    _users(
        "users-one-order",
        "Only the order at the waveguide's middle gets its root",
        free_positions=lambda s, p: [0.0, s.root_in(p, s.order_at(p, p.length / 2))],
    ),
    _users(
        "users-next-stream-only",
        "Only the next stream interferes",
        coupling=lambda s, p, place, other: float(other == place + 1),
    ),
    _users("users-at-most-six", "A seventh user is not read", users=lambda s, i: ManyUsers.users(s, i)[:6]),
    _users("ranks-as-list", "The ranks list the users in order", cause="list the users", write=_ranks_as_list),
    _sic_residual(
        "residual-ignored",
        "The residual is ignored",
        cause="sic_residual is ignored",
        read=lambda s, p: changed(p, sic_residual=0.0),
    ),
    _sic_residual(
        "residual-on-later-streams",
        "The residual is added to the streams that are not yet cancelled",
        coupling=lambda s, p, place, other: (1 + p.sic_residual) * (other > place),
    ),
    _sic_residual(
        "residual-on-own-stream",
        "A stream's own residual disturbs it too",
        coupling=lambda s, p, place, other: 1.0 if other > place else p.sic_residual,
    ),
    _sic_residual(
        "residual-of-last-only",
        "Only the stream cancelled last leaves a residual",
        needs="users",
        coupling=lambda s, p, place, other: 1.0 if other > place else p.sic_residual * (other == place - 1),
    ),
    _si_ratio(
        "si-ratio-ignored",
        "The ratio is ignored",
        cause="si_ratio is ignored",
        read=lambda s, p: changed(p, si_ratio=0.0),
    ),
    _si_ratio(
        "si-of-signal-only",
        "The forwarded noise brings no SI",
        interference=lambda s, p, signal, forwarded: p.si_ratio * signal,
    ),
    _si_ratio(
        "si-old-gain",
        "The gain is chosen as under fixed SI",
        best_forwarded=lambda s, p, *demand: ManyUsers.best_forwarded(s, changed(p, si_ratio=0.0), *demand),
    ),
    _slots(
        "nearest-slot",
        "The best free position is rounded to the nearest slot",
        cause="nearest slot",
        slot_positions=_nearest_slot,
    ),
    _slots(
        "slots-ignored",
        "The slots are ignored",
        cause="slots is ignored",
        read=lambda s, p: changed(p, slots=math.inf),
    ),
    _slots(
        "slots-as-intervals",
        "The waveguide is cut into as many pieces as there are slots",
        cause="one slot too many",
        read=lambda s, p: changed(p, slots=p.slots + 1),
    ),
    _slots("last-slot-missing", "The far end has no slot", slot_positions=lambda s, p: _every_slot(s, p)[:-1]),
)
CORRECT = (
    _users("every-order", "Every order's root, for up to four users", needs="limits", free_positions=_every_order),
    _sic_residual("elimination", "The streams' powers by elimination", needs="users"),
    _si_ratio("forwarded-noise", "The gain through the forwarded noise", needs="limits"),
    _slots("every-slot", "Every slot in turn", needs="sic-residual", slot_positions=_every_slot),
)
