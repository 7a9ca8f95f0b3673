"""The proposed scheme with more users, imperfect hardware, slots or several antennas."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from reference_solvers import grid, scipy_search
from reference_solvers.answers import with_fallback
from reference_solvers.extended import antennas, gp, inner
from system_model import equations, waveguide
from system_model.columns import MOST_ANTENNAS, MOST_USERS
from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.units import Array
from verification.check.kinds import ALLOCATION, ORDER, POSITION
from verification.check.replies import Answers
from verification.check.schemes.bracket import bracketed
from verification.check.schemes.extended_completion import Values, by_user, completed, positions_of, shares_of
from verification.check.schemes.proposed import Proposed, design_of, substituted
from verification.check.schemes.scheme import Design, Optimum, Scheme
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES

_PAPER = Proposed()
_COUNTS = {"a": MOST_USERS, "rank": MOST_USERS, "antenna": MOST_ANTENNAS}
_NUMBERED = tuple(f"{stem}{number}" for stem, count in _COUNTS.items() for number in range(1, count + 1))


def _only(values: Values, *starts: str) -> Values:
    return {name: column for name, column in values.items() if name.startswith(starts)}


def _least_cost(problem: Instances, values: Values) -> Array:
    answer = completed(problem, values, TOLERANCES.solver)
    feasible = equations.worst_violation(problem, answer)[0] <= TOLERANCES.solver
    return np.where(feasible, equations.cost(problem, answer), np.inf)


def _confirmed(problem: Instances, best: Solutions) -> Array:
    """The cost, or NaN unless the GP agrees at the same positions and in the same order."""
    cost = cost_or_infinity(problem, best)
    if (rows := np.flatnonzero(best.solved)).size:
        part = problem.take(rows)
        positions = best.positions()[:, rows]
        ranks = np.where(part.users.present, best.take(rows).ranks(part.last_user), 0)
        second = gp.allocate(part, positions, waveguide.user_gains(part, positions), np.argsort(ranks, axis=0))
        agree = abs(excess(cost[rows], cost_or_infinity(part, second))) <= TOLERANCES.solver
        cost[rows[~agree]] = np.nan
    return cost


class Extended(Scheme):
    name = _PAPER.name
    columns = tuple(dict.fromkeys([*_PAPER.columns, *_NUMBERED]))
    optional = _NUMBERED
    needed = ("x", "antenna1", "p_total", "p_path")

    def _best(self, problem: Instances, confirm: bool) -> Optimum:
        best = Optimum.unknown(len(problem))
        if (rows := ~problem.extended).any():
            best = best.updated(
                rows, (_PAPER.optimum if confirm else _PAPER.search)(problem.take(rows).paper_columns())
            )
        one_antenna = partial(with_fallback, attempts=[grid.solve_extended, scipy_search.solve_direct_extended])
        every_subset = partial(antennas.solve_on_slots, allocate=inner.allocate)
        several = problem.several_antennas
        for rows, solve in ((problem.extended & ~several, one_antenna), (several & problem.on_slots, every_subset)):
            if rows.any():
                part = problem.take(rows)
                found = solve(part)
                cost = _confirmed(part, found) if confirm else cost_or_infinity(part, found)
                best = best.updated(rows, Optimum.exact(cost, found.x, found.strong_user))
        if (rows := several & ~problem.on_slots).any():
            best = best.updated(rows, bracketed(problem.take(rows)))
        return best

    def search(self, problem: Instances) -> Optimum:
        return self._best(problem, confirm=False)

    def optimum(self, problem: Instances) -> Optimum:
        return self._best(problem, confirm=True)

    def search_for(self, problem: Instances, answers: Answers) -> Optimum:
        """Several antennas stay where the answer has them, since each search of theirs takes too long."""
        best = Optimum.unknown(len(problem))
        if (rows := ~problem.several_antennas).any():
            best = best.updated(rows, self.search(problem.take(rows)))
        placed = _only(answers.values, "x", "antenna")
        if placed and (rows := problem.several_antennas & answers.solved).any():
            cost = _least_cost(problem.take(rows), {name: column[rows] for name, column in placed.items()})
            best = best.updated(rows, Optimum.exact(cost, positions_of(placed)[0, rows], np.nan * cost))
        return best

    def cost_at(self, problem: Instances, x: Array) -> Array:
        return _least_cost(problem.changed(slots=np.inf), {"x": x})

    def lacking(self, problem: Instances, answers: Answers) -> Array:
        values = answers.values
        names = np.full(len(problem), "", object)
        owed = {}
        if (shares := shares_of(problem, values)) is not None:
            owed["a"] = np.isnan(shares)
        if _only(values, "rank"):
            empty = np.isnan(by_user(problem, values, "rank")) & problem.users.present
            count = problem.users.present.sum(axis=0)
            implied = (empty.sum(axis=0) == count) & (count <= 1 + ("strong_user" in values))
            owed["rank"] = empty & ~implied
        if "x" not in values and "antenna1" in values:
            owed["antenna"] = np.isnan(positions_of(values)[:1])
        for stem, empty in owed.items():
            rows = np.flatnonzero(empty.any(axis=0))
            names[rows] = [f"{stem}{number + 1}" for number in empty.argmax(axis=0)[rows]]
        return names

    def design(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Design:
        if not _only(answers.values, "x", "antenna"):
            return self._placeless(problem, answers, best)
        answer = completed(problem, answers.values, tolerance)
        found = substituted(problem, answer)
        if (rows := problem.ordered_split).any():
            # Remark 3 changes the best shares, and only the paper's completion knows how.
            values = {name: column[rows] for name, column in answers.values.items() if name in _PAPER.columns}
            values["x"] = answer.x[rows]
            if _only(answers.values, "rank"):
                values["strong_user"] = answer.strong_user[rows]
            found = found.updated(rows, design_of(problem.take(rows).paper_columns(), values, tolerance))
        return found

    def _placeless(self, problem: Instances, answers: Answers, best: Optimum) -> Design:
        """A total alone is held against the least that any design can consume."""
        p_direct = answers.values.get("p_direct", np.full(len(problem), np.inf))
        short = np.fmax(1 - equations.direct_snr(problem, p_direct) / problem.gamma_direct, -1.0)
        return Design(
            x=best.x,
            strong_user=best.strong_user,
            cost=best.bound,
            violation=np.where(np.isfinite(best.bound), short, np.nan),
            constraint=np.full(len(problem), "direct_snr", object),
            slack=np.zeros(len(problem)),
        )

    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        return _PAPER.fixes_the_cost([*given, *["x"] * ("antenna1" in given)])

    def blame(self, problem: Instances, answers: Answers, design: Design, optimum: Array) -> Array:
        if not (placed := _only(answers.values, "x", "antenna")):
            return np.full(len(problem), POSITION)
        own = np.fmin(_least_cost(problem, {**placed, **_only(answers.values, "rank", "strong_user")}), design.cost)
        either = np.fmin(_least_cost(problem, placed), own)
        factors = np.stack([design.cost / own, own / either, either / optimum])
        return np.array([ALLOCATION, ORDER, POSITION])[np.nan_to_num(factors).argmax(axis=0)]

    def unchecked(self, given: Sequence[str], problem: Instances) -> list[str]:
        implied = {"antenna1": "x", "rank1": "strong_user", "a1": "a2"}
        names = _PAPER.unchecked([*given, *(implied[name] for name in given if name in implied)], problem)
        unordered = "rank1" not in given or "x" in names
        return names + ["the ranks"] * bool(unordered and problem.users.present.sum(axis=0).max() > 2)
