"""Two kinds of proof step: an identity by SymPy, and an implication over the reals by Z3.

A step gives True if proved, False if refuted, and None if the tool could not decide.
"""

import operator
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce

import sympy as sp
import z3

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}
_EFFORT = 20_000_000  # Z3's resource units, which unlike seconds are the same on every machine


def identical(left: sp.Expr, right: sp.Expr) -> bool | None:
    """Whether the two expressions are equal for all values of their symbols."""
    difference = sp.sympify(left - right)
    if sp.expand(sp.numer(sp.together(difference))) == 0:
        return True
    symbols = sorted(difference.free_symbols, key=str)
    at_a_point = difference.subs({symbol: sp.Rational(8 + 3 * i, 11 + i) for i, symbol in enumerate(symbols)})
    if abs(at_a_point.evalf(40)) > 1e-25:
        return False
    return True if sp.simplify(difference) == 0 else None


def _translated(expression: sp.Expr, context: z3.Context) -> z3.ExprRef:
    parts = [_translated(part, context) for part in expression.args]
    if expression.is_Symbol:
        return z3.Real(expression.name, context)
    if expression.is_Rational:
        return z3.Q(expression.p, expression.q, context)
    if expression in (sp.true, sp.false):
        return z3.BoolVal(bool(expression), context)
    if expression.is_Add or expression.is_Mul:
        return reduce(operator.add if expression.is_Add else operator.mul, parts)
    if expression.is_Pow and expression.exp.is_Integer:
        power = reduce(operator.mul, [parts[0]] * abs(int(expression.exp)))
        return power if expression.exp > 0 else 1 / power
    if expression.is_Relational:
        return _RELATIONS[expression.rel_op](*parts)
    return {sp.And: z3.And, sp.Or: z3.Or}[expression.func](*parts)


@contextmanager
def _signals_held_back() -> Iterator[None]:
    """An interrupt that is raised inside Z3's destructors or its calls to C would be lost, or become an error."""
    received: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")):
            if number and callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda came, _: received.append(came))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


@_signals_held_back()
def follows(conclusion: sp.Expr, *premises: sp.Expr) -> bool | None:
    """Whether premises and symbols' signs imply the conclusion. Contradictory premises prove nothing."""
    context = z3.Context()
    statements = [sp.sympify(part) for part in (conclusion, *premises)]
    solver = z3.SolverFor("QF_NRA", context)
    solver.set("rlimit", _EFFORT)
    solver.set("ctrl_c", False)  # Z3 would take Ctrl-C for a request to answer "unknown"
    for symbol in sorted(set().union(*(part.free_symbols for part in statements)), key=str):
        if symbol.is_nonnegative:
            variable = _translated(symbol, context)
            solver.add(variable > 0 if symbol.is_positive else variable >= 0)
    solver.add(*(_translated(premise, context) for premise in statements[1:]))
    if (consistent := solver.check()) != z3.sat:
        return False if consistent == z3.unsat else None
    solver.add(z3.Not(_translated(statements[0], context)))
    outcome = solver.check()
    return None if outcome == z3.unknown else outcome == z3.unsat


def equivalent(left: sp.Expr, right: sp.Expr, *premises: sp.Expr) -> bool | None:
    return follows(right, left, *premises) and follows(left, right, *premises)
