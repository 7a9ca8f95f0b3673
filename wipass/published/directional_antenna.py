"""A directional antenna, with waveguide loss and blockage.

Source: R. Zhang, Y. Shao and Y. Liu, "Directional Pinching-Antenna Systems", 2025, arXiv 2511.19133v1, problem (P2)
and equation (28). We read the paper only as extracted plain text, so this entry says nothing about its theorems.

Problem: one antenna aims its beam at one user. Power is lost along the waveguide, and a longer path is more often
blocked. Choose the position y so that the mean gain is greatest. The waveguide's loss of 1.3 is taken in the exponent,
and not in dB/m. Only then is the best y about 7 m for a user at 10 m, as the source reports.

Claim: equation (28) approximates the best position. The source gives no limit on the loss, so we only measure it.
"""

import numpy as np

import wipass


def gain(y, user_y, offset_squared, loss, line_of_sight):
    """`offset_squared` is the user's squared distance from the waveguide's line."""
    square = offset_squared + (user_y - y) ** 2
    return np.exp(-loss * y + 2 * np.log(line_of_sight) * np.sqrt(square)) / square


model = wipass.Model(
    title="A directional antenna, with waveguide loss and blockage",
    parameters={
        "user_y": wipass.Uniform(0, 10),
        "offset_squared": wipass.Uniform(9, 34),
        "loss": 1.3,
        "line_of_sight": 0.5,
    },
    positions={"y": (0, 10)},
    maximize=lambda p, v: gain(p.y, p.user_y, p.offset_squared, p.loss, p.line_of_sight),
)


def equation_28(p):
    blockage = np.log(p["line_of_sight"])
    setback = np.sqrt(p["offset_squared"] * p["loss"] ** 2 / (4 * blockage**2 - p["loss"] ** 2))
    y = max(0.0, p["user_y"] - setback)
    return {"y": y, "objective": gain(y, p["user_y"], p["offset_squared"], p["loss"], p["line_of_sight"])}


CLAIMS = [wipass.PublishedClaim(equation_28, "an approximation", allow_loss="any")]
