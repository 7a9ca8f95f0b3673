"""The two placement rules of the antenna study, stated a second time on the references' own channel."""

import numpy as np

from reference_solvers import answers, antennas, every_order
from system_model.instances import Instances


def cost_of(row: Instances, positions: list[float]) -> float:
    """The least cost with antennas at these positions."""
    gains = abs(antennas.arrivals(row, np.array(positions)[:, None]).sum(axis=1)) ** 2 / len(positions)
    return float(np.fmin(answers.cost_of(every_order.best_merits(row, gains))[0], np.inf))


def _slots(row: Instances) -> list[float]:
    return np.linspace(0, row.length[0], int(row.slots[0])).tolist()


def greedy(row: Instances) -> float:
    """From no antenna, switch the one slot that saves the most power, until none saves any."""
    active: set[float] = set()
    power = np.inf
    while True:
        neighbours = [sorted(active ^ {slot}) for slot in _slots(row)]
        priced = [(cost_of(row, one), one) for one in neighbours if 0 < len(one) <= row.antennas[0]]
        best = min(priced, default=(np.inf, []))
        if best[0] >= power:
            return power
        power, active = best[0], set(best[1])


def nearest(row: Instances) -> float:
    """Antenna n goes abreast of user n, round and round, and is then pushed on to keep the spacing."""
    length, spacing, count = row.length[0], row.spacing[0], int(row.antennas[0])
    abreast = [min(max(x, 0.0), length) for x in row.users.x[row.users.present]]
    if row.on_slots[0]:
        slots = _slots(row)
        return cost_of(row, sorted({slots[round(x / length * (len(slots) - 1))] for x in abreast[:count]}))
    positions = sorted(abreast[antenna % len(abreast)] for antenna in range(count))
    for antenna in range(1, count):
        positions[antenna] = max(positions[antenna], positions[antenna - 1] + spacing)
    return cost_of(row, [min(x, length - (count - 1 - antenna) * spacing) for antenna, x in enumerate(positions)])
