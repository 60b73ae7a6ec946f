"""The country of a point, from the borders of time zones, which follow OpenStreetMap's."""

from functools import cache
from importlib.resources import files

import numpy as np

from geoflow.arrays import FloatArray, StrArray
from geoflow.geodesy import wrap_degrees

# Kosovo shares Belgrade's zone. Its line with Serbia is after Natural Earth 5.1.1 (public domain), simplified;
# the last three corners close the outline through its other neighbours, whose zones give those borders.
_KOSOVO = (
    (20.35, 42.83), (20.49, 42.87), (20.46, 42.95), (20.60, 43.01), (20.67, 43.10), (20.62, 43.13),
    (20.60, 43.20), (20.79, 43.26), (20.86, 43.22), (20.84, 43.17), (21.01, 43.10), (21.09, 43.09),
    (21.15, 42.99), (21.21, 43.00), (21.25, 42.89), (21.41, 42.85), (21.38, 42.74), (21.56, 42.72),
    (21.63, 42.67), (21.74, 42.68), (21.77, 42.65), (21.72, 42.55), (21.62, 42.45), (21.62, 42.39),
    (21.52, 42.34), (21.57, 42.24), (21.57, 41.70), (19.90, 41.70), (19.90, 42.83),
)  # fmt: skip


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
    if (serbian := np.flatnonzero(countries == "RS")).size:
        import shapely

        countries[serbian[shapely.contains_xy(shapely.Polygon(_KOSOVO), lon[serbian], lat[serbian])]] = "XK"
    return countries


@cache
def _country_of_zone() -> dict[str, str]:
    text = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]
    return {row[2]: row[0] for row in rows}
