"""A road or rail network, ready to route on."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from geoflow.arrays import BoolArray, IntArray
from geoflow.errors import InputError, NoRouteError, PlaceError, suggest
from geoflow.network import assembly, diagnosis
from geoflow.network.corridor import DEFAULT_MAX_SNAP_M, PlaceLike
from geoflow.network.gaps import facing_ends
from geoflow.network.network_lines import NetworkLines, network_lines
from geoflow.network.places import Place, parse_coordinates
from geoflow.network.prepared import Prepared
from geoflow.network.rail_tags import SYSTEMS
from geoflow.network.route import Mode, Route, Stop
from geoflow.network.routers import SLACK_M, TrainKind, candidates, connect, rail_graph, road_graph
from geoflow.network.search import Found, Graph
from geoflow.network.snapping import Anchors, nearest_anchors
from geoflow.network.stations import STATION_KINDS, stations_along
from geoflow.network.tag_values import common_gauge_mm
from geoflow.network.vehicle import Vehicle
from geoflow.provenance import Source

System = Literal["railway", "metro", "tram"]

_SHORTEST_ROUTE_M = 1.0
_ON_THE_METRO_M = 50.0


class Network:
    """The roads open to one truck, or the tracks, of some OSM data. ``geoflow.load_network`` makes one."""

    def __init__(
        self, mode: Mode, prepared: Prepared, vehicle: Vehicle, sources: Sequence[Source] = ()
    ) -> None:
        self.mode: Mode = mode
        self.prepared = prepared
        self.vehicle = vehicle
        self.sources = tuple(sources)
        self._graphs: dict[TrainKind | None, Graph] = {}
        self._gaps: dict[TrainKind | None, IntArray] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.mode, self.prepared, self.vehicle, self.sources)

    def __repr__(self) -> str:
        lines = self.prepared.lines
        return f"<{self.mode} network: {len(lines):,} lines, {lines.length_m.sum() / 1000:,.0f} km>"

    def locate(self, place: PlaceLike | Place) -> Place:
        """Where a place is: coordinates, or the name of a station or place in the data."""
        return parse_coordinates(place) or self.prepared.places.find(str(place))

    def route(
        self,
        origin: PlaceLike | Place,
        destination: PlaceLike | Place,
        *,
        via: Sequence[PlaceLike | Place] = (),
        freight: bool = False,
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
        system: System | None = None,
    ) -> Route:
        """The quickest legal route.

        A ``freight`` train keeps to the railway, and off passenger-only lines where it can. Any other takes the
        metro where the places lie on it and not on the railway. ``system`` makes that choice, and offers trams.
        """
        if not (max_snap_m > 0 and math.isfinite(max_snap_m)):
            raise InputError(f"max_snap_m is {max_snap_m}. Give a number of metres above 0.")
        places = [
            self.locate(place) for place in (origin, *([via] if isinstance(via, str) else via), destination)
        ]
        if self.mode == "road":
            return self._route_on(None, places, max_snap_m)
        errors = []
        for name in self._systems(places, freight, system, max_snap_m):
            try:
                return self._route_on(TrainKind(name, freight=freight), places, max_snap_m)
            except (PlaceError, NoRouteError) as error:
                errors.append(error)
        raise errors[0]

    def match(self, route: Route) -> Route:
        """A drawn line, with the structures, limits, electrification and stops of the ways that it follows."""
        from geoflow.network.matching import match_route

        return match_route(self, route)

    def every_line(self) -> NetworkLines:
        """All the lines between junctions that the vehicle may use, as arrays."""
        return network_lines(self.prepared.lines)

    def stations(self) -> tuple[Place, ...]:
        """Every station, and every stopping point on a track, of the railway and the metro."""
        places = self.prepared.places
        return tuple(places.place(entry) for entry in places.of_kind(*STATION_KINDS["metro"]))

    def graph(self, train: TrainKind | None) -> Graph:
        """What a kind of train searches; the truck's for None."""
        if train not in self._graphs:
            length_m = self.vehicle.train_length_m
            self._graphs[train] = (
                rail_graph(self.prepared, train, length_m) if train else road_graph(self.prepared)
            )
        return self._graphs[train]

    def gaps(self, train: TrainKind | None) -> IntArray:
        if train not in self._gaps:
            self._gaps[train] = facing_ends(self.graph(train), self.prepared.closed_nodes)
        return self._gaps[train]

    def usable(self, train: TrainKind | None) -> BoolArray:
        """Whether the vehicle may use each line."""
        lines = self.prepared.lines
        return train.runs_on(lines.kinds)[lines.kind] if train else self.graph(None).usable

    def nearest(self, place: Place, train: TrainKind | None, limit_m: float, slack_m: float = 0.0) -> Anchors:
        return nearest_anchors(
            self.prepared.lines, self.usable(train), place.lon, place.lat, slack_m, limit_m
        )

    @cached_property
    def _barred(self) -> BoolArray:
        return self.prepared.lines.junctions_of(self.prepared.closed_nodes)

    def _systems(
        self, places: list[Place], freight: bool, system: str | None, max_snap_m: float
    ) -> list[str]:
        if system is not None and system not in SYSTEMS:
            raise InputError(f"There is no rail system {system!r}. {suggest(system, SYSTEMS)}")
        if freight and system not in (None, "railway"):
            raise InputError(f"A freight train cannot use the {system}. Leave out one of the two.")
        metro, railway = TrainKind("metro"), TrainKind("railway")
        if system or freight or not metro.runs_on(self.prepared.lines.kinds).any():
            return [system or "railway"]
        metro_m, railway_m = (
            np.array([self.nearest(place, train, max_snap_m).away_m.min(initial=np.inf) for place in places])
            for train in (metro, railway)
        )
        named = np.array([place.kind.startswith("metro") for place in places])
        on_metro = np.isfinite(metro_m) & (named | (metro_m < np.maximum(railway_m, _ON_THE_METRO_M)))
        if not on_metro.all():
            return ["railway"]
        if named.any() or (railway_m > metro_m + SLACK_M["rail"]).any():
            return ["metro", "railway"]
        return ["railway", "metro"] if (metro_m < railway_m).all() else ["railway"]

    def _gauges(self, train: TrainKind, places: list[Place], max_snap_m: float) -> list[int | None]:
        """The gauges that are worth a search."""
        if self.vehicle.gauge_mm is not None:
            return [common_gauge_mm(self.vehicle.gauge_mm)]
        kinds = self.prepared.lines.kinds
        gauges = diagnosis.gauges_in(kinds["gauges"][train.runs_on(kinds)])
        if len(gauges) < 2:
            return [None]
        return [
            gauge
            for gauge in gauges
            if all(len(self.nearest(place, TrainKind(train.system, gauge), max_snap_m)) for place in places)
        ]

    def _route_on(self, train: TrainKind | None, places: list[Place], max_snap_m: float) -> Route:
        slack_m = SLACK_M[self.mode]
        trains = [train]
        nearest_m = None
        if train is not None:
            nearest_m = [self._snap_m(place, train, max_snap_m) for place in places]
            trains = [
                TrainKind(train.system, g, train.freight) for g in self._gauges(train, places, max_snap_m)
            ]
        options, failed_leg = [], 0
        for kind in trains:
            graph = self.graph(kind)
            near = [candidates(graph, self._barred, place, slack_m, max_snap_m) for place in places]
            for place, anchors in zip(places, near, strict=True):
                if not len(anchors):
                    raise PlaceError(diagnosis.too_far(self, place, kind, max_snap_m))
            own_m = [float(anchors.away_m[0]) for anchors in near]
            nearest_m = nearest_m or own_m
            farther_m = sum(own_m) - sum(nearest_m)
            if farther_m > slack_m + 0.25 * max(places[0].distance_m(place) for place in places):
                continue  # this gauge only comes near
            found = connect(graph, self._barred, places, near, max_snap_m)
            if isinstance(found, Found):
                options.append(
                    (farther_m > slack_m, found.cost_s + farther_m * graph.snap_s_per_m, found, kind)
                )
            else:
                failed_leg = max(failed_leg, found)
        if not options:
            raise NoRouteError(diagnosis.no_route(self, train, places, failed_leg, max_snap_m))
        _, _, found, kind = min(options, key=lambda option: option[:2])
        return self._assemble(found, kind, places, nearest_m or [])

    def _snap_m(self, place: Place, train: TrainKind, max_snap_m: float) -> float:
        anchors = self.nearest(place, train, max_snap_m)
        if not len(anchors):
            raise PlaceError(diagnosis.too_far(self, place, train, max_snap_m))
        return float(anchors.away_m[0])

    def _assemble(
        self, found: Found, train: TrainKind | None, places: list[Place], nearest_m: list[float]
    ) -> Route:
        if found.path.length_m < _SHORTEST_ROUTE_M:
            raise NoRouteError(
                f"{places[0]} and {places[-1]} are at the same point of the {self.mode} network. "
                "Give two different places."
            )
        lines = self.prepared.lines
        course = assembly.course_of(lines, found.path)
        stops: list[Stop] = assembly.halts_of(self.prepared, found.path)
        if train is not None:
            stops += assembly.reversals_of(course.move, course.distance_m)
            stops += stations_along(
                self.prepared.places, lines, train.system, course.lon, course.lat, course.distance_m
            )
        warnings = diagnosis.route_warnings(self, train, places, nearest_m, found, course)
        return Route(
            self.mode,
            course.lon,
            course.lat,
            course.distance_m,
            assembly.pieces_of(lines, course.move),
            assembly.structures_of(lines, course.move, course.distance_m),
            tuple(sorted(stops, key=lambda stop: stop.distance_m)),
            tagged=True,
            origin=str(places[0]),
            destination=str(places[-1]),
            snap_m=found.away_m,
            sources=self.sources,
            warnings=(*warnings, *assembly.tag_warnings(lines, course.move, course.distance_m)),
        )
