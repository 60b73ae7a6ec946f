"""Networks from OSM files."""

import os
from collections.abc import Sequence
from dataclasses import replace

from geoflow.errors import InputError, suggest
from geoflow.files import PathLike
from geoflow.network.network import Network
from geoflow.network.prepared import prepare
from geoflow.network.route import Mode
from geoflow.network.vehicle import Vehicle
from geoflow.progress import task
from geoflow.provenance import OSM_CREDIT
from geoflow.sources import network_cache
from geoflow.sources.osm import join_files, read_osm
from geoflow.sources.text import existing_file, file_source

_MODES = ("road", "rail")
_STANDARD = Vehicle()


def load_networks(
    paths: Sequence[PathLike] | PathLike, modes: Sequence[Mode], vehicle: Vehicle = _STANDARD
) -> dict[Mode, Network]:
    """A network for each mode. The files are read once for all of them, and not at all if these are cached."""
    for mode in modes:
        if mode not in _MODES:
            raise InputError(f"There is no mode {mode!r}. {suggest(str(mode), _MODES)}")
    files = [existing_file(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not files:
        raise InputError("No OSM file was given. Name one with --osm.")
    sources = {
        source.sha256: (file, source) for file in files for source in [file_source(file, "osm", OSM_CREDIT)]
    }
    cache_files = {mode: network_cache.cache_file(list(sources), mode, vehicle) for mode in modes}
    ready = {mode: kept for mode, file in cache_files.items() if (kept := network_cache.load(file))}
    if missing := [mode for mode in cache_files if mode not in ready]:
        with task("Reading " + ", ".join(file.name for file, _ in sources.values())):
            parts, dates = zip(*(read_osm(file, missing) for file, _ in sources.values()), strict=True)
            elements = join_files(parts)
            del parts
        for mode in missing:
            with task(f"Preparing the {mode} network"):
                ready[mode] = prepare(elements, mode, vehicle), dates
                network_cache.save(cache_files[mode], *ready[mode])
    networks = {}
    for mode in cache_files:
        prepared, dates = ready[mode]
        dated = [
            replace(one, date=date or one.date)
            for (_, one), date in zip(sources.values(), dates, strict=True)
        ]
        networks[mode] = Network(mode, prepared, vehicle, dated)
    return networks
