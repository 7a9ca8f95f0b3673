import numpy as np
import pytest

from system_model import streams, waveguide
from system_model.solutions import OPTIMAL, Solutions
from system_model.wired import WiredInstances


@pytest.fixture
def three():
    """Under the antenna each user's noise over gain is 1 W times its number. They are decoded as 3, 1, 2."""
    room = WiredInstances.of(**{f"{axis}{user}": 0.0 for axis in "xy" for user in (1, 2, 3)}, sic_residual=0.1)
    gain = waveguide.one_antenna_gains(room, 0.0)[0]
    problem = room.changed(noise1=gain, noise2=2 * gain, noise3=3 * gain, gamma1=0.1, gamma2=0.1, gamma3=0.1)
    values = {"a1": 0.3, "a2": 0.2, "a3": 0.5, "rank1": 2, "rank2": 3, "rank3": 1}
    return problem, Solutions.of(OPTIMAL, x=0.0, strong_user=2, p_feed=10.0, p_total=10.0, **values)


def test_every_stream_at_every_receiver_by_hand(three):
    expected = [
        [3 / (2 + 0.5 + 1), 3 / (2 + 0.5 + 2), np.inf],
        [np.inf, 2 / (0.8 + 2), np.inf],
        [5 / (5 + 1), 5 / (5 + 2), 5 / (5 + 3)],
    ]
    np.testing.assert_allclose(streams.stream_sinrs(*three)[..., 0], expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("constraint", "instance", "change", "size"),
    [
        ("weak_sinr", {"gamma3": 0.7}, {}, 1 - 0.625 / 0.7),
        ("sic_sinr", {"gamma1": 0.8}, {}, 1 - 3 / 4.5 / 0.8),
        ("strong_sinr", {"gamma2": 1.0}, {}, 1 - 2 / 2.8),
        ("split_sum", {}, {"a3": 0.6}, 0.1),
        ("strong_user", {}, {"strong_user": 1.0}, 1.0),
        ("ranks", {}, {"rank3": 0.0}, 2.0),
    ],
)
def test_each_violation_alone(three, constraint, instance, change, size):
    answer = three[1].with_columns(**{name: np.array([value]) for name, value in change.items()})
    found = streams.stream_violations(three[0].changed(**instance), answer)
    assert {name: value[0] for name, value in found.items() if value[0] > 1e-12} == {constraint: pytest.approx(size)}


def test_nearly_alike_users_keep_their_order():
    problem = WiredInstances.of(x1=5.0, y1=2.0, x2=5.0, y2=np.nextafter(2.0, 3.0))
    assert streams.order_excess(problem, 1e6, 1) < 0 < streams.order_excess(problem, 1e6, 2)
