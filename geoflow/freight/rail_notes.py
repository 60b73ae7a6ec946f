"""A rail leg in words: its trains, and what was assumed about them."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from typing import Any

from geoflow.energy.rail_dynamic import ROTATING_MASS_FACTOR
from geoflow.energy.rail_stock import Traction
from geoflow.freight.settings import FreightSettings
from geoflow.freight.trains import HOURLY_SPEED_KMH, Trains


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def describe_trains(trains: Sequence[Trains]) -> str:
    """``1 train of 1 electric locomotive and 17 wagons``."""
    parts = []
    for train in trains:
        leaders = [
            counted(consist.locomotives, f"{consist.traction} locomotive") for consist in train.consists
        ]
        wagons = counted(train.consists[0].wagons, "wagon")
        if len(leaders) == 1:
            parts.append(f"{counted(train.count, 'train')} of {leaders[0]} and {wagons}")
        else:
            parts.append(f"{counted(train.count, 'train')} of {wagons} behind {', then '.join(leaders)}")
    return "; ".join(parts)


def assumed(settings: Any, table: str, *names: str) -> tuple[str, ...]:
    """A line that lists those of ``names`` which are at their default, or no line if none is."""
    defaults = {field.name: field.default for field in fields(settings)}
    kept = [f"{name} = {defaults[name]:g}" for name in names if getattr(settings, name) == defaults[name]]
    return (f"Assumed in [{table}]: {', '.join(kept)}.",) if kept else ()


def _of_locomotives(tractions: Collection[Traction], settings: FreightSettings, *names: str) -> list[str]:
    return [
        line
        for traction in sorted(tractions)
        for line in assumed(settings.locomotive(traction), f"{traction}_locomotive", *names)
    ]


def stock_assumptions(tractions: Collection[Traction], settings: FreightSettings) -> tuple[str, ...]:
    """What the number of wagons, locomotives and trains rests on."""
    return (
        *assumed(settings.wagon, "wagon", "length_m", "loading_length_m", "axle_load_t"),
        *assumed(
            settings.loading,
            "loading",
            "max_train_length_m",
            "max_locomotives",
            "coupler_kn",
            "starting_permille",
        ),
        *_of_locomotives(tractions, settings, "length_m", "hourly_effort_kn", "efficiency"),
        f"Assumed: a locomotive's hourly effort is at {HOURLY_SPEED_KMH:g} km/h.",
    )


def dynamic_assumptions(tractions: Collection[Traction], settings: FreightSettings) -> tuple[str, ...]:
    """What a run of the train adds to that."""
    return (
        *_of_locomotives(tractions, settings, "power_kw", "auxiliary_kw", "regeneration"),
        *assumed(settings.rail, "rail", "max_speed_kmh", "braking_ms2"),
        f"Assumed: rotating parts add {100 * (ROTATING_MASS_FACTOR - 1):.0f} % to the train's inertia.",
    )
