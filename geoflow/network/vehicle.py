"""The vehicle that a route must be legal for."""

import math
from dataclasses import dataclass, fields

from geoflow.errors import InputError


@dataclass(frozen=True)
class Vehicle:
    """The truck's mass and size on roads; the train's length (to reverse) and gauge on rails."""

    truck_mass_t: float = 40.0
    truck_height_m: float = 4.0
    truck_width_m: float = 2.55
    truck_length_m: float = 16.5
    train_length_m: float = 200.0
    gauge_mm: int | None = None
    """None: any one gauge, the same all the way."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None and not (value > 0 and math.isfinite(value)):
                raise InputError(f"{field.name} is {value}. Give a number above 0.")
