"""The legs between two places, by road and by rail."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Leg = TypeVar("Leg")
Mapped = TypeVar("Mapped")

PlaceLike = str | tuple[float, float]
"""A name in the data, ``"lat,lon"``, or ``(lat, lon)``."""

DEFAULT_MAX_SNAP_M = 1000.0


@dataclass(frozen=True)
class CorridorRequest:
    """What the user asks to have routed. ``terminals`` is empty, or one for each end."""

    origin: PlaceLike
    destination: PlaceLike
    terminals: tuple[PlaceLike, ...] = ()
    hubs: tuple[PlaceLike, ...] = ()
    road_via: tuple[PlaceLike, ...] = ()
    rail_via: tuple[PlaceLike, ...] = ()
    max_snap_m: float = DEFAULT_MAX_SNAP_M
    road_only: bool = False


@dataclass(frozen=True)
class Corridor(Generic[Leg]):
    """The same legs pass through the stages: first as routes, then as profiles."""

    origin: str
    destination: str
    road: Leg
    """Door to door."""
    rail: Leg | None = None
    """Terminal to terminal. None where only the road is wanted, or no train runs through."""
    pre_haul: Leg | None = None
    """By truck to the first terminal. None where the origin is the terminal."""
    post_haul: Leg | None = None
    hub_rail: tuple[Leg, ...] = ()
    """Terminal to hub, hub to hub, hub to terminal. Empty without hubs."""
    warnings: tuple[str, ...] = ()
    train_length_m: float = math.inf
    """The longest train that is known to fit where the rail legs reverse."""

    @property
    def legs(self) -> tuple[Leg, ...]:
        present = (self.road, self.pre_haul, self.rail, self.post_haul, *self.hub_rail)
        return tuple(leg for leg in present if leg is not None)

    def map(self, stage: Callable[[Leg], Mapped]) -> "Corridor[Mapped]":
        """The corridor with every leg put through ``stage``."""
        return Corridor(
            self.origin,
            self.destination,
            stage(self.road),
            None if self.rail is None else stage(self.rail),
            None if self.pre_haul is None else stage(self.pre_haul),
            None if self.post_haul is None else stage(self.post_haul),
            tuple(stage(leg) for leg in self.hub_rail),
            self.warnings,
            self.train_length_m,
        )
