"""The country of a point, from the borders of time zones, which follow OpenStreetMap's."""

from functools import cache
from importlib.resources import files

import numpy as np

from geoflow.arrays import FloatArray, StrArray
from geoflow.geodesy import wrap_degrees


def countries_at(lon: FloatArray, lat: FloatArray) -> StrArray:
    """The ISO 3166-1 alpha-2 code at each point of two flat arrays. Empty on the high seas and for NaN."""
    from tzfpy import get_tz

    lon, lat = wrap_degrees(lon), np.asarray(lat, dtype=np.float64)
    known = np.isfinite(lon) & (np.abs(lat) <= 90)
    by_zone = _country_of_zone()
    countries = np.full(len(lon), "", "U2")
    countries[known] = [
        by_zone.get(zone, "") for zone in map(get_tz, lon[known].tolist(), lat[known].tolist())
    ]
    # Northern Vietnam keeps Bangkok's time. This line runs through Laos, between it and Thailand.
    countries[(countries == "TH") & (lon + lat > 122.7)] = "VN"
    return countries


@cache
def _country_of_zone() -> dict[str, str]:
    text = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]
    return {row[2]: row[0] for row in rows}
