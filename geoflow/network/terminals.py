"""The terminals of a corridor, and the legs to, between and from them."""

from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from geoflow.errors import InputError, NoRouteError, PlaceError
from geoflow.geodesy import distance_between_m
from geoflow.network.corridor import Corridor, CorridorRequest
from geoflow.network.network import Network
from geoflow.network.places import Place
from geoflow.network.route import Route, Stop
from geoflow.network.routers import TrainKind

FREIGHT_KINDS = ("freight terminal", "yard")
_STATION_KINDS = ("station", "platform")
# A freight terminal is near an end within this share of the distance between the ends, and this far at most.
_NEAR_SHARE, _NEAR_M = 0.25, 50_000.0
_AT_THE_TERMINAL_M = 250.0
_SAME_TERMINAL_M = 600.0
_TRIED_OF_A_KIND = 4


@dataclass(frozen=True)
class _Ends:
    """What is asked, with the places found."""

    road: Network
    rail: Network
    request: CorridorRequest
    places: tuple[Place, Place]

    def haul(self, side: int, terminal: Place) -> Route | None:
        """The truck leg between an end and its terminal."""
        place = self.places[side]
        if place.distance_m(terminal) <= _AT_THE_TERMINAL_M:
            return None
        if len(here := self.road.nearest(place, None, self.request.max_snap_m)):
            there = self.road.nearest(terminal, None, self.request.max_snap_m)
            if len(there) and here.line[0] == there.line[0] and abs(here.along_m[0] - there.along_m[0]) < 1:
                return None  # one point of the road serves both
        origin, destination = (terminal, place) if side else (place, terminal)
        return self.road.route(origin, destination, max_snap_m=self.request.max_snap_m)

    def train(self, origin: Place, destination: Place, via: list[Place]) -> Route:
        route = self.rail.route(
            origin, destination, via=via, freight=True, max_snap_m=self.request.max_snap_m
        )
        ends = {0.0: str(origin), route.length_m: str(destination)}
        inner = [s for s in route.stops if not (s.kind == "station" and s.name in ends.values())]
        first, last = (Stop("terminal", at_m, name, halts=True) for at_m, name in ends.items())
        return replace(route, stops=(first, *inner, last))


def _nearest(
    rail: Network, kinds: tuple[str, ...], place: Place, other: Place, limit_m: float
) -> list[Place]:
    """A few places of these kinds, nearest first, that are on this end's side of the corridor."""
    places = rail.prepared.places
    entries = places.of_kind(*kinds)
    away_m, other_m = (
        distance_between_m(p.lon, p.lat, places.lon[entries], places.lat[entries]) for p in (place, other)
    )
    near = np.flatnonzero((away_m <= limit_m) & (away_m < other_m))
    found: list[Place] = []
    for entry in entries[near[np.argsort(away_m[near])]]:
        terminal = places.place(entry)
        if all(
            terminal.distance_m(earlier) > _SAME_TERMINAL_M or terminal.name != earlier.name
            for earlier in found
        ):
            found.append(terminal)
        if len(found) == _TRIED_OF_A_KIND:
            break
    return [replace(one, name=one.name or f"the {one.kind} at {one.coordinates}") for one in found]


def _choices(rail: Network, place: Place, other: Place, hubs: list[Place]) -> list[Place]:
    """The terminals that might serve an end, the best first."""
    crow_m = place.distance_m(other)
    choices = [place] if place.kind in FREIGHT_KINDS + _STATION_KINDS else []
    for kind in FREIGHT_KINDS:
        choices += _nearest(rail, (kind,), place, other, min(_NEAR_SHARE * crow_m, _NEAR_M))
    choices += _nearest(rail, _STATION_KINDS + FREIGHT_KINDS, place, other, crow_m)
    choices = [one for one in choices if all(one.distance_m(hub) > _SAME_TERMINAL_M for hub in hubs)]
    track = rail.nearest(place, TrainKind(), crow_m / 2)
    if len(track):
        lines = rail.prepared.lines
        lon, lat = lines.point_at(lines.position_of(2 * track.line[:1], track.along_m[:1]))
        point = Place(float(lon[0]), float(lat[0]))
        choices.append(replace(point, name=f"the track at {point.coordinates}"))
    if not choices:
        raise NoRouteError(
            f"The OSM data has no station and no railway near {place}. "
            "Give an extract that has the railway, or name the terminals with --terminal."
        )
    return list(dict.fromkeys(choices))


