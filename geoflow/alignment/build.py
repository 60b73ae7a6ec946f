"""From a route and the terrain to a profile."""

import numpy as np
from scipy.linalg import solveh_banded

from geoflow.alignment.borders import CountriesAt, border_stops, country_stretches
from geoflow.alignment.knowledge import Knowledge
from geoflow.alignment.profile import Method, Profile
from geoflow.alignment.structures import overlay, structure_at
from geoflow.alignment.terrain import Terrain
from geoflow.arrays import FloatArray
from geoflow.errors import CoverageError, InputError
from geoflow.network.route import Route

_NOTHING_KNOWN = Knowledge()


def build_profile(
    route: Route,
    terrain: Terrain | None,
    *,
    method: Method = "fit",
    step_m: float | None = None,
    knowledge: Knowledge = _NOTHING_KNOWN,
    countries_at: CountriesAt | None = None,
) -> Profile:
    """The height of the way itself along a route."""
    if terrain is None:
        raise InputError("A profile needs a DEM.")
    distance_m = np.linspace(0, route.length_m, max(3, round(route.length_m / (step_m or 50)) + 1))
    lon, lat = route.point_at(distance_m)
    ground = terrain.sample(lon, lat)
    if not ground.covered.all() or np.isnan(ground.height_m).all():
        missing_km = distance_m[np.isnan(ground.height_m)] / 1000
        raise CoverageError(f"The DEM misses km {missing_km[0]:.1f} to {missing_km[-1]:.1f} of the route.")
    structures = overlay((*(knowledge.structures or ()), *route.structures), ())
    seen = np.isfinite(ground.height_m)
    height_m = np.interp(distance_m, distance_m[seen], ground.height_m[seen])
    if method != "raw":
        rail = route.mode == "rail"
        weight = distance_m[1] / 90 / (2 + (0.4 if rail else 0.2) * np.nan_to_num(ground.relief_m, nan=1e4))
        for part in structures:
            weight[(distance_m > part.start_m - 60) & (distance_m < part.end_m + 60)] *= 1e-4
        height_m = _fit(height_m, weight, distance_m[1], rail)
    stretches = country_stretches(route, countries_at)
    return Profile(
        route=route,
        method=method,
        distance_m=distance_m,
        dem_m=ground.height_m,
        height_m=height_m,
        gradient_permille=1000 * np.gradient(height_m, distance_m),
        gradient_sd_permille=np.full(len(distance_m), 3.0),
        curvature_per_m=np.zeros(len(distance_m)),
        structure=structure_at(structures, distance_m),
        structures=structures,
        stops=tuple(sorted((*route.stops, *border_stops(stretches)), key=lambda stop: stop.distance_m)),
        stretches=stretches,
        sources=terrain.sources_at(lon, lat),
        warnings=route.warnings,
    )


def _fit(dem_m: FloatArray, weight: FloatArray, step_m: float, rail: bool) -> FloatArray:
    above, kink, bend, slope = (0.3, 100, 5e6, 0.03) if rail else (0.4, 10, 5e4, 0.01)
    height_m, floor = dem_m, 10.0
    for _ in range(40):
        residual_m = dem_m - height_m
        data = weight * np.where(residual_m > 0, above, 1 - above) / np.hypot(residual_m, floor)
        first = slope / np.hypot(np.diff(height_m), floor / 10)
        second = kink / step_m / np.hypot(np.diff(height_m, 2), floor / 50) + 2 * bend / step_m**3
        bands = np.zeros((3, len(dem_m)))
        bands[0] = data + np.convolve(first, [1, 1]) + np.convolve(second, [1, 4, 1])
        bands[1, :-1] = -first - np.convolve(second, [2, 2])
        bands[2, :-2] = second
        height_m = solveh_banded(bands, data * dem_m, lower=True)
        floor = max(0.1, floor * 0.7)
    return height_m
