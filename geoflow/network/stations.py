"""The stations along a line."""

from collections import defaultdict

import numpy as np

from geoflow.arrays import BoolArray, FloatArray
from geoflow.geodesy import metres_per_degree, wrap_degrees
from geoflow.network.gazetteer import KINDS, Gazetteer, fold
from geoflow.network.lines import Lines
from geoflow.network.route import Stop
from geoflow.network.snapping import foot_of, nearest_anchors

STATION_KINDS = {
    "railway": ("station", "platform", "freight terminal"),
    "metro": ("metro station", "metro platform", "station", "platform"),
    "tram": ("tram stop", "metro station", "metro platform"),
}
_BESIDE_M = 200.0
# How much nearer another track may be, for the station still to count as on this one.
_STATION_WIDTH_M = 70.0
_ON_TRACK_M = 1.5
_SAME_CALL_M = 1000.0


def _passes(
    lon: FloatArray, lat: FloatArray, distance_m: FloatArray, point_lon: float, point_lat: float
) -> list[tuple[float, float]]:
    """The chainage and offset of each time that the line comes close to a point."""
    east_scale, north_scale = metres_per_degree(point_lat)
    east_m, north_m = wrap_degrees(lon - point_lon) * east_scale, (lat - point_lat) * north_scale
    share, away_m = foot_of(east_m[:-1], north_m[:-1], east_m[1:], north_m[1:])
    close = np.flatnonzero(away_m <= _BESIDE_M)
    at_m = distance_m[close] + share[close] * (distance_m[close + 1] - distance_m[close])
    visits = np.split(np.arange(len(close)), np.flatnonzero(np.diff(at_m) > _SAME_CALL_M) + 1)
    best = [visit[np.argmin(away_m[close[visit]])] for visit in visits if len(visit)]
    return [(float(at_m[i]), float(away_m[close[i]])) for i in best]


def _near_line(lon: FloatArray, lat: FloatArray, distance_m: FloatArray, points: FloatArray) -> BoolArray:
    """A quick sieve: whether each (lon, lat) row shares a grid cell with the line, or borders on one."""
    along_m = np.append(np.arange(0, distance_m[-1], _BESIDE_M), distance_m[-1])
    lon = np.unwrap(lon, period=360)
    line = np.stack(
        [np.interp(along_m, distance_m, lon) - lon[0], np.interp(along_m, distance_m, lat)], axis=1
    )
    points = np.stack([wrap_degrees(points[:, 0] - lon[0]), points[:, 1]], axis=1)
    cell_deg = 2 * _BESIDE_M / np.array(metres_per_degree(np.abs(lat).max()))
    key = np.array([1 << 24, 1])
    around = np.array([(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)]) @ key
    cells = np.floor(line / cell_deg).astype(np.int64) @ key
    return np.isin(np.floor(points / cell_deg).astype(np.int64) @ key, cells[:, None] + around)


def stations_along(
    places: Gazetteer, lines: Lines, system: str, lon: FloatArray, lat: FloatArray, distance_m: FloatArray
) -> list[Stop]:
    """A stop for each station that the line passes: on it, beside it, or mapped only by its stopping points."""
    entries = places.of_kind(*STATION_KINDS[system])
    entries = entries[
        _near_line(lon, lat, distance_m, np.stack([places.lon[entries], places.lat[entries]], 1))
    ]
    every_track = np.ones(len(lines), bool)
    calls = defaultdict(list)
    for entry in entries.tolist():
        place = places.place(entry)
        is_point = KINDS[places.kind[entry]] not in ("station", "metro station", "freight terminal")
        for at_m, away_m in _passes(lon, lat, distance_m, place.lon, place.lat):
            # A metro stops at a railway's station only where the map puts the stop on its track.
            width_m = _STATION_WIDTH_M if system == "railway" or place.kind != "platform" else _ON_TRACK_M
            if away_m > width_m:
                nearest = nearest_anchors(lines, every_track, place.lon, place.lat, 0.0, away_m + 1)
                if is_point or (len(nearest) and away_m - nearest.away_m[0] > width_m):
                    continue
            calls[fold(place.name)].append((at_m, is_point, away_m, place.name))
    stops = []
    for passes in calls.values():
        passes.sort()
        breaks = np.flatnonzero(np.diff([call[0] for call in passes]) > _SAME_CALL_M) + 1
        for visit in np.split(np.arange(len(passes)), breaks):
            at_m, _, _, name = min((passes[i] for i in visit), key=lambda call: call[1:3])
            stops.append((not name, at_m, name))
    return _one_a_place(sorted(stops))


def _one_a_place(found: list[tuple[bool, float, str]]) -> list[Stop]:
    """Drop the second of two stops that lie together, where one's name is part of the other's."""
    stops: list[Stop] = []
    for _, at_m, name in found:
        words = set(fold(name).split())
        beside = [
            set(fold(stop.name).split()) for stop in stops if abs(stop.distance_m - at_m) < 1.5 * _BESIDE_M
        ]
        if not any(words <= other or other <= words for other in beside):
            stops.append(Stop("station", at_m, name))
    return stops
