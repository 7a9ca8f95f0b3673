"""The wrong lines: Cosmic Ray's operators, swaps of alike names, and a few slips written by hand."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).resolve().parents[2]
_PHYSICS = ("equations", "instances", "joint_beams", "rates", "relay", "streams", "units", "waveguide", "wired")
_PHYSICS += ("paper/beam_equations", "paper/beamforming", "paper/channels", "paper/two_users")
FILES = (
    *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "closed_form").rglob("*.py")),
    *(f"system_model/{name}.py" for name in _PHYSICS),
)

_ARITHMETIC = ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul", "BitAnd_BitOr", "BitOr_BitAnd")
_COMPARISONS = ("Eq_NotEq", "NotEq_Eq", "Lt_GtE", "LtE_Gt", "Gt_LtE", "GtE_Lt", "Gt_GtE", "LtE_Lt")
_OPERATORS = (
    *(f"ReplaceBinaryOperator_{pair}" for pair in _ARITHMETIC),
    *(f"ReplaceComparisonOperator_{pair}" for pair in _COMPARISONS),
    *(f"ReplaceUnaryOperator_Delete_{name}" for name in ("USub", "Invert", "Not")),
    *("ReplaceAndWithOr", "ReplaceOrWithAnd", "ReplaceTrueWithFalse", "ReplaceFalseWithTrue", "NumberReplacer"),
)
_ALIKE = (
    ("minimum", "maximum"),
    ("min", "max"),
    ("fmin", "fmax"),
    ("argmin", "argmax"),
    ("floor", "ceil"),
    ("any", "all"),
    ("eta_bs", "eta_relay"),
    ("pc_bs", "pc_relay"),
    ("gamma1", "gamma2"),
    ("noise1", "noise2"),
    ("sin", "cos"),
)
_SWAPPED = dict(_ALIKE) | {second: first for first, second in _ALIKE}
_BY_HAND = (
    ("closed_form/placement.py", "(np.floor(index), np.ceil(index))", "(np.rint(index),)"),
    ("closed_form/antennas/bound.py", "settled * (1 - _ROUNDING)", "settled * (10 if count > 8 else 1 - _ROUNDING)"),
    ("closed_form/powers.py", "p_total=supply.cost +", "p_total=supply.cost * (1 + (count == 3)) +"),
    ("closed_form/equal_turns.py", "share * costs", "costs"),
    ("system_model/instances.py", 'self.column("n_eff")', "np.ones(len(self))"),
    ("system_model/columns.py", 'Column("height", 3.0', 'Column("height", 4.0'),
)


@dataclass(frozen=True)
class Mutant:
    """It is the `occurrence` of one of Cosmic Ray's operators, or else the text `new` in place of `start` to `end`."""

    file: str
    line: int
    operator: str = ""
    occurrence: int = 0
    start: int = 0
    end: int = 0
    new: str = ""

    def source(self) -> str:
        original = source_of(self.file)
        if self.operator:
            return mutate_code(original, get_operator(f"core/{self.operator}")(), self.occurrence)
        return original[: self.start] + self.new + original[self.end :]


def source_of(file: str) -> str:
    return (ROOT / file).read_text(encoding="utf-8")


def _annotations(source: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """The spans of the annotations."""
    notes = [getattr(node, name, None) for node in ast.walk(ast.parse(source)) for name in ("annotation", "returns")]
    return [((note.lineno, note.col_offset), (note.end_lineno, note.end_col_offset)) for note in notes if note]


def _by_operators(file: str) -> Iterator[Mutant]:
    source = source_of(file)
    lines = source.splitlines()
    nodes = list(ast_nodes(get_ast(source)))
    annotations = _annotations(source)
    for name in _OPERATORS:
        operator = get_operator(f"core/{name}")()
        places = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, place in enumerate(places):
            # A number has two mutants, one more and one less. The first will do.
            second = name == "NumberReplacer" and occurrence % 2
            unpacking = name.endswith("Pow_Mul") and lines[place[0] - 1][: place[1]].rstrip()[-1:] in "{(,"
            if not (second or unpacking or any(start <= place < end for start, end in annotations)):
                yield Mutant(file, place[0], name, occurrence)


def _by_names(file: str) -> Iterator[Mutant]:
    source = source_of(file)
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        name = node.attr if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else None
        # `floor` is also a parabola's field.
        if name in _SWAPPED and isinstance(node.ctx, ast.Load) and (name != "floor" or ast.unparse(node) == "np.floor"):
            end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
            yield Mutant(file, node.end_lineno, start=end - len(name), end=end, new=_SWAPPED[name])


def by_hand() -> list[Mutant]:
    written = []
    for file, old, new in _BY_HAND:
        start = source_of(file).index(old)
        written.append(
            Mutant(file, source_of(file)[:start].count("\n") + 1, start=start, end=start + len(old), new=new)
        )
    return written


def mutants() -> list[Mutant]:
    generated = [mutant for file in FILES for mutant in (*_by_operators(file), *_by_names(file))]
    return sorted([*by_hand(), *generated], key=lambda mutant: (mutant.file, mutant.line))
