"""Tiny invented inputs."""

from dataclasses import replace

import numpy as np

from geoflow.alignment.profile import CountryStretch, Profile
from geoflow.geodesy import metres_per_degree
from geoflow.network.route import Route

LON, LAT = 9.0, 50.0


def straight_route(length_m, mode="rail", *, limit_kmh=np.nan, electrified=np.nan, **fields):
    """A route due east, with a vertex about every 100 m."""
    distance_m = np.linspace(0, length_m, max(2, round(length_m / 100) + 1))
    route = Route.from_line(mode, LON + distance_m / metres_per_degree(LAT)[0], np.full(len(distance_m), LAT))
    count = len(distance_m) - 1
    pieces = replace(
        route.pieces,
        speed_limit_kmh=np.full(count, limit_kmh, float),
        electrified=np.full(count, electrified, float),
    )
    return replace(route, distance_m=distance_m, pieces=pieces, **fields)


def profile_of(stretches, mode="rail", *, country="DE", step_m=50, **route_fields):
    """An exact profile from ``(length_m, gradient_permille)`` pairs."""
    lengths_m, gradients = np.array(stretches, float).T
    edges_m = np.concatenate([[0], np.cumsum(lengths_m)])
    route = straight_route(edges_m[-1], mode, **route_fields)
    distance_m = np.union1d(np.arange(0, edges_m[-1], step_m), edges_m)
    rises_m = np.concatenate([[0], np.cumsum(lengths_m * gradients / 1000)])
    height_m = 100 + np.interp(distance_m, edges_m, rises_m)
    structure = np.full(len(distance_m), "open", "U6")
    for part in route.structures:
        structure[(distance_m >= part.start_m) & (distance_m <= part.end_m)] = part.kind
    return Profile(
        route=route,
        method="fit",
        distance_m=distance_m,
        dem_m=height_m.copy(),
        height_m=height_m,
        gradient_permille=1000 * np.gradient(height_m, distance_m),
        gradient_sd_permille=np.zeros(len(distance_m)),
        curvature_per_m=np.zeros(len(distance_m)),
        structure=structure,
        structures=route.structures,
        stops=route.stops,
        stretches=(CountryStretch(country, 0.0, route.length_m),),
    )
