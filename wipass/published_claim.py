"""What an entry of the gallery says about one of its answers."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class PublishedClaim:
    """A published answer, what its source claims for it, and how `wipass gallery` checks that.

    Args:
        answer: the solver, which is a function of the entry's file.
        claim: the source's claim in a few words, such as "optimal".
        verdict: the verdict that is expected: "pass", "fail" or "inconclusive".
        model: the name of the `Model` in the entry's file.
        allow_loss: as for `check`.
        as_: as for `check`.
        count: the number of random instances.
    """

    answer: Callable[[dict[str, Any]], Any]
    claim: str
    _: KW_ONLY
    verdict: str = "pass"
    model: str = "model"
    allow_loss: float | str = 0.0
    as_: str = "optimum"
    count: int = 20

    def options(self, file: str | Path) -> dict[str, Any]:
        """Return the keywords of the `wipass.check` that judges this claim, if the entry is in that `file`."""
        options: dict[str, Any] = {
            "problem": f"{file}:{self.model}",
            "solver": f"{file}:{self.answer.__name__}",
            "family": "random",
            "count": self.count,
        }
        if self.allow_loss:
            options["allow_loss"] = self.allow_loss
        if self.as_ != "optimum":
            options["as_"] = self.as_
        return options

    def flags(self, file: str) -> list[str]:
        """Return the `options` as the arguments of the command."""
        flags = []
        for keyword, value in self.options(file).items():
            flags += ["--" + keyword.strip("_").replace("_", "-"), str(value)]
        return flags
