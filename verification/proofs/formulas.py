"""The problem's definitions, which are taken as given, and the derived formulas, which are to be proved."""

import sympy as sp

Formulas = dict[str, sp.Expr]

G, D, C, eta_b, eta_r = sp.symbols("G D C eta_B eta_R", positive=True)
n_r, n_w, n_s, n_d = sp.symbols("n_R n_w n_s n_d", positive=True)  # noise powers; n_R includes the SI
g_w, g_s, g_d = sp.symbols("Gamma_w Gamma_s Gamma_d", nonnegative=True)
H_w, H_s, P_r, beta, u, d = sp.symbols("H_w H_s P_r beta u d", positive=True)
a_w, a_s, q_w, q_s, alpha = sp.symbols("a_w a_s q_w q_s alpha", nonnegative=True)
x, x_w, x_s, y_w, y_s = sp.symbols("x x_w x_s y_w y_s", real=True)
# Names for derived quantities, so that later formulas stay short.
A, B_w, B_s, B_t, w_w, w_s = sp.symbols("A B_w B_s B_t omega_w omega_s", positive=True)
A_t, headroom, relay_max, u_cap = sp.symbols("A_t headroom P_Rmax beta_max2", positive=True)
slot = sp.Symbol("Gamma_slot", positive=True)

_signal = P_r * beta**2 * G
SINR_WEAK = _signal * a_w * H_w / (_signal * a_s * H_w + beta**2 * H_w * n_r + n_w)
SINR_SIC = _signal * a_w * H_s / (_signal * a_s * H_s + beta**2 * H_s * n_r + n_s)
SINR_STRONG = _signal * a_s * H_s / (beta**2 * H_s * n_r + n_s)
RELAY_OUTPUT = beta**2 * (P_r * G + n_r)
PATH_POWER = P_r / eta_b + RELAY_OUTPUT / eta_r
ELL_W = (x - x_w) ** 2 + y_w**2 + d**2
ELL_S = (x - x_s) ** 2 + y_s**2 + d**2
GAINS = {H_w: C * sp.exp(-alpha * x) / ELL_W, H_s: C * sp.exp(-alpha * x) / ELL_S}


# Beyond the paper: the SIC residual, si_ratio, a target; the forwarded noise, and the demand W M + B.
e, rho, g, theta, load = sp.symbols("e rho Gamma Theta load", nonnegative=True)
M, W, B = sp.symbols("M W B", positive=True)
# The products of 1 + Gamma over the earlier users, and of 1 + e Gamma over the later ones.
before, after = sp.symbols("before after", positive=True)


def _beyond_the_paper() -> Formulas:
    least_noise = n_r + rho * B
    constant = (W * least_noise + B * rho * (W + 1)) / G
    rising = W * rho * (W + 1) / G
    falling = B * least_noise / G
    return {
        "T": g * (1 - e) / (1 + e * g),
        "next_load": load + g * e * (theta + load),
        "next_theta": theta + g * (1 + theta),
        "stream_weight": g * before * after / (1 - load),
        "loop_gain": M / (n_r + rho * ((W + 1) * M + B)),
        "loop_feed": constant + rising * M + falling / M,
        "best_M": sp.sqrt(falling / (rising + (W + 1) * eta_b / eta_r)),
        "gain_cap": least_noise / (1 / u_cap - rho * (W + 1)),
    }


def derived() -> Formulas:
    """The paper's formulas, the three of this suite's stable form (weight, centre and floor), and our extensions'."""
    a2, a1, a0 = sp.symbols("a2 a1 a0", real=True)
    output_slope = G * A_t + n_r
    slot_slope = G * slot * A + n_r
    weight = w_w + w_s
    return {
        "p_direct": g_d * n_d / D,
        "A": n_r / G,
        "B_w": n_w / (G * H_w),
        "B_s": n_s / (G * H_s),
        "weak_floor": g_w * (q_s + A * u + B_w),
        "sic_floor": g_w * (q_s + A * u + B_s),
        "strong_floor": g_s * (A * u + B_s),
        "theta": g_w + (1 + g_w) * g_s,
        "B_t": g_w * B_w + (1 + g_w) * g_s * B_s,
        "phi": A_t / eta_b + G * B_t / eta_r + B_t / (eta_b * u) + output_slope * u / eta_r,
        "phi_curvature": 2 * B_t / (eta_b * u**3),
        "u_star": sp.sqrt(eta_r * B_t / (eta_b * output_slope)),
        "cost": A_t / eta_b + G * B_t / eta_r + 2 * sp.sqrt(B_t * output_slope / (eta_b * eta_r)),
        "a_o": n_w - n_s,
        "b_o": -2 * (n_w * x_w - n_s * x_s),
        "c_o": n_w * (x_w**2 + y_w**2 + d**2) - n_s * (x_s**2 + y_s**2 + d**2),
        "x_switch": (x_s**2 + y_s**2 - x_w**2 - y_w**2) / (2 * (x_s - x_w)),
        "omega_w": g_w * n_w / (G * C),
        "omega_s": (1 + g_w) * g_s * n_s / (G * C),
        "factor": G / eta_r + sp.sqrt(output_slope / (eta_b * eta_r * B_t)),
        "a2": alpha * weight,
        "a1": 2 * w_w * (1 - alpha * x_w) + 2 * w_s * (1 - alpha * x_s),
        "a0": w_w * (alpha * (x_w**2 + y_w**2 + d**2) - 2 * x_w) + w_s * (alpha * (x_s**2 + y_s**2 + d**2) - 2 * x_s),
        "root_small": (-a1 - sp.sqrt(a1**2 - 4 * a2 * a0)) / (2 * a2),
        "root_large": (-a1 + sp.sqrt(a1**2 - 4 * a2 * a0)) / (2 * a2),
        "root_lossless": (w_w * x_w + w_s * x_s) / weight,
        "feed": A_t + B_t / u,
        "output": G * B_t + output_slope * u,
        "u_min": B_t / headroom,
        "u_max_output": (relay_max - G * B_t) / output_slope,
        "oma_target": (1 + g_s) ** 2 - 1,
        "oma_u": sp.sqrt(eta_r * slot * B_s / (eta_b * slot_slope)),
        "oma_cost": slot * (A / eta_b + G * B_s / eta_r) + 2 * sp.sqrt(slot * B_s * slot_slope / (eta_b * eta_r)),
        "direct_q_s": g_s * n_s / H_s,
        "direct_q_w": g_w * (q_s + n_w / H_w),
        "weight": weight,
        "centre": (w_w * x_w + w_s * x_s) / weight,
        "floor": (w_w * y_w**2 + w_s * y_s**2) / weight + d**2 + w_w * w_s * (x_w - x_s) ** 2 / weight**2,
        **_beyond_the_paper(),
    }