def _connected(
    ends: _Ends, choices: list[list[Place]], via: list[Place]
) -> tuple[tuple[Place, Place], Route | None, Route, Route | None]:
    """The best pair of terminals that the truck can reach and the train can run between."""
    hauls: dict[tuple[int, Place], Route | None] = {}
    unfit: set[tuple[int, Place]] = set()
    errors: list[InputError] = []
    for ranks in sorted(product(*(range(len(side)) for side in choices)), key=sum):
        pair = choices[0][ranks[0]], choices[1][ranks[1]]
        if not unfit.isdisjoint(enumerate(pair)):
            continue
        try:
            for key in enumerate(pair):
                if key not in hauls:
                    unfit.add(key)
                    hauls[key] = ends.haul(*key)
                    unfit.remove(key)
            return pair, hauls[0, pair[0]], ends.train(*pair, via), hauls[1, pair[1]]
        except (PlaceError, NoRouteError) as error:
            errors.append(error)
    if len(errors) == 1:
        raise errors[0]
    raise NoRouteError(
        f"{errors[0]} No other terminals near the ends connect either; name two with --terminal."
    )


def _warnings(ends: _Ends, chosen: tuple[Place, Place], choices: list[list[Place]]) -> list[str]:
    warnings = [
        f"{side[0]} has no connection that this shipment can use, so {terminal} is the terminal instead."
        for terminal, side in zip(chosen, choices, strict=True)
        if terminal != side[0]
    ]
    if ends.request.terminals:
        return warnings
    stations = [str(terminal) for terminal in chosen if terminal.kind in _STATION_KINDS]
    if stations:
        what = "are passenger stations" if len(stations) > 1 else "is a passenger station"
        warnings.append(
            f"{' and '.join(stations)} {what} and may not handle freight. Name terminals with --terminal."
        )
    warnings += [
        f"The map has no station that serves {place}, so the train stops at {terminal}, which may not handle "
        "freight. Name terminals with --terminal."
        for place, terminal in zip(ends.places, chosen, strict=True)
        if not terminal.kind
    ]
    return warnings


def route_corridor(road: Network, rail: Network, request: CorridorRequest) -> Corridor[Route]:
    """Route the truck door to door, and the train between terminals with truck legs to and from them.

    An end's terminal is the user's; else the end itself, if it is a station or terminal given by name; else a
    freight terminal or yard near it; else the nearest station; else the nearest point of the track.
    """
    if len(request.terminals) not in (0, 2):
        raise InputError(f"Give two terminals, one for each end, or none; not {len(request.terminals)}.")
    origin, destination = rail.locate(request.origin), rail.locate(request.destination)
    ends = _Ends(road, rail, request, (origin, destination))
    choices = [[rail.locate(terminal)] for terminal in request.terminals]
    via, hubs = ([rail.locate(place) for place in places] for places in (request.rail_via, request.hubs))
    door_to_door = road.route(origin, destination, via=request.road_via, max_snap_m=request.max_snap_m)
    choices = choices or [_choices(rail, *pair, hubs) for pair in (ends.places, ends.places[::-1])]
    chosen, pre_haul, train, post_haul = _connected(ends, choices, via)
    hub_rail = []
    if hubs:
        legs = list(pairwise([chosen[0], *hubs, chosen[1]]))
        # Each via point goes to the leg that it lengthens least.
        leg_of = [
            np.argmin([p.distance_m(a) + p.distance_m(b) - a.distance_m(b) for a, b in legs]) for p in via
        ]
        for number, leg in enumerate(legs):
            hub_rail.append(
                ends.train(*leg, [p for p, own in zip(via, leg_of, strict=True) if own == number])
            )
    warnings = tuple(_warnings(ends, chosen, choices))
    return Corridor(
        str(origin), str(destination), door_to_door, train, pre_haul, post_haul, tuple(hub_rail), warnings
    )
