"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

Osm = Annotated[
    list[str] | None,
    Option(
        "--osm",
        metavar="SOURCE",
        help="An OSM file or geofabrik:europe/greece. Repeatable. Left out, Overpass is asked.",
    ),
]
Dem = Annotated[
    list[str] | None,
    Option(
        "--dem",
        metavar="SOURCE",
        help="A DEM file, a folder of them or a named source. Repeatable. Left out: Copernicus.",
    ),
]
Out = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Write .gpkg, .geojson, .csv, .kml or .parquet.")
]
Report = Annotated[
    Path | None, Option("--report", metavar="FILE.html", help="Write a self-contained report.")
]
Plot = Annotated[Path | None, Option("--plot", metavar="FILE", help="Write the plot as .png or .svg.")]
Overwrite = Annotated[
    bool,
    Option("--overwrite", help="Replace a GeoPackage that geoflow did not write, or that has added layers."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of the table.")]
Offline = Annotated[bool, Option("--offline", help="Use only files and the cache; open no connection.")]
Quiet = Annotated[bool, Option("--quiet", help="Print no progress and no warnings.")]
Geocode = Annotated[
    bool,
    Option(
        "--geocode",
        help="Look names up with Nominatim, under https://operations.osmfoundation.org/policies/nominatim/",
    ),
]
Refresh = Annotated[bool, Option("--refresh", help="Download again what the cache already holds.")]
DemCrs = Annotated[
    str | None, Option("--dem-crs", metavar="CRS", help="For a DEM that states none: EPSG:25832.")
]
MaxSnap = Annotated[
    float | None,
    Option("--max-snap-m", metavar="M", help="Refuse a place further from the network.  [default: 1000]"),
]


TruckMass = Annotated[
    float | None, Option("--truck-mass-t", metavar="T", help="Route for this mass.  [default: 40]")
]
TruckHeight = Annotated[
    float | None, Option("--truck-height-m", metavar="M", help="Route for this height.  [default: 4]")
]
TruckWidth = Annotated[
    float | None, Option("--truck-width-m", metavar="M", help="Route for this width.  [default: 2.55]")
]
TruckLength = Annotated[
    float | None, Option("--truck-length-m", metavar="M", help="Route for this length.  [default: 16.5]")
]
TrainLength = Annotated[
    float | None,
    Option("--train-length-m", metavar="M", help="Reverse only where this fits.  [default: 200]"),
]
Gauge = Annotated[
    int | None, Option("--gauge-mm", metavar="MM", help="Keep to this gauge.  [default: any one gauge]")
]

Traction = Annotated[
    str | None,
    Option("--traction", metavar="auto|diesel|electric", help="auto follows the wires.  [default: auto]"),
]
RoadModel = Annotated[
    str | None, Option("--road-model", metavar="NAME", help="See `geoflow models`.  [default: willans]")
]
RailModel = Annotated[
    str | None, Option("--rail-model", metavar="NAME", help="See `geoflow models`.  [default: dynamic]")
]
Factors = Annotated[
    str | None,
    Option(
        "--factors", metavar="NAME|FILE", help="Emission factors: current, en16258 or a table of your own."
    ),
]
RoadOnly = Annotated[bool, Option("--road-only", help="Route no train: only the road option is wanted.")]
EmptyReturn = Annotated[bool, Option("--empty-return", help="Count every vehicle's way back, empty.")]


def given(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments as keywords for its Python function, whose names they share.

    Flags that were left out are dropped, so that the function's or the pipeline file's values stand.
    """
    kept = {key: value for key, value in arguments.items() if value is not None and value is not False}
    return {key: value for key, value in kept.items() if key not in ("as_json", "quiet")}
