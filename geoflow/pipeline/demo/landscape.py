"""The demo's DEM: hills worn by streams that drain to the valleys of the ways, seen with a radar's errors."""

import numpy as np
from scipy.ndimage import gaussian_filter, zoom
from scipy.spatial import KDTree

from geoflow.arrays import FloatArray, IntArray
from geoflow.pipeline.demo.ways import RIVER_KM, TERMINALS, Way, true_way

CELL_KM = 0.09
WEST_KM, NORTH_KM = -20.0, 33.0
_ROWS, _COLUMNS = 720, 1664
_CREST_KM = 56.0
_SEED = 7
_ROUNDS = {16: 20, 8: 8, 4: 5, 2: 3, 1: 1}
"""How often the streams are laid out anew on each grid, by its cell size. The coarse ones set the big valleys."""
_NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]


def invented_dem() -> FloatArray:
    """Heights in metres, from the north-west corner."""
    random = np.random.default_rng(_SEED)
    ways = true_way("rail"), true_way("road")
    valleys = _valleys(ways)
    hardness = np.exp(0.3 * _noise(random, (_ROWS // 16, _COLUMNS // 16), 2.5))
    ground_m = _first_slopes(valleys, hardness.shape)
    for scale, rounds in _ROUNDS.items():
        if scale != max(_ROUNDS):
            ground_m, hardness = _doubled(ground_m), _doubled(hardness)
        ground_m = _eroded(ground_m, valleys, hardness, scale * CELL_KM, rounds, random)
    ground_m = gaussian_filter(ground_m, 0.9)
    for way in ways:
        _make_room(ground_m, way, random)
    woods = np.clip(2 * _noise(random, ground_m.shape, 4) - 1.2, 0, 1)
    return np.asarray(ground_m + 11 * woods + 1.8 * _noise(random, ground_m.shape, 0.7))


def _noise(random: np.random.Generator, shape: tuple[int, ...], sigma_cells: float) -> FloatArray:
    field = gaussian_filter(random.standard_normal(shape, np.float32), sigma_cells, truncate=3)
    return np.asarray(field / field.std())


def _doubled(grid: FloatArray) -> FloatArray:
    return np.asarray(zoom(grid, 2, order=1, mode="nearest", grid_mode=True))


def _centres_km(shape: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    cell_km = CELL_KM * _ROWS / shape[0]
    row, column = np.ogrid[: shape[0], : shape[1]]
    return WEST_KM + (column + 0.5) * cell_km, NORTH_KM - (row + 0.5) * cell_km


def _valleys(ways: tuple[Way, Way]) -> FloatArray:
    """Points of the valley floors, as rows of east, north and height."""
    parts = []
    for way in ways:
        in_open = ~way.within("tunnel", 0.1) & ~way.within("bridge")
        parts.append(np.column_stack([way.east_km, way.north_km, way.height_m - 3])[in_open])
    rail, road = ways
    for km in TERMINALS.values():  # the roads to the terminals
        gates = [(km, way.north_km[way.node_at(km)], way.height_m[way.node_at(km)]) for way in ways]
        parts.append(np.linspace(gates[0], gates[1], 30))
    north_km = np.arange(NORTH_KM - _ROWS * CELL_KM, NORTH_KM, 0.04)
    crossings_km = [way.north_km[way.node_at(RIVER_KM)] for way in (rail, road)]
    free = np.clip(np.abs(north_km[:, None] - crossings_km).min(axis=1) / 5, 0, 1)
    swing_km = free * (2.2 * np.sin(north_km / 4.3) + 0.6 * np.sin(north_km / 0.9))
    parts.append(np.column_stack([RIVER_KM + swing_km, north_km, 326 + 3.2 * north_km]))
    away_km = np.arange(0, 21, 0.04)
    for end, sign in ((0, -1), (-1, 1)):
        bends_km = road.north_km[end] + 1.5 * np.sin(away_km / 2.5) + 0.4 * np.sin(away_km / 0.7)
        parts.append(
            np.column_stack([road.east_km[end] + sign * away_km, bends_km, road.height_m[end] - 3 - away_km])
        )
    return np.concatenate(parts)


def _first_slopes(valleys: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    centres_km = np.stack(np.broadcast_arrays(*_centres_km(shape)), axis=-1)
    away_km, nearest = KDTree(valleys[::8, :2]).query(centres_km)
    crest_m = 30 * np.maximum(30 - np.abs(centres_km[..., 0] - _CREST_KM), 0)
    return np.asarray(gaussian_filter(valleys[::8, 2][nearest], 2) + 30 * away_km + crest_m)


def _eroded(
    ground_m: FloatArray,
    valleys: FloatArray,
    hardness: FloatArray,
    cell_km: float,
    rounds: int,
    random: np.random.Generator,
) -> FloatArray:
    """Streams in balance with the rock: each slope falls with the root of the area that drains over it."""
    rows, columns = ground_m.shape
    east_km, north_km = _centres_km(ground_m.shape)
    range_km = east_km - _CREST_KM - 0.25 * north_km
    foothills, peaks = np.exp(-((range_km / 36) ** 2)), np.exp(-((range_km / 15) ** 2))
    steepness = hardness * (0.022 + 0.055 * foothills) + 0.14 * peaks
    row, column = (NORTH_KM - valleys[:, 1]) // cell_km, (valleys[:, 0] - WEST_KM) // cell_km
    on_map = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
    floors = (row * columns + column)[on_map].astype(np.int64)
    for _ in range(rounds):
        ground_m.flat[floors] = valleys[on_map, 2]
        receiver, run_cells = _downhill(ground_m, random)
        receiver[floors], run_cells[floors] = floors, 0
        # Jumping twice as far downstream each time sums along every stream in a few steps.
        jumps = [receiver]
        while not np.array_equal(further := jumps[-1][jumps[-1]], jumps[-1]):
            jumps.append(further)
        area_km2 = np.full(ground_m.size, cell_km**2)
        for jump in jumps:
            area_km2 += np.bincount(jump, area_km2, ground_m.size)
        rise_m = 1000 * cell_km * run_cells * steepness.ravel() / np.sqrt(area_km2 + 0.06)
        for jump in jumps:
            rise_m += rise_m[jump]
        ground_m = (ground_m.ravel()[jumps[-1]] + rise_m).reshape(rows, columns)
    return ground_m


def _downhill(ground_m: FloatArray, random: np.random.Generator) -> tuple[IntArray, FloatArray]:
    """The cell that each drains to, and how far off it is. Chance keeps streams off the grid's lines."""
    rows, columns = ground_m.shape
    padded = np.pad(ground_m.astype(np.float32), 1, constant_values=np.inf)
    best, choice = np.zeros((rows, columns), np.float32), np.zeros((rows, columns), np.int8)
    for number, (down, across) in enumerate(_NEIGHBOURS, 1):
        fall = padded[1:-1, 1:-1] - padded[1 + down : 1 + down + rows, 1 + across : 1 + across + columns]
        fall *= (0.3 + random.random((rows, columns), np.float32)) / float(np.hypot(down, across))
        choice = np.maximum(choice, (fall > best) * np.int8(number))
        best = np.maximum(best, fall)
    steps = np.array([(0, 0), *_NEIGHBOURS])
    return np.arange(ground_m.size) + (steps @ (columns, 1))[choice.ravel()], np.hypot(*steps.T)[
        choice.ravel()
    ]


def _make_room(ground_m: FloatArray, way: Way, random: np.random.Generator) -> None:
    """Bring the ground near the way to its level, but for cuttings and banks; over tunnels, raise it."""
    east_km, north_km = _centres_km(ground_m.shape)
    row, column = np.nonzero(np.abs(north_km - np.interp(east_km, way.east_km, way.north_km)) < 1.2)
    cells_km = np.column_stack([east_km[0, column], north_km[row, 0]])
    away_km, node = KDTree(np.column_stack([way.east_km, way.north_km])).query(cells_km)
    level_m = way.height_m + 2.0 * _noise(random, way.height_m.shape, 5)
    inside = {kind: gaussian_filter(way.within(kind).astype(float), 1.0) for kind in ("tunnel", "bridge")}
    beside_m, near = ground_m[row, column], np.exp(-((away_km / 0.17) ** 2))
    depth_m = 40 * gaussian_filter(inside["tunnel"], 3) + 260 * gaussian_filter(inside["tunnel"], 25) ** 3
    cover_m = depth_m * inside["tunnel"]
    lacking_m = np.maximum((level_m + cover_m)[node] - beside_m, 0)
    beside_m += lacking_m * inside["tunnel"][node] * np.exp(-((away_km / 0.55) ** 2))
    excess_m = np.maximum(beside_m - (level_m - 30 * inside["bridge"])[node], 0)
    beside_m -= excess_m * inside["bridge"][node] * near
    in_open = 1 - inside["tunnel"] - inside["bridge"]
    ground_m[row, column] = beside_m + (level_m[node] - beside_m) * near * in_open[node]
