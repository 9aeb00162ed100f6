"""Our corrections to pymoo's problems of CEC 2006."""

import math

import pytest

from psga_study.params import CEC_METHODS
from psga_study.running import cec, cec_problems


@pytest.mark.parametrize(("x1", "first_price"), [(50, 30), (299, 30), (300, 31), (390, 31)])
@pytest.mark.parametrize(
    ("x2", "second_price"), [(99, 28), (100, 29), (199, 29), (200, 30), (900, 30)]
)
def test_g17_prices_each_flow_by_its_own_variable(x1, first_price, x2, second_price):
    """Far from feasible, the flows are not x₁ and x₂, so a wrong price shows."""
    x3, x4, x5, x6 = 350, 410, 0, 0.3
    own_term = 0.90798 * math.cos(1.47588) / 131.078
    first_flow = 300 - x3 * x4 * math.cos(1.48477 - x6) / 131.078 + own_term * x3**2
    second_flow = -x3 * x4 * math.cos(1.48477 + x6) / 131.078 + own_term * x4**2
    f = cec_problems.problem("g17").evaluate([x1, x2, x3, x4, x5, x6]).f
    assert f == pytest.approx(first_price * first_flow + second_price * second_flow)


def test_params_knows_each_method():
    assert list(cec.METHODS) == list(CEC_METHODS)
