"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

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
