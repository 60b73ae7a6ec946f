"""Expected values are worked by hand from the published formulas (Siatitsas 2016)."""

import numpy as np
import pytest

from geoflow.energy import rail_formulas as rail


def near(value):
    return pytest.approx(value, rel=0.002)


def test_rolling_resistance_of_the_reference_train():
    assert rail.rolling_permille(812.5, 60, 80) == near(2.797)


def test_ntua_on_the_level_uphill_and_on_a_gentle_descent():
    assert rail.ntua([0, 10, -2], rail.rolling_permille(812.5)) == near([11.95, 39.75, 7.776])


def test_ntua_draws_nothing_on_a_descent_steeper_than_the_resistance():
    assert rail.ntua([-4.2, -4.4], 2.8).tolist() == [near(2.78 * 2.8), 0]


def test_ntua_takes_a_trace_of_descent_as_level():
    assert rail.ntua([-0.04, 0.04, -0.06], 2.8) == near([2.78 * 4.3, 2.78 * 4.3, 2.78 * 2.8])


def test_plain_bearings_and_mixed_wagons_resist_more():
    assert rail.wagon_resistance_permille(60, "plain", "mixed") == near(2.0 + 0.057 * 36)


def test_ifeu_for_the_reference_train():
    assert rail.ifeu(892.5) == near(18_564)


@pytest.mark.parametrize(("terrain", "factor"), [("flat", 0.9), ("hilly", 1), ("mountainous", 1.1)])
def test_ecotransit_for_the_reference_train(terrain, factor):
    assert rail.ecotransit(892.5, terrain) == near(17.77 * factor)


def test_two_locomotives_count_as_two_trains_of_half_the_mass():
    assert rail.ifeu(1785, trains=2) == near(2 * 18_564)
    assert rail.ecotransit(1785, trains=2) == near(17.77)


def test_meet1_at_a_hundred_kilometres_between_stops():
    assert rail.meet1(60, 100) == near(77.85)


def test_meet1_keeps_to_its_range():
    with pytest.warns(UserWarning, match="nearest bound"):
        assert rail.meet1(60, [1, 900]) == near(63 + 68.4 / np.log([80, 200]))


def test_meet2_with_one_stop_and_a_climb():
    assert rail.meet2(100, 200, 60, 80, starts=2) == near(72.73)


def test_meet2_gives_nothing_back_downhill_but_still_pays_for_the_start():
    assert rail.meet2(10, -200, 60, 72, starts=1) == near(20)


def test_gift_is_an_indicator_times_tonne_kilometres():
    assert rail.gift(300, [100, 50], [20, 40]).tolist() == [600_000, 600_000]
