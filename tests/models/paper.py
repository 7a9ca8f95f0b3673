"""The paper's problem as a model: two NOMA users behind a relay and one pinching antenna.

Source: Yang, Zhu, Zeng, Bedeer, Pakravan and Wang, "NOMA-Assisted Multi-User Hybrid Wireless-Fed Pinching-Antenna
Systems". The direct user and the circuits only add a constant, and are left out.

Claim (Proposition 1 and Theorem 1): the least power rises with B(x) = exp(alpha x) Q(x), where Q is a quadratic for
each decoding order. So the best position is an end of the waveguide, or a root of alpha Q + Q'.

    wipass check --problem tests/models/paper.py:model --solver tests/models/paper.py:right
    wipass check --problem tests/models/paper.py:model --solver tests/models/paper.py:wrong
"""

import numpy as np

import wipass

FREE_SPACE = (299_792_458 / (4 * np.pi * 28e9)) ** 2


def channels(p):
    gains = [
        FREE_SPACE * np.exp(-p.alpha * p.x) / ((p.x - x) ** 2 + y**2 + p.height**2)
        for x, y in ((p.x1, p.y1), (p.x2, p.y2))
    ]
    return {"h1": gains[0], "h2": gains[1]}


def constraints(p, v):
    users = [(p.h1, p.noise1, p.gamma1, v.a1), (p.h2, p.noise2, p.gamma2, v.a2)]
    (h_w, noise_w, gamma_w, a_w), (h_s, noise_s, gamma_s, a_s) = users if p.strong_user == 2 else users[::-1]
    signal, forwarded = v.beta**2 * v.p_feed * p.gain_relay, v.beta**2 * p.noise_relay
    return {
        "weak_sinr": (a_w * signal * h_w / (a_s * signal * h_w + forwarded * h_w + noise_w), gamma_w),
        "sic_sinr": (a_w * signal * h_s / (a_s * signal * h_s + forwarded * h_s + noise_s), gamma_w),
        "strong_sinr": (a_s * signal * h_s / (forwarded * h_s + noise_s), gamma_s),
        "split": (1, v.a1 + v.a2),
    }


model = wipass.Model(
    parameters={
        **dict.fromkeys(["x1", "x2"], wipass.Uniform(0, 30)),
        **dict.fromkeys(["y1", "y2"], wipass.Uniform(0, 10)),
        **dict.fromkeys(["gamma1", "gamma2"], wipass.LogUniform(0.1, 1e3)),
        **dict.fromkeys(["noise1", "noise2", "noise_relay"], wipass.LogUniform(1e-12, 1e-10)),
        "alpha": wipass.Uniform(0, 0.1),
        "length": 30.0,
        "height": 3.0,
        "gain_relay": 4.6e-7,
        "eta_bs": 0.9,
        "eta_relay": 0.9,
    },
    positions={"x": (0, "length")},
    choices={"strong_user": (1, 2)},
    variables={"p_feed": (1e-9, 1e9), "beta": (1e-3, 1e9), "a1": (1e-12, 1), "a2": (1e-12, 1)},
    derived=channels,
    minimize=lambda p, v: v.p_feed / p.eta_bs + v.beta**2 * (v.p_feed * p.gain_relay + p.noise_relay) / p.eta_relay,
    constraints=constraints,
)


def _design(p, x, strong):
    """Proposition 1, for a position at which `strong` has the better gain over noise."""
    weak = 3 - strong
    floor = {k: np.exp(p["alpha"] * x) * _noise_over_gain(p, k)(x) for k in (1, 2)}
    gamma_w, gamma_s = p[f"gamma{weak}"], p[f"gamma{strong}"]
    theta = gamma_w + gamma_s + gamma_w * gamma_s
    b = gamma_w * floor[weak] + gamma_s * (1 + gamma_w) * floor[strong]
    gain = np.sqrt(b * p["eta_relay"] / (p["eta_bs"] * p["gain_relay"] * (1 + theta) * p["noise_relay"]))
    forwarded = gain * p["noise_relay"]
    signal = theta * forwarded + b
    share = gamma_s * (forwarded + floor[strong]) / signal
    p_feed = signal / (gain * p["gain_relay"])
    return {
        "x": x,
        "strong_user": strong,
        "p_feed": p_feed,
        "beta": np.sqrt(gain),
        f"a{strong}": share,
        f"a{weak}": 1 - share,
        "objective": p_feed / p["eta_bs"] + (signal + forwarded) / p["eta_relay"],
    }


def _noise_over_gain(p, user):
    """A polynomial in x, without the attenuation."""
    distance = np.poly1d([1, -p[f"x{user}"]]) ** 2 + p[f"y{user}"] ** 2 + p["height"] ** 2
    return distance * (p[f"noise{user}"] / FREE_SPACE)


def _best_candidate(p, alpha):
    first, second = _noise_over_gain(p, 1), _noise_over_gain(p, 2)
    gamma1, gamma2 = p["gamma1"], p["gamma2"]
    candidates = [0.0, p["length"]]
    for q in (first * gamma1 + second * gamma2 * (1 + gamma1), second * gamma2 + first * gamma1 * (1 + gamma2)):
        candidates += [root.real for root in (q * alpha + q.deriv()).roots if 0 < root.real < p["length"]]
    designs = [_design(p, x, 1 if first(x) < second(x) else 2) for x in candidates]
    return min(designs, key=lambda design: design["objective"])


def right(p):
    return _best_candidate(p, p["alpha"])


def wrong(p):
    """Takes the stationary points of Q, as if the waveguide had no loss."""
    return _best_candidate(p, 0.0)
