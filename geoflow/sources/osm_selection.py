"""Which OSM elements a network needs."""

from collections.abc import Iterable

from geoflow.network.gazetteer import AREA_TAGS
from geoflow.network.rail_tags import TRACKS
from geoflow.network.road_tags import ROAD_CLASSES
from geoflow.network.route import Mode

NODE_KEYS = frozenset(
    {"place", "railway", "public_transport", "highway", "barrier", "man_made", "industrial"}
    | {"maxheight", "maxwidth", "maxweight"}
)
RELATION_TAGS = frozenset({("type", "restriction"), ("type", "restriction:hgv")})
_WAY_TAGS = {
    "road": {("route", "ferry"), *(("highway", value) for value in ROAD_CLASSES)},
    "rail": {("railway", value) for value in TRACKS},
}


def way_tags(modes: Iterable[Mode]) -> frozenset[tuple[str, str]]:
    """A way is needed if it has one of these tags."""
    return AREA_TAGS.union(*(_WAY_TAGS[mode] for mode in modes))
