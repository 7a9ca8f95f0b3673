"""Two kinds of proof step: an identity by SymPy, and an implication over the reals by Z3.

A step gives True if proved, False if refuted, and None if the tool could not decide.
"""

import operator
from functools import reduce

import sympy as sp
import z3

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}
_EFFORT = 20_000_000  # Z3's resource units, which unlike seconds are the same on every machine


def identical(left: sp.Expr, right: sp.Expr) -> bool | None:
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


def follows(conclusion: sp.Expr, *premises: sp.Expr) -> bool | None:
    """Whether premises and symbols' signs imply the conclusion. Contradictory premises prove nothing."""
    context = z3.Context()
    statements = [sp.sympify(part) for part in (conclusion, *premises)]
    solver = z3.SolverFor("QF_NRA", context)
    solver.set("rlimit", _EFFORT)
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
