import numpy as np
import pytest

from eoopn.numerics.quadrature import extrapolated, gauss_legendre


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_gauss_rule_is_exact_up_to_its_degree(count):
    points, weights = gauss_legendre(count)
    assert [weights @ points**n for n in range(2 * count)] == pytest.approx(1 / np.arange(1, 2 * count + 1))


def test_extrapolation_takes_out_one_power_of_the_step_with_each_row():
    row, divisions = [], (1, 2, 3, 6)
    for step in 1 / np.array(divisions):
        row = extrapolated(row, 5 + step - 4 * step**2 + 2 * step**3, divisions)
    assert row[-1] == pytest.approx(5, abs=1e-13)
    assert abs(row[-2] - 5) > 0.01
