"""One rule gives the digits of every interval."""

from math import inf

import pytest

from eoopn import Estimate
from eoopn.cli.studies import shown
from eoopn.render.wording import figures


@pytest.mark.parametrize(
    ("estimate", "value", "interval"),
    [
        (Estimate(0.9490512, 2e-4, 0.9486183, 0.9494801), "0.949051", "0.948618, 0.94948"),
        (Estimate(0.0509488, 2e-4, 0.0505199, 0.0513817), "0.05095", "0.05052, 0.05138"),
        (Estimate(-0.9490512, 2e-4, -0.9494801, -0.9486183), "-0.949051", "-0.94948, -0.948618"),
        (Estimate(1.0, 0.0, 0.9996162, 1.0), "1", "0.999616, 1"),
        (Estimate(0.0, 0.0, 0.0, 3.84e-6), "0", "0, 3.84e-06"),
        (Estimate(1.234e-12, 1e-14, 1.214e-12, 1.254e-12), "1.234e-12", "1.214e-12, 1.254e-12"),
        (Estimate(12.34567, 5.0, 3.14159, inf), "12.35", "3.142, inf"),
        (Estimate(2.5, inf, 0.0, inf), "2.5", "no interval"),
    ],
)
def test_text_studies_and_pages_write_an_interval_alike(estimate, value, interval):
    assert str(estimate) == shown(estimate) == f"{value} [{interval}]"
    assert figures(estimate) == (value, interval.replace(",", " to").replace("inf", "∞"))


def test_a_page_keeps_the_interval_of_very_many_runs_without_a_loss():
    assert figures(Estimate(1.0, 0.0, 1 - 3.8e-9, 1.0)) == ("1", "0.9999999962 to 1")


@pytest.mark.parametrize(
    ("estimate", "in_a_study", "on_a_page"),
    [
        (Estimate.bounded(1 / 3, 1e-12), "0.3333", "0.3333333"),
        (Estimate.bounded(1 - 1.25e-10, 1e-15), "0.999999999875", "0.999999999875"),
        (Estimate(1.0, 1e-19, 1.0, 1.0), "1", "1"),
        (Estimate(inf, 0.0, inf, inf), "inf", "∞"),
    ],
)
def test_bounds_that_do_not_reach_the_digits_shown_are_left_out(estimate, in_a_study, on_a_page):
    assert (shown(estimate), figures(estimate)) == (in_a_study, (on_a_page, ""))
