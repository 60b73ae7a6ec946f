"""The demo's map, as OSM XML."""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

import numpy as np

from geoflow.pipeline.demo.ways import STATIONS, TERMINALS, TOLL_KM, TOWNS, WIRES_END_KM, Way, true_way

_FIRST_RAIL_ID, _FIRST_ROAD_ID, _FIRST_OTHER_ID = 10_000, 20_000, 30_000
_TOWN_RADIUS_KM = 1.0
_MOUNTAINS_KM = (38.5, 72.0)
_MOTORWAYS_KM = ((4.0, 19.0), (95.0, 105.0))


def invented_osm(notice: str) -> bytes:
    rail, road = true_way("rail"), true_way("road")
    root = Element("osm", version="0.6", generator="geoflow demo", upload="never")
    root.append(Comment(f" {notice} "))
    on_rail = {
        rail.node_at(km): {"railway": "station", "name": f"{name} Station"} for name, km in STATIONS.items()
    }
    on_rail |= {
        rail.node_at(km): {"railway": "container_terminal", "name": name} for name, km in TERMINALS.items()
    }
    on_road = {road.node_at(km): {"place": "town", "name": name} for name, km in TOWNS.items()}
    on_road[road.node_at(TOLL_KM)] = {"barrier": "toll_booth", "name": "Greyhorn Pass Toll"}
    for way, first_id, tagged in ((rail, _FIRST_RAIL_ID, on_rail), (road, _FIRST_ROAD_ID, on_road)):
        for node, (lon, lat) in enumerate(zip(way.lon, way.lat, strict=True)):
            _add_node(root, first_id + node, lon, lat, tagged.get(node, {}))

    town_edges_km = [km + side * _TOWN_RADIUS_KM for km in TOWNS.values() for side in (-1, 1)]
    ways = _cut(rail, _FIRST_RAIL_ID, [WIRES_END_KM, *_MOUNTAINS_KM], _rail_tags)
    ways += _cut(road, _FIRST_ROAD_ID, [*town_edges_km, *_MOUNTAINS_KM, *np.ravel(_MOTORWAYS_KM)], _road_tags)
    for gate_id, km in enumerate(TERMINALS.values(), _FIRST_OTHER_ID):
        track = rail.node_at(km)
        _add_node(root, gate_id, rail.lon[track], rail.lat[track] + 0.0003, {})
        ways.append(([_FIRST_ROAD_ID + road.node_at(km), gate_id], {"highway": "tertiary", "maxspeed": "50"}))
    for way_id, (node_ids, tags) in enumerate(ways, 1):
        element = SubElement(root, "way", id=str(way_id), version="1")
        element.extend([Element("nd", ref=str(node_id)) for node_id in node_ids])
        _add_tags(element, tags)
    indent(root, " ")
    return bytes(tostring(root, "UTF-8", xml_declaration=True))


def _add_node(root: Element, node_id: int, lon: float, lat: float, tags: Mapping[str, str]) -> None:
    _add_tags(
        SubElement(root, "node", id=str(node_id), version="1", lat=f"{lat:.7f}", lon=f"{lon:.7f}"), tags
    )


def _add_tags(element: Element, tags: Mapping[str, str]) -> None:
    element.extend([Element("tag", k=key, v=value) for key, value in tags.items()])


def _cut(
    way: Way, first_id: int, breaks_km: Iterable[float], tags_at: Callable[[float], dict[str, str]]
) -> list[tuple[list[int], dict[str, str]]]:
    """OSM ways, each with its nodes and tags, that end wherever a tag changes."""
    portals_km = [km for _, start, end, _ in way.structures for km in (start, end)]
    edges = sorted({0, len(way.lon) - 1, *map(way.node_at, (*breaks_km, *portals_km))})
    ways = []
    for first, last in pairwise(edges):
        middle_km = (way.east_km[first] + way.east_km[last]) / 2
        tags = tags_at(middle_km)
        for kind, start_km, end_km, name in way.structures:
            if start_km < middle_km < end_km:
                tags |= {kind: "viaduct" if name.endswith("Viaduct") else "yes", f"{kind}:name": name}
        ways.append((list(range(first_id + first, first_id + last + 1)), tags))
    return ways


def _rail_tags(east_km: float) -> dict[str, str]:
    return {
        "railway": "rail",
        "usage": "main",
        "gauge": "1435",
        "maxspeed": "80" if _MOUNTAINS_KM[0] < east_km < _MOUNTAINS_KM[1] else "120",
        "electrified": "contact_line" if east_km < WIRES_END_KM else "no",
    }


def _road_tags(east_km: float) -> dict[str, str]:
    if any(abs(east_km - km) < _TOWN_RADIUS_KM for km in TOWNS.values()):
        return {"highway": "primary", "maxspeed": "50"}
    if any(start < east_km < end for start, end in _MOTORWAYS_KM):
        return {"highway": "motorway", "oneway": "no", "maxspeed": "120", "maxspeed:hgv": "80"}
    if _MOUNTAINS_KM[0] < east_km < _MOUNTAINS_KM[1]:
        return {"highway": "primary", "maxspeed": "70", "name": "Greyhorn Pass Road"}
    return {"highway": "trunk", "maxspeed": "100", "maxspeed:hgv": "80"}
