"""Putting containers on trucks."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from geoflow.freight.cargo import Container


class TruckLoad(NamedTuple):
    """The goods on one truck, and the empty mass of its containers."""

    payload_t: float
    tare_t: float


def load_trucks(containers: Iterable[tuple["Container", int]], capacity_t: float) -> Counter[TruckLoad]:
    """The fewest trucks: one container each, or two of 20 feet that weigh at most ``capacity_t`` together.

    A container heavier than ``capacity_t`` still gets its truck.
    """
    trucks: Counter[TruckLoad] = Counter()
    short: list[Container] = []
    for container, count in containers:
        if container.size_ft == 20:
            short += [container] * count
        else:
            trucks[TruckLoad(container.payload_t, container.tare_t)] += count
    # If the heaviest can share a truck with any, it can with the lightest.
    short.sort(key=lambda container: container.gross_t)
    lightest = 0
    while lightest < len(short):
        heavy = short.pop()
        if lightest < len(short) and heavy.gross_t + short[lightest].gross_t <= capacity_t + 1e-9:
            light = short[lightest]
            lightest += 1
            trucks[TruckLoad(heavy.payload_t + light.payload_t, heavy.tare_t + light.tare_t)] += 1
        else:
            trucks[TruckLoad(heavy.payload_t, heavy.tare_t)] += 1
    return trucks
