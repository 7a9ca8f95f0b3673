"""The record of a traced statement: plain data, which can be hashed and sent to another process."""

from enum import StrEnum
from typing import NamedTuple


class Operation(StrEnum):
    """What a step computes from its `arguments` a and its `numbers` n."""

    COORDINATE = "coordinate"  # the coordinate n[0] of the point
    SUM = "sum"  # n[0] a[0] + n[1] a[1] + ... + n[-1]; without arguments, a constant
    PRODUCT = "product"  # a[0]^n[0] a[1]^n[1] ...
    EXP = "exp"
    LOG = "log"
    SIN = "sin"
    COS = "cos"
    ABS = "abs"
    MINIMUM = "minimum"  # of two arguments
    MAXIMUM = "maximum"
    EQUALS = "equals"  # 1 if the integer coordinate a[0] is n[0], and otherwise 0


class Step(NamedTuple):
    """One operation on the results of earlier steps, which the `arguments` give by their indices."""

    operation: Operation
    arguments: tuple[int, ...] = ()
    numbers: tuple[float, ...] = ()
    is_non_negative: bool = False  # known from its form, such as that of a squared magnitude
    is_redundant: bool = False  # a minimum that always equals its first argument, and only guides a global solver


class Expression(NamedTuple):
    """A statement for one instance, with all that depends only on the parameters computed to numbers.

    Attributes:
        steps: in the order in which they are computed.
        outputs: the steps that give the cost, and then the larger and the smaller side of each constraint.
    """

    steps: tuple[Step, ...]
    outputs: tuple[int, ...]

    @property
    def constraints(self) -> list[tuple[int, int]]:
        """The steps of each constraint's larger and smaller side."""
        return list(zip(self.outputs[1::2], self.outputs[2::2], strict=True))

    @property
    def size(self) -> int:
        """The number of operands, which the work of an evaluation grows with."""
        return sum(len(step.arguments) for step in self.steps)

    def pruned(self) -> "Expression":
        """Return the expression with only the steps that its outputs need, numbered anew."""
        needed = set(self.outputs)
        for index in reversed(range(len(self.steps))):
            if index in needed:
                needed.update(self.steps[index].arguments)
        renumbered = {old: new for new, old in enumerate(sorted(needed))}
        steps = []
        for old in renumbered:
            step = self.steps[old]
            steps.append(step._replace(arguments=tuple(renumbered[argument] for argument in step.arguments)))
        return Expression(tuple(steps), outputs=tuple(renumbered[output] for output in self.outputs))


class Untraceable(Exception):
    """The statement does something to a decision that an expression cannot hold."""
