"""Which claims, references, lemmas, theorems and planted faults a run covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from verification.claims import CLAIMS
from verification.claims.claim import Claim


@dataclass(frozen=True, kw_only=True)
class HeldClaim:
    references: frozenset[str]
    branches: frozenset[str]
    proofs: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class Scope:
    """None stands for all that there are."""

    claims: Mapping[str, HeldClaim] | None = None
    lemmas: frozenset[str] | None = None
    theorems: frozenset[str] | None = None
    faults: frozenset[str] | None = None
    designed_cases: bool = True
    oma_polished: bool = True
    chosen: tuple[str, ...] = ()

    @classmethod
    def of(cls, chosen: Sequence[str]) -> "Scope":
        """Those claims with their lemmas, or everything if none is chosen."""
        lemmas = frozenset(lemma for claim in CLAIMS if claim.id in chosen for lemma in claim.proofs)
        return cls(chosen=tuple(chosen), lemmas=lemmas) if chosen else cls()

    def covered_claims(self) -> list[Claim]:
        if self.claims is None:
            return [claim for claim in CLAIMS if claim.id in self.chosen or not self.chosen]
        named = {claim.id: claim for claim in CLAIMS}
        return [
            replace(
                named[name],
                branches=tuple(branch for branch in named[name].branches if branch in held.branches),
                proofs=tuple(lemma for lemma in named[name].proofs if lemma in held.proofs),
            )
            for name, held in self.claims.items()
            if name in named
        ]

    def covered_results(self, results: pd.DataFrame) -> pd.DataFrame:
        if self.claims is None:
            return results
        pairs = [(name, reference) for name, held in self.claims.items() for reference in held.references]
        return results[pd.MultiIndex.from_frame(results[["claim", "reference"]]).isin(pairs)].reset_index(drop=True)
