"""Fixed cases that reach every required branch, so that no seed can leave one unreached."""

from system_model.columns import DEFAULTS
from system_model.instances import Instances

_CHANGES: dict[str, dict[str, float]] = {
    "interior": {},
    "two-roots": {"x1": 27.0, "x2": 28.0, "y2": 2.0, "y1": 1.0, "alpha": 0.1},
    "lossless": {"alpha": 0.0},
    "start": {"alpha": 0.5},
    "end": {"x1": 50.0, "x2": 40.0},
    "other-user-strong": {"x1": 40.0, "y1": 30.0},
    "two-switches": {"x1": 15.0, "x2": 15.0, "noise1": 2 * DEFAULTS["noise2"]},
    "relay-off": {"gamma1": 0.0, "gamma2": 0.0},
    "limits-slack": {"p_bs_max": 50.0, "p_relay_max": 50.0, "beta_max": 1e5},
    "bs-active": {"p_bs_max": 1.8},
    "relay-active": {"p_relay_max": 4.8},
    "gain-active": {"beta_max": 1500.0},
    "bs-blocks": {"p_bs_max": 0.7},
    "relay-blocks": {"p_relay_max": 1.0},
    "bs-and-relay-block": {"p_bs_max": 1.8, "p_relay_max": 4.8},
    "bs-and-gain-block": {"p_bs_max": 1.8, "beta_max": 1500.0},
    "split-slack": {"ordered_split": True, "p_bs_max": 50.0},
    "split-active": {"ordered_split": True, "gamma1": 0.1, "gamma2": 3.0, "x2": 5.0, "y2": 0.0},
    "split-at-switch": {"ordered_split": True, "gamma1": 0.1, "gamma2": 3.0, "x1": 16.0, "x2": 20.0, "y2": 3.5},
}


def landmarks() -> tuple[list[str], Instances]:
    users = {"x1": 5.0, "y1": 2.0, "x2": 20.0, "y2": 8.0}
    rows = [Instances.of(**{**users, **changes}) for changes in _CHANGES.values()]
    return [f"landmark-{name}" for name in _CHANGES], Instances.join(rows)
