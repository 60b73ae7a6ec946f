"""Reading back a GeoPackage that geoflow wrote."""

from pathlib import Path

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geoflow.errors import InputError
from geoflow.files import PathLike
from geoflow.output.layers import FORMAT_VERSION, Layers, recorded


def check_format(path: PathLike) -> None:
    """Refuse a file that is not geoflow's, or whose layers may mean something else than they do here."""
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}.")
    try:
        version = recorded({"provenance": pyogrio.read_dataframe(path, layer="provenance")})["format_version"]
        newer = int(version) > FORMAT_VERSION
    except (DataSourceError, DataLayerError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is damaged, or geoflow did not write it: it has no format_version in a provenance table. "
            "Write it again with --out."
        ) from error
    if newer:
        raise InputError(
            f"{path} is in format {version}, and this geoflow reads up to format {FORMAT_VERSION}. Upgrade geoflow."
        )


def read_layers(path: PathLike) -> Layers:
    """Every layer and table by name, as they were given to ``write_layers``."""
    check_format(path)
    try:
        names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
        return {name: pyogrio.read_dataframe(path, layer=name) for name in names}
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path} is damaged ({error}). Write it again with --out.") from error
