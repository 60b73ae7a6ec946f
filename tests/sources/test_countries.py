import numpy as np
import pytest

from geoflow.sources.countries import countries_at


@pytest.mark.parametrize(
    ("lat", "lon", "country"),
    [
        (47.1393, 9.5228, "LI"),  # Vaduz
        (47.1680, 9.4790, "CH"),  # Buchs, across the Rhine
        (47.6970, 8.6900, "DE"),  # Büsingen, an exclave
        (42.5447, 1.7325, "AD"),  # Pas de la Casa
        (42.6630, 21.1650, "XK"),  # Pristina
        (42.2140, 20.7400, "XK"),  # Prizren
        (42.3090, 21.6500, "RS"),  # Preševo
        (43.1370, 20.5120, "RS"),  # Novi Pazar
        (41.9980, 21.4250, "MK"),  # Skopje
        (21.0280, 105.8540, "VN"),  # Hanoi, on Bangkok's time
        (17.4100, 104.7700, "TH"),  # Nakhon Phanom
        (-16.8000, 180.0500, "FJ"),  # Taveuni
        (30.0, -40.0, ""),
        (np.nan, 9.0, ""),
    ],
)
def test_country_of_a_point(lat, lon, country):
    assert countries_at(np.array([lon]), np.array([lat])).tolist() == [country]


def test_no_points_give_no_countries():
    assert countries_at(np.empty(0), np.empty(0)).tolist() == []
