"""A search guided by landmarks (A* with the triangle inequality), for networks that are asked many routes."""

import numba
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from geoflow.arrays import BoolArray, FloatArray
from geoflow.network.elements import Indices
from geoflow.network.lines import Lines

_LANDMARKS = 8


def landmark_times_s(lines: Lines, pace_s_per_m: FloatArray) -> FloatArray:
    """A row for each junction: its time from each of a few far-flung ones, were every turn and direction free.

    No route between two junctions is quicker than the difference of their rows.
    """
    count = len(lines.junction_node)
    time_s = pace_s_per_m.min(axis=1)[lines.kind] * np.maximum(lines.length_m, 1e-3)
    usable = np.flatnonzero(np.isfinite(time_s))
    usable = usable[np.argsort(time_s[usable], kind="stable")]
    ends = lines.junction.reshape(-1, 2)[usable].astype(np.int64)
    pairs, quickest = np.unique(ends.min(axis=1) * count + ends.max(axis=1), return_index=True)
    matrix = csr_matrix((time_s[usable[quickest]], divmod(pairs, count)), shape=(count, count))
    matrix = matrix.maximum(matrix.T)
    part = connected_components(matrix, directed=False)[1]
    main = part == np.bincount(part).argmax()
    table_s = np.zeros((count, _LANDMARKS))
    nearest_s = np.where(main, dijkstra(matrix, indices=int(main.argmax())), 0.0)
    for column in range(_LANDMARKS):
        table_s[main, column] = dijkstra(matrix, indices=int(nearest_s.argmax()))[main]
        nearest_s = np.minimum(nearest_s, table_s[:, column]) if column else table_s[:, 0]
    return table_s


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def guided_search(
    start: Indices,
    onto: Indices,
    weight_s: FloatArray,
    junction: Indices,
    landmark_s: FloatArray,
    span_s: FloatArray,
    exit_s: FloatArray,
    margin_s: float,
    time_s: FloatArray,
    previous: Indices,
    done: BoolArray,
    heap_s: FloatArray,
    heap: Indices,
) -> int:
    """Fill ``time_s`` and ``previous`` from the last state until the exits are settled; count the states reached.

    ``span_s`` holds the least and the greatest time from each landmark that counts as having arrived. The heap
    needs room for every turn; it is written out here because ``heapq`` is several times slower under numba.
    """
    heap[0], heap_s[0], size = len(time_s) - 1, 0.0, 1
    best_s, reached = np.inf, 0
    while size and heap_s[0] <= best_s + margin_s:
        state = heap[0]
        size -= 1
        hole, child = 0, 1
        while child < size:
            child += heap_s[child + 1] < heap_s[child]
            if heap_s[child] >= heap_s[size]:
                break
            heap[hole], heap_s[hole] = heap[child], heap_s[child]
            hole, child = child, 2 * child + 1
        heap[hole], heap_s[hole] = heap[size], heap_s[size]
        if done[state]:
            continue
        done[state] = True
        reached += 1
        best_s = min(best_s, time_s[state] + exit_s[state])
        for turn in range(start[state], start[state + 1]):
            then_s, following = time_s[state] + weight_s[turn], onto[turn]
            if then_s >= time_s[following] or done[following]:
                continue
            time_s[following], previous[following] = then_s, state
            left_s = 0.0
            for landmark in range(_LANDMARKS):
                from_s = landmark_s[junction[following], landmark]
                left_s = max(left_s, span_s[0, landmark] - from_s, from_s - span_s[1, landmark])
            hole = size
            size += 1
            while hole and heap_s[(hole - 1) // 2] > then_s + left_s:
                heap[hole], heap_s[hole] = heap[(hole - 1) // 2], heap_s[(hole - 1) // 2]
                hole = (hole - 1) // 2
            heap[hole], heap_s[hole] = following, then_s + left_s
    return reached
