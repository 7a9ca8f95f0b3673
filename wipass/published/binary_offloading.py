"""Binary offloading with wireless power.

Source: L. Huang, S. Bi and Y. J. Zhang, "Deep Reinforcement Learning for Online Computation Offloading in Wireless
Powered Mobile-Edge Computing Networks", IEEE Trans. Mobile Comput. 19(11), 2020. Only its code and data were read.

Problem: ten devices harvest energy. Each then computes on its own, or uploads its task. Choose who uploads, and share
the frame between charging and the uploads, so that the weighted computation rate is greatest.

Claim: coordinate descent is a heuristic. The code gives no limit on its loss, so we only measure it. The code starts
from a random choice; here every device starts by computing on its own.
"""

import numpy as np
from scipy.special import lambertw

import wipass

DEVICES = 10
WEIGHTS = np.resize([1, 1.5], DEVICES)
HARVESTED = 2.1  # W, over the channel gain
CHIP_CONSTANT, CYCLES_PER_BIT = 1e-26, 100
BANDWIDTH, NOISE = 2e6 / 1.1, 1e-10  # the bandwidth is net of the overhead
GOLDEN = (np.sqrt(5) - 1) / 2


def computation_rate(h, uploads, charging, times):
    local = (HARVESTED * h * charging / CHIP_CONSTANT) ** (1 / 3) / CYCLES_PER_BIT
    uploaded = BANDWIDTH * times * np.log2(1 + HARVESTED / NOISE * h**2 * charging / times)
    return np.sum(WEIGHTS * ((1 - uploads) * local + uploads * uploaded), axis=-1)


model = wipass.Model(
    title="Binary offloading with wireless power",
    unit="bit/s",
    parameters={"h": wipass.LogUniform(2e-7, 6e-6, shape=DEVICES)},
    choices={"uploads": wipass.Binary(DEVICES)},
    variables={"charging": (1e-3, 1), "times": wipass.Positive(1e-7, 1, shape=DEVICES)},
    maximize=lambda p, v: computation_rate(p.h, p.uploads, v.charging, v.times),
    constraints=lambda p, v: {"frame": (1, v.charging + v.times.sum())},
)


def at_a_price(h, uploads, log_price):
    """Return the rate, the charging time and the upload times for each row of `uploads`, at a price of time."""
    snr = -1 / lambertw(-np.exp(-1 - np.exp(log_price)[:, None] / WEIGHTS)).real - 1
    time_ratios = HARVESTED / NOISE * h**2 / snr  # each upload time over the charging time
    charging = 1 / (1 + np.sum(uploads * time_ratios, axis=1, keepdims=True))
    times = charging * time_ratios
    return computation_rate(h, uploads, charging, times), charging[:, 0], uploads * times


def at_the_best_price(h, uploads):
    """Return the same at the best price, which a golden-section search finds."""
    low, high = np.full(len(uploads), -12.0), np.full(len(uploads), 3.0)
    for _ in range(45):
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        is_left = at_a_price(h, uploads, left)[0] > at_a_price(h, uploads, right)[0]
        low, high = np.where(is_left, low, left), np.where(is_left, right, high)
    return at_a_price(h, uploads, low)


def coordinate_descent(p):
    uploads = np.zeros(DEVICES, int)
    flips = np.vstack([uploads, np.eye(DEVICES, dtype=int)])  # the first row changes nothing
    while True:
        tried = uploads ^ flips
        rates, charging, times = at_the_best_price(p["h"], tried)
        if rates.argmax() == 0:
            return {"uploads": uploads, "charging": charging[0], "times": times[0], "objective": rates[0]}
        uploads = tried[rates.argmax()]


CLAIMS = [wipass.PublishedClaim(coordinate_descent, "a heuristic", allow_loss="any", count=10)]
