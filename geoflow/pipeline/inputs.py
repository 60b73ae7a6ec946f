"""Where a run's networks and terrain come from: the user's files, the cache, or the services."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from geoflow.alignment.terrain import Terrain
from geoflow.network.corridor import DEFAULT_MAX_SNAP_M, Corridor, CorridorRequest, PlaceLike
from geoflow.network.route import Mode, Route
from geoflow.network.vehicle import Vehicle

if TYPE_CHECKING:
    from geoflow.network.network import Network


def is_named_source(text: str) -> bool:
    """Whether an ``osm`` or ``dem`` value is a named source or an address, rather than a path."""
    return text.lower().startswith(("geofabrik:", "http://", "https://")) or text in (
        "overpass",
        "copernicus",
        "copernicus-90",
        "terrain-tiles",
    )


@dataclass
class Inputs:
    """The sources of one run. Networks and terrain are kept between calls."""

    osm: Sequence[str] = ()
    dem: Sequence[str] = ()
    vehicle: Vehicle = field(default_factory=Vehicle)
    offline: bool = False
    geocode: bool = False
    refresh: bool = False
    dem_crs: str | None = None

    def __post_init__(self) -> None:
        self._networks: dict[Mode, Network] = {}
        self._terrain: Terrain | None = None

    def network(self, mode: Mode) -> Network:
        return self._load([mode])[mode]

    def route(
        self,
        mode: Mode,
        origin: PlaceLike,
        destination: PlaceLike,
        *,
        via: Sequence[PlaceLike] = (),
        freight: bool = False,
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
    ) -> Route:
        return self.network(mode).route(origin, destination, via=via, freight=freight, max_snap_m=max_snap_m)

    def corridor(self, request: CorridorRequest) -> Corridor[Route]:
        from geoflow.network.terminals import route_corridor

        networks = self._load(["road", "rail"])
        return route_corridor(networks["road"], networks["rail"], request)

    def match(self, route: Route) -> Route:
        return self.network(route.mode).match(route)

    def terrain(self, routes: Sequence[Route]) -> Terrain:
        from geoflow.sources.dem import open_dem

        if self._terrain is None:
            self._terrain = open_dem(self.dem, crs=self.dem_crs)
        return self._terrain

    def _load(self, modes: Sequence[Mode]) -> dict[Mode, Network]:
        from geoflow.sources.networks import load_networks

        if lacking := [mode for mode in modes if mode not in self._networks]:
            self._networks.update(load_networks(self.osm, lacking, self.vehicle))
        return self._networks
