"""The size of a reflecting surface.

Source: E. Björnson, Ö. Özdogan and E. G. Larsson, "Intelligent Reflecting Surface vs. Decode-and-Forward: How Large
Surfaces Are Needed to Beat Relaying?", IEEE Wireless Commun. Lett. 9(2), 2020. Only its code was read, for Figure 5.

Problem: each element of a surface strengthens the link, and consumes power. Choose the number of elements and the
transmit power so that a target rate takes the least total power. As in the code, the number need not be whole.

Claim: a closed form gives the optimal number. This is version 1.1 of the code, in which the authors added the
amplifier's efficiency to the formula.
"""

import numpy as np

import wipass

# Powers are in mW.
DIRECT_AMPLITUDE = np.sqrt(1.59175e-10)
ELEMENT_AMPLITUDE = np.sqrt(1.14541e-7 * 1.63917e-6)
NOISE = 3.98107e-10
ELEMENT_POWER, TRANSCEIVER_POWER = 5.0, 200.0


def snr(v):
    return v.power * (DIRECT_AMPLITUDE + v.elements * ELEMENT_AMPLITUDE) ** 2 / NOISE


model = wipass.Model(
    title="The size of a reflecting surface",
    unit="mW",
    parameters={"rate": wipass.Uniform(0.1, 10), "efficiency": 0.5},
    variables={"elements": (1e-3, 1e3), "power": (1e-3, 1e4)},
    minimize=lambda p, v: v.power / p.efficiency + TRANSCEIVER_POWER + v.elements * ELEMENT_POWER,
    constraints=lambda p, v: {"snr": (snr(v), 2**p.rate - 1)},
)


def closed_form(p):
    received = (2 ** p["rate"] - 1) * NOISE
    cube = 2 * received / (p["efficiency"] * ELEMENT_AMPLITUDE**2 * ELEMENT_POWER)
    elements = max(0.0, np.cbrt(cube) - DIRECT_AMPLITUDE / ELEMENT_AMPLITUDE)
    return {"elements": elements, "power": received / (DIRECT_AMPLITUDE + elements * ELEMENT_AMPLITUDE) ** 2}


CLAIMS = [wipass.PublishedClaim(closed_form, "optimal")]
