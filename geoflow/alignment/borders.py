"""The countries along a route, and where it crosses between them."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from geoflow.alignment.profile import CountryStretch
from geoflow.arrays import FloatArray, StrArray
from geoflow.network.route import Route, Stop

CountriesAt = Callable[[FloatArray, FloatArray], StrArray]

_STEP_M = 250.0
_HALVINGS = 7
# Outlines and ways are each drawn some way off, so a road along a border seems to weave across it.
_SLIVER_M = 500.0
_END_SLIVER_M = 100.0


def country_stretches(route: Route, countries_at: CountriesAt | None) -> tuple[CountryStretch, ...]:
    """Stretches that tile the route, with each border located to about a metre."""
    if countries_at is None:
        return (CountryStretch("", 0.0, route.length_m),)
    along_m = np.linspace(0, route.length_m, int(route.length_m / _STEP_M) + 2)
    countries = np.asarray(countries_at(*route.point_at(along_m)))
    # Water belongs to no country: a bridge or causeway is shared between its shores.
    known = countries != ""
    if not known.any():
        return (CountryStretch("", 0.0, route.length_m),)
    along_m, countries = along_m[known], countries[known]
    change = np.flatnonzero(countries[1:] != countries[:-1])
    before_m, after_m = along_m[change], along_m[change + 1]
    for _ in range(_HALVINGS if len(change) else 0):
        middle_m = (before_m + after_m) / 2
        found = countries_at(*route.point_at(middle_m))
        before_m = np.where((found == countries[change]) | (found == ""), middle_m, before_m)
        after_m = np.where(found == countries[change], after_m, middle_m)
    edges_m = [0.0, *((before_m + after_m) / 2).tolist(), route.length_m]
    names = countries[np.r_[0, change + 1]].tolist()
    return _without_slivers(
        [CountryStretch(name, *ends) for name, ends in zip(names, pairwise(edges_m), strict=True)]
    )


def border_stops(stretches: tuple[CountryStretch, ...]) -> tuple[Stop, ...]:
    return tuple(
        Stop("border", new.start_m, f"{old.country}–{new.country}") for old, new in pairwise(stretches)
    )


def _without_slivers(parts: list[CountryStretch]) -> tuple[CountryStretch, ...]:
    """Give short excursions, the shortest first, to the country around them."""

    def is_sliver(index: int) -> bool:
        length_m = parts[index].end_m - parts[index].start_m
        if index in (0, len(parts) - 1):
            return length_m < _END_SLIVER_M
        return length_m < _SLIVER_M and parts[index - 1].country == parts[index + 1].country

    while len(parts) > 1 and (slivers := [index for index in range(len(parts)) if is_sliver(index)]):
        index = min(slivers, key=lambda index: parts[index].end_m - parts[index].start_m)
        first, last = max(index - 1, 0), min(index + 1, len(parts) - 1)
        country = parts[last if index == 0 else first].country
        parts[first : last + 1] = [CountryStretch(country, parts[first].start_m, parts[last].end_m)]
    return tuple(parts)
