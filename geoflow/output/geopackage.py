"""Writing a GeoPackage: GDAL writes the layers, and the tables that QGIS reads are added to them."""

from __future__ import annotations

import errno
import json
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geoflow.files import replacing
from geoflow.output.layers import Layers, provenance_table
from geoflow.output.ownership import check_replaceable, quoted, remove_logs, sign
from geoflow.output.qgis_project import PROJECT_NAME, project_archive
from geoflow.output.qgis_styles import Style, styles_of

if TYPE_CHECKING:
    from pandas import DataFrame

_POINT_LAYERS = ("profile", "stops")
# A draft needs no journal and no flushing: it is thrown away on failure, and flushed once when whole.
_DRAFT_OPTIONS = {"OGR_SQLITE_JOURNAL": "MEMORY", "OGR_SQLITE_SYNCHRONOUS": "OFF"}
_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


def write_geopackage(path: Path, layers: Layers, *, overwrite: bool) -> None:
    """Write version 1.3, which older QGIS opens without a warning, with styles and a project."""
    if "provenance" not in layers:
        layers = {**layers, "provenance": provenance_table((), {}, (), ())}
    styles = {name: styles_of(name, frame) for name, frame in layers.items()}
    with replacing(path) as draft:
        try:
            with _drafting():
                for name, frame in layers.items():
                    _write_layer(draft, name, frame)
            with closing(sqlite3.connect(draft)) as database, database:
                database.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; BEGIN")
                _verify(database, layers)
                _add_styles(database, layers, styles)
                _add_project(database, project_archive(path.resolve().name, layers, styles))
                sign(database)
        except (DataLayerError, DataSourceError, sqlite3.Error) as error:
            raise OSError(errno.EIO, str(error).rpartition("failed: ")[2].rstrip(".")) from error
        check_replaceable(path, overwrite=overwrite)  # again: writing took time
        remove_logs(path)


@contextmanager
def _drafting() -> Iterator[None]:
    before = {key: pyogrio.get_gdal_config_option(key) for key in _DRAFT_OPTIONS}
    pyogrio.set_gdal_config_options(_DRAFT_OPTIONS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's echoes of a failure that is raised
            yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _write_layer(draft: Path, name: str, frame: DataFrame) -> None:
    # The kind of geometry is told from the rows, unless none of them has any.
    geometry_type = None
    if hasattr(frame, "geom_type") and frame.geometry.isna().all():
        geometry_type = "Point Z" if name in _POINT_LAYERS else "LineString Z"
    pyogrio.write_dataframe(
        frame,
        draft,
        layer=name,
        driver="GPKG",
        geometry_type=geometry_type,
        dataset_options={"VERSION": "1.3"},
    )


def _verify(database: sqlite3.Connection, layers: Layers) -> None:
    """GDAL can lose a layer or its index to a full disk, and raise nothing."""
    for name, frame in layers.items():
        expected = {name: len(frame)}
        if hasattr(frame, "geom_type"):
            expected[f"rtree_{name}_geom_rowid"] = int((~frame.geometry.isna() & ~frame.is_empty).sum())
        for table, count in expected.items():
            if database.execute(f"SELECT count(*) FROM {quoted(table)}").fetchone()[0] != count:
                raise OSError(errno.EIO, f"the layer {name} came out incomplete")


def _add_styles(database: sqlite3.Connection, layers: Layers, styles: dict[str, list[Style]]) -> None:
    database.execute(_STYLE_TABLE)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    # QGIS passes over a style whose schema is NULL rather than empty.
    database.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
        "styleQML, styleSLD, useAsDefault, description, owner) VALUES ('', '', ?, ?, ?, ?, '', ?, ?, 'geoflow')",
        [
            (
                name,
                "geom" if hasattr(frame, "geom_type") else "",
                style.name,
                style.qml,
                rank == 0,
                style.name,
            )
            for name, frame in layers.items()
            for rank, style in enumerate(styles[name])
        ],
    )


def _add_project(database: sqlite3.Connection, archive: bytes) -> None:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    metadata = json.dumps({"last_modified_time": now, "last_modified_user": "geoflow"})
    database.execute("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
    database.execute("INSERT INTO qgis_projects VALUES (?, ?, ?)", (PROJECT_NAME, metadata, archive.hex()))
