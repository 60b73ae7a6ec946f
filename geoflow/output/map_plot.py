"""The corridor map."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from geoflow.arrays import FloatArray
from geoflow.output.palette import GRADIENT_COLOURS, GRADIENT_LABELS, INK, MUTED, gradient_class
from geoflow.output.relief import MapFrame
from geoflow.output.sheet import POINTS_PER_INCH, Box, text_width_pt
from geoflow.output.text import shortened
from geoflow.output.tracks import HAUL, Track, chainages_in

STOP_MARKERS: dict[str, dict[str, Any]] = {
    "terminal": {"marker": "s", "ms": 7, "mfc": INK, "mec": "white"},
    "station": {"marker": "o", "ms": 4.5, "mfc": "white", "mec": INK},
    "toll": {"marker": "D", "ms": 5, "mfc": "#e69f00", "mec": INK},
    "border": {"marker": "h", "ms": 7, "mfc": "#cc79a7", "mec": INK},
    "reversal": {"marker": "^", "ms": 7, "mfc": "#009e73", "mec": INK},
}
TUNNEL_DASHES = (0, (1.5, 1.0))
_DIRECTIONS = ((0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0))
_NARROW_IN = 6.0
_LINE_LENGTH = 20
_BOLD = 1.14
"""How much wider bold text runs."""


def draw_map(
    box: Box, frame: MapFrame, tracks: Sequence[Track], relief: NDArray[np.uint8] | None = None
) -> None:
    """Fill the box. A lone track is coloured by gradient, several by their kind."""
    axes = box.axes(xlim=(0, 1), ylim=(0, 1), autoscale_on=False)
    axes.set_axis_off()
    if relief is not None:
        axes.imshow(relief, extent=(0, 1, 0, 1), aspect="auto", interpolation="bicubic")
    narrow = box.width < _NARROW_IN
    # Hauls run on the road's own line and hubs on the railway's, so they are drawn narrower and on top.
    for order, track in enumerate(tracks):
        width_pt = (3.8 if len(tracks) == 1 else 3.0 if track.kind in ("Road", "Rail") else 1.7) * (
            0.7 if narrow else 1
        )
        _draw_track(axes, frame, track, width_pt, order, by_gradient=len(tracks) == 1)
    # A halo turns text into outlines. A page lays the relief under the map itself, and draws halos in CSS.
    labels = _Labels(axes, box, frame, tracks, halo=relief is not None)
    labels.reserve(*_draw_scale(axes, box, frame))
    places = list(_places(frame, tracks))
    for kind, marker in STOP_MARKERS.items():
        points = np.array([point for other, _, point in places if other == kind]).reshape(-1, 2)
        if len(points) and not (narrow and kind == "station"):
            axes.plot(*points.T, ls="", mew=0.9, zorder=50 + (kind == "terminal"), **marker)
    for rank, (kind, name, point) in enumerate(places):
        if rank < 2:  # the two ends of the corridor
            labels.place(name, point, 7.5 if narrow else 9.5, required=True, weight="bold")
        elif kind == "terminal":
            labels.place(name, point, 7 if narrow else 8.5, required=not narrow)
        elif not narrow:
            labels.place(name, point, 7.5, style="italic" if kind == "structure" else "normal")


def map_legend(tracks: Sequence[Track]) -> list[tuple[str, str, str]]:
    """Label, colour and symbol (``line``, ``tunnel``, ``bridge`` or a kind of stop) of what the map shows."""
    if len(tracks) == 1:
        present = np.unique(gradient_class(tracks[0].profile.gradient_permille))
        lines = {GRADIENT_LABELS[index]: GRADIENT_COLOURS[index] for index in present}
    else:
        lines = {track.kind: track.colour for track in tracks}
    structures = {part.kind for track in tracks for part in track.profile.structures}
    stops = {stop.kind for track in tracks for stop in track.profile.stops} - {"terminal"}
    return [
        *((label, colour, "line") for label, colour in lines.items()),
        *((kind.capitalize(), MUTED, kind) for kind in ("tunnel", "bridge") if kind in structures),
        *((kind.capitalize(), marker["mfc"], kind) for kind, marker in STOP_MARKERS.items() if kind in stops),
    ]


def legend_handle(label: str, colour: str, symbol: str) -> Line2D:
    styles: dict[str, dict[str, Any]] = {
        "line": {"lw": 3},
        "tunnel": {"lw": 2.5, "ls": TUNNEL_DASHES},
        "bridge": {"lw": 2, "color": "white", "path_effects": [withStroke(linewidth=4.5, foreground=INK)]},
        **{kind: {"ls": "", **marker} for kind, marker in STOP_MARKERS.items()},
    }
    return Line2D([], [], **({"label": label, "color": colour, "solid_capstyle": "butt"} | styles[symbol]))


def _draw_track(
    axes: Axes, frame: MapFrame, track: Track, width_pt: float, order: int, *, by_gradient: bool
) -> None:
    profile, route = track.profile, track.profile.route

    def stroke(
        spans_m: list[tuple[float, float]], colour: str, wider_pt: float, level: float, **style: Any
    ) -> None:
        x, y = frame.place(*route.point_at(chainages_in(spans_m, route.distance_m)))
        axes.plot(x, y, color=colour, lw=width_pt + wider_pt, zorder=level, solid_capstyle="butt", **style)

    level, least_m = 10 + order, frame.width_m / 400
    stroke([(0.0, route.length_m)], "white", 2.0, 2)
    if by_gradient:
        stroke(track.spans_m("surface", least_m), MUTED, 1.0, 3)
    stroke(track.spans_m("bridge", least_m), INK, 2.6, 4)
    if not by_gradient:
        stroke(track.spans_m("surface", least_m), track.colour, 0, level)
        stroke(track.spans_m("tunnel", least_m), track.colour, -0.4, level, ls=TUNNEL_DASHES)
        return
    classes = gradient_class(profile.gradient_permille)
    changes = np.flatnonzero(np.diff(classes))
    edges_m = np.r_[0, (profile.distance_m[changes] + profile.distance_m[changes + 1]) / 2, route.length_m]
    runs = classes[np.r_[0, changes + 1]]
    for index in np.unique(runs):
        spans_m = list(zip(edges_m[:-1][runs == index], edges_m[1:][runs == index], strict=True))
        stroke(spans_m, GRADIENT_COLOURS[index], 0, level)
    stroke(track.spans_m("tunnel", least_m), INK, 1.4, 3)
    stroke(track.spans_m("tunnel", least_m), "white", 1.8, level + 1, ls=(0, (0.4, 0.8)))


def _places(frame: MapFrame, tracks: Sequence[Track]) -> Iterator[tuple[str, str, FloatArray]]:
    """Kind, name and position of everything that could be labelled, the most important first."""

    def at(track: Track, distance_m: float) -> FloatArray:
        return np.array(frame.place(*track.profile.route.point_at(distance_m)))

    for track in tracks:
        route = track.profile.route
        if track.kind != HAUL:
            yield "terminal", route.origin, at(track, 0)
            yield "terminal", route.destination, at(track, route.length_m)
    for track in tracks:
        for stop in track.stops:
            if stop.kind != "station":
                yield stop.kind, stop.name, at(track, stop.distance_m)
    structures = [(track, part) for track in tracks for part in track.profile.structures]
    for track, part in sorted(structures, key=lambda pair: pair[1].start_m - pair[1].end_m):
        if part.end_m - part.start_m > frame.width_m / 120:
            yield "structure", part.name, at(track, (part.start_m + part.end_m) / 2)
    for track in tracks:
        yield from (
            ("station", stop.name, at(track, stop.distance_m))
            for stop in track.stops
            if stop.kind == "station"
        )


def _draw_scale(axes: Axes, box: Box, frame: MapFrame) -> tuple[float, float, float, float]:
    """A scale bar and a north arrow. Returns the room they take, in points."""
    wanted_m = frame.width_m / 6
    length_m = max(
        size for step in (1, 2, 5) if (size := step * 10 ** np.floor(np.log10(wanted_m))) <= wanted_m
    )
    width_pt, height_pt = box.width * POINTS_PER_INCH, box.height * POINTS_PER_INCH
    left, base, tick = 26 / width_pt, 10 / height_pt, 13.5 / height_pt
    right = left + length_m / frame.width_m
    bar = [
        [(left, tick), (left, base), (right, base), (right, tick)],
        [(13 / width_pt, base), (13 / width_pt, 22 / height_pt)],
    ]
    axes.add_collection(LineCollection(bar, colors=INK, linewidths=0.9, zorder=60), autolim=False)
    axes.plot(13 / width_pt, 22 / height_pt, marker="^", ms=4, color=INK, zorder=60)
    length = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    axes.text((left + right) / 2, tick, length, size=7.5, color=INK, ha="center", va="bottom")
    axes.text(13 / width_pt, 26 / height_pt, "N", size=7.5, color=INK, ha="center", va="bottom")
    return 0, 0, right * width_pt + 4, 36


class _Labels:
    """Puts each name where it covers no other, and as little of the routes as it can."""

    def __init__(self, axes: Axes, box: Box, frame: MapFrame, tracks: Sequence[Track], *, halo: bool) -> None:
        self._axes = axes
        self._effects = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)] if halo else []
        self._size_pt = np.array([box.width, box.height]) * POINTS_PER_INCH
        routes = [track.profile.route for track in tracks]
        inked = [frame.place(*route.point_at(np.linspace(0, route.length_m, 600))) for route in routes]
        self._inked_pt = np.hstack(inked).T * self._size_pt
        self._taken_pt = np.empty((0, 4))
        self._named: set[str] = set()

    def reserve(self, left: float, bottom: float, right: float, top: float) -> None:
        self._taken_pt = np.vstack([self._taken_pt, (left, bottom, right, top)])

    def place(
        self, name: str, point: FloatArray, size_pt: float, *, required: bool = False, **style: Any
    ) -> None:
        lines = textwrap.wrap(shortened(name, 44), _LINE_LENGTH, break_long_words=False)
        text = "\n".join(lines)
        if not text or text in self._named:
            return
        width_pt = max(text_width_pt(line, size_pt) for line in lines) * (_BOLD if "weight" in style else 1)
        half_pt = np.array([width_pt, 1.2 * size_pt * len(lines)]) / 2
        offsets_pt = [
            (half_pt + gap_pt / np.hypot(*direction)) * direction
            for gap_pt in (6, 10, 15)
            for direction in _DIRECTIONS
        ]
        middles_pt = point * self._size_pt + np.array(offsets_pt)
        middles_pt = middles_pt.clip(half_pt + 3, self._size_pt - half_pt - 3)
        low, high = (middles_pt - half_pt - 2)[:, None], (middles_pt + half_pt + 2)[:, None]
        clashes = ((low < self._taken_pt[:, 2:]) & (high > self._taken_pt[:, :2])).all(axis=2).sum(axis=1)
        covered = ((low < self._inked_pt) & (high > self._inked_pt)).all(axis=2).sum(axis=1)
        best = int(np.argmin(10_000 * clashes + covered))
        if clashes[best] or (covered[best] and not required):
            return
        self._named.add(text)
        self.reserve(*low[best, 0], *high[best, 0])
        x, y = middles_pt[best] / self._size_pt
        self._axes.text(
            x,
            y,
            text,
            size=size_pt,
            color=INK,
            ha="center",
            va="center",
            zorder=70,
            path_effects=self._effects,
            **style,
        )
