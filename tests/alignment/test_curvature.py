import numpy as np
import pytest

from geoflow.alignment.curvature import curvature_per_m
from tests.alignment.grounds import route_through


def along(route, step_m=25):
    distance_m = np.arange(0, route.length_m, step_m)
    return distance_m, curvature_per_m(route, distance_m)


@pytest.mark.parametrize(
    ("mode", "radius_m", "spacing_m"),
    [("rail", 600, 5), ("rail", 600, 150), ("rail", 4000, 400), ("road", 15, 5), ("road", 200, 60)],
)
@pytest.mark.parametrize("left", [1, -1])
def test_a_circle_has_its_radius_however_sparsely_it_is_drawn(mode, radius_m, spacing_m, left):
    turn = np.arange(0, 5, spacing_m / radius_m)
    route = route_through(mode, radius_m * np.sin(turn), left * radius_m * (1 - np.cos(turn)))
    distance_m, curvature = along(route, radius_m / 10)
    middle = np.abs(distance_m / route.length_m - 0.5) < 0.25
    assert 1 / curvature[middle] == pytest.approx(left * radius_m, rel=0.02)


def test_a_curve_does_not_spread_along_the_straights_beside_it():
    turn = np.linspace(0, np.pi / 2, 17)
    route = route_through(
        "rail", np.r_[-2000, 500 * np.sin(turn), 500], np.r_[0, 500 - 500 * np.cos(turn), 2500]
    )
    distance_m, curvature = along(route)
    assert np.abs(curvature[np.abs(distance_m - route.length_m / 2) > 500]).max() < 1e-6
    assert 1 / curvature.max() == pytest.approx(500, rel=0.02)
    assert curvature.sum() * 25 == pytest.approx(np.pi / 2, rel=0.01)


@pytest.mark.parametrize(("mode", "least_m"), [("rail", 1000), ("road", 150)])
def test_nodes_a_little_off_a_straight_make_no_sharp_curve(mode, least_m):
    random = np.random.default_rng(0)
    east_m = np.cumsum(random.uniform(10, 60, 200))
    assert np.abs(along(route_through(mode, east_m, random.normal(0, 0.2, 200)))[1]).max() < 1 / least_m


def test_a_reversal_is_no_curve():
    assert np.abs(along(route_through("rail", [0, 500, 1000, 500, 0], [0, 0, 0, 1, 2]))[1]).max() < 1e-4
