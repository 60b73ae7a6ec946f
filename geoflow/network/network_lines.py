"""A whole network as plain arrays, for work on every line of it."""

from dataclasses import dataclass

import numpy as np

from geoflow.arrays import BoolArray, FloatArray, IntArray, StrArray
from geoflow.network.assembly import pieces_of
from geoflow.network.elements import runs, starts_of
from geoflow.network.lines import Lines
from geoflow.network.route import Pieces


@dataclass(frozen=True, eq=False)
class NetworkLines:
    """A line runs within one OSM way, in its direction, from a junction or the way's end to the next.

    Line ``i`` has the vertices ``start[i]:start[i + 1]`` of ``lon``, ``lat`` and ``distance_m``. Every other array
    has one value a line. A line may be a loop, and may have no length.
    """

    start: IntArray
    lon: FloatArray
    lat: FloatArray
    distance_m: FloatArray
    """From the first vertex of its line."""
    from_node: IntArray
    """An OSM node id. Lines meet where these are equal."""
    to_node: IntArray
    way_id: IntArray
    pieces: Pieces
    """Class, limit, electrification and whether it is urban."""
    structure: StrArray
    """``tunnel``, ``bridge`` or empty."""
    structure_name: tuple[str, ...]
    railway: StrArray
    """The ``railway`` value; empty on roads."""
    forward: BoolArray
    """Whether the vehicle may travel in the line's direction."""
    backward: BoolArray

    def __len__(self) -> int:
        return len(self.way_id)

    @property
    def length_m(self) -> FloatArray:
        return self.distance_m[self.start[1:] - 1]


def network_lines(lines: Lines) -> NetworkLines:
    is_open = np.isfinite(lines.kinds["pace_s_per_m"])[lines.kind]
    line = np.flatnonzero(is_open.any(axis=1))
    forward, backward = is_open[line].T
    counts = np.diff(lines.start)[line]
    vertex = runs(lines.start[line], counts)
    return NetworkLines(
        starts_of(counts),
        lines.lon[vertex],
        lines.lat[vertex],
        lines.position_m[vertex] - np.repeat(lines.position_m[lines.start[line]], counts),
        lines.junction_node[lines.junction[2 * line]],
        lines.junction_node[lines.junction[2 * line + 1]],
        lines.way_id[line],
        pieces_of(lines, 2 * line + ~forward),
        lines.column("structure", 2 * line),
        tuple(map(lines.names.__getitem__, lines.name[line].tolist())),
        lines.column("railway", 2 * line),
        forward,
        backward,
    )
