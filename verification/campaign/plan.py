"""A run's settings, and the tasks that follow from them alone."""

from dataclasses import dataclass
from math import ceil

from system_model.errors import InputError
from system_model.instances import Instances
from verification import families


@dataclass(frozen=True)
class Profile:
    """Generated cases, how many of them each dearer tier gets, Hypothesis examples, and audit topologies."""

    count: int
    gp: int
    scipy: int
    deep: int
    examples: int
    topologies: int


PROFILES = {
    "quick": Profile(450, 450, 90, 15, 50, 4000),
    "standard": Profile(3000, 3000, 3000, 120, 300, 20_000),
    "thorough": Profile(20_000, 20_000, 10_000, 1000, 3000, 100_000),
}
# However long the campaign, each tier gets at least this share of its cases.
LEAST_SHARE = {"gp": 0.1, "scipy": 0.002, "deep": 0.0005}
MOST_CASES = 100_000_000
_EXAMPLES_A_TASK = 150


@dataclass(frozen=True)
class Settings:
    """All that decides the results. `table` is a digest of the user's instances, if any."""

    profile: str
    seed: int
    count: int
    family: str
    strict: bool
    table: str | None


def require_seed(seed: int) -> None:
    if not 0 <= seed < 2**63:
        raise InputError(f"--seed must be from 0 to 2^63 - 1, not {seed}")


def require_count(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {value:,}")


def settings(profile: str, seed: int, count: int | None, family: str, strict: bool, table: str | None) -> Settings:
    if profile not in PROFILES:
        raise InputError(f"unknown profile {profile!r}; choose from {', '.join(PROFILES)}")
    count = PROFILES[profile].count if count is None else count
    require_seed(seed)
    require_count("--count", count, 1, MOST_CASES)
    families.mix(family)
    return Settings(profile, seed, count, family, strict, table)


@dataclass(frozen=True)
class Task:
    """Cases `start` to `start + size` of `total` from one source, or a study, which has no cases."""

    kind: str
    start: int = 0
    size: int = 0
    total: int = 0
    given: tuple[list[str], Instances] | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.start:09}"

    def quotas(self, profile: Profile) -> dict[str, int]:
        """This chunk's part of each tier. The user's own cases all go to the GP."""
        wanted = {tier: max(getattr(profile, tier), ceil(share * self.total)) for tier, share in LEAST_SHARE.items()}
        wanted["gp"] = self.total if self.given else wanted["gp"]
        return {t: n * (self.start + self.size) // self.total - n * self.start // self.total for t, n in wanted.items()}


def _spans(total: int, size: int | None = None) -> list[tuple[int, int, int]]:
    size = size or (150 if total <= 5000 else 1000)
    return [(start, min(size, total - start), total) for start in range(0, total, size)]


def tasks(chosen: Settings, table: tuple[list[str], Instances] | None) -> list[Task]:
    """In the order of the results. The long studies come first, so that no worker waits on them at the end."""
    planned = [Task("audit"), Task("faults"), Task("proofs")]
    for start, size, total in _spans(len(table[0])) if table else ():
        assert table is not None
        rows = slice(start, start + size)
        planned.append(Task("table", start, size, total, (table[0][rows], table[1].take(rows))))
    planned += [Task("hypothesis", *span) for span in _spans(PROFILES[chosen.profile].examples, _EXAMPLES_A_TASK)]
    return [*planned, Task("landmarks"), *(Task("generated", *span) for span in _spans(chosen.count))]
