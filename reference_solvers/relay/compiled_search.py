"""The search of `numerical`, compiled. The claim `compiled-paths` holds it to the plain one for two users.

The steps are those of `golden`, taken as factors on the gain, for a block of problems at a time.
"""

import numpy as np

from system_model.compiling import compiled
from system_model.units import Array

LOG_GAIN_RANGE = (-90.0, 700.0)
# The rows of a table of links, as in `numerical.Link`; and the search's own state below them.
_FIELDS = 12
TARGET, FLOOR, SPLIT_TARGET, SPLIT_FLOOR = range(4)
RELAY_NOISE, GAIN_RELAY, ETA_BS, ETA_RELAY, FEED_MAX, P_RELAY_MAX, BETA_MAX, SI_RATIO = range(4, _FIELDS)
_GAIN, _SCORE, _UPWARD = range(_FIELDS, _FIELDS + 3)
_BLOCK = 64

_RATIO = (np.sqrt(5) - 1) / 2
_WIDTH = LOG_GAIN_RANGE[1] - LOG_GAIN_RANGE[0]
_FIRST_GAIN = np.exp(LOG_GAIN_RANGE[0] + _WIDTH * _RATIO**2)
# A smooth minimum needs the gain to 1e-6; one on a constraint needs all its digits. The first factor stays put.
_STEPS_SMOOTH, _STEPS_CONSTRAINED = 43, 77
_FACTORS = np.exp(np.append(0.0, _WIDTH * _RATIO ** np.arange(3, _STEPS_CONSTRAINED + 2)))


@compiled
def _load(block: Array, lane: int, links: Array, link: int) -> bool:
    """Divisors go in as their reciprocals. Returns whether the link has a constraint besides the SINRs."""
    for field in range(_FIELDS):
        block[field * _BLOCK + lane] = links[field, link]
    for field in (GAIN_RELAY, ETA_BS, ETA_RELAY, FEED_MAX, P_RELAY_MAX):
        block[field * _BLOCK + lane] = 1 / links[field, link]
    block[BETA_MAX * _BLOCK + lane] = 1 / links[BETA_MAX, link] ** 2
    block[SI_RATIO * _BLOCK + lane] = links[SI_RATIO, link] / links[RELAY_NOISE, link]
    block[_GAIN * _BLOCK + lane] = _FIRST_GAIN
    block[_SCORE * _BLOCK + lane] = np.inf
    block[_UPWARD * _BLOCK + lane] = 1.0
    tightest = min(links[FEED_MAX, link], links[P_RELAY_MAX, link], links[BETA_MAX, link])
    return links[SPLIT_TARGET, link] > 0 or tightest < np.inf


@compiled
def _search_block(block: Array, lanes: int, steps: int) -> None:
    """One flat array with fixed offsets is what lets the compiler run the lanes side by side."""
    for step in range(steps):
        up = _FACTORS[step]
        down = 1 / up
        for lane in range(min(lanes, _BLOCK)):
            upward = block[_UPWARD * _BLOCK + lane]
            gain = block[_GAIN * _BLOCK + lane] * (up if upward > 0 else down)
            inverse = 1 / gain
            noise = block[RELAY_NOISE * _BLOCK + lane]
            usual = block[TARGET * _BLOCK + lane] * (noise + block[FLOOR * _BLOCK + lane] * inverse)
            split = block[SPLIT_TARGET * _BLOCK + lane] * (noise + block[SPLIT_FLOOR * _BLOCK + lane] * inverse)
            total = split if split > usual else usual
            output = gain * (total + noise)
            extra_si = block[SI_RATIO * _BLOCK + lane] * min(output, 1e300)
            feed = total * (1 + extra_si) * block[GAIN_RELAY * _BLOCK + lane]
            cost = feed * block[ETA_BS * _BLOCK + lane] + output * block[ETA_RELAY * _BLOCK + lane]
            load = max(feed * block[FEED_MAX * _BLOCK + lane], output * block[P_RELAY_MAX * _BLOCK + lane])
            load = max(load, gain * block[BETA_MAX * _BLOCK + lane] - extra_si)
            score = load - 1 if load > 1 else -1 / cost
            score = score if cost < np.inf else np.inf
            better = score < block[_SCORE * _BLOCK + lane]
            block[_GAIN * _BLOCK + lane] = gain if better else block[_GAIN * _BLOCK + lane]
            block[_SCORE * _BLOCK + lane] = score if better else block[_SCORE * _BLOCK + lane]
            block[_UPWARD * _BLOCK + lane] = upward if better or step == 0 else -upward


@compiled
def search(links: Array) -> Array:
    """For links of shape (fields, n): the best gain, and its score. NaN where a link is not finite.

    Links with and without constraints go in separate passes, so that none depends on its neighbours.
    """
    found = np.full((2, links.shape[1]), np.nan)
    block = np.empty((_FIELDS + 3) * _BLOCK)
    owners = np.empty(_BLOCK, np.int64)
    for constrained in (False, True):
        link = 0
        while link < links.shape[1]:
            lanes = 0
            while link < links.shape[1] and lanes < _BLOCK:
                usable = 0 < links[FLOOR, link] < np.inf and links[TARGET, link] > 0 and links[RELAY_NOISE, link] > 0
                if usable and _load(block, lanes, links, link) == constrained:
                    owners[lanes] = link
                    lanes += 1
                link += 1
            _search_block(block, lanes, _STEPS_CONSTRAINED if constrained else _STEPS_SMOOTH)
            for lane in range(lanes):
                found[0, owners[lane]] = block[_GAIN * _BLOCK + lane]
                found[1, owners[lane]] = block[_SCORE * _BLOCK + lane]
    return found


@compiled
def merits_along(links: Array, alpha: Array, users: Array, which: Array, x: Array, offset: float) -> Array:
    """The merit of link `which[i]` with its antenna at `x[i]`.

    `users[link, place]` holds, in decoding order: the user's x; y^2 + d^2; its noise over its gain at 1 m; and
    the part that its stream's floor has in FLOOR.
    """
    merits = np.empty(len(x))
    for start in range(0, len(x), 4 * _BLOCK):
        placed = np.empty((_FIELDS, min(4 * _BLOCK, len(x) - start)))
        for index in range(placed.shape[1]):
            link = which[start + index]
            at = x[start + index]
            for field in range(_FIELDS):
                placed[field, index] = links[field, link]
            loss = np.exp(alpha[link] * at)
            worst = 0.0
            mixed = 0.0
            for place in range(users.shape[1] - 1, -1, -1):
                worst = max(worst, users[link, place, 2] * ((at - users[link, place, 0]) ** 2 + users[link, place, 1]))
                mixed += users[link, place, 3] * worst
                if place == users.shape[1] - 1:
                    placed[SPLIT_FLOOR, index] = worst * loss
            placed[FLOOR, index] = mixed * loss
        scores = search(placed)[1]
        for index in range(len(scores)):
            merits[start + index] = -np.log(-scores[index]) - offset if scores[index] < 0 else scores[index]
    return merits
