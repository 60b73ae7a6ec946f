"""Checks on a table of settings, and the list of its values that are still assumed."""

from dataclasses import fields
from typing import Any

from geoflow.operations.checks import check_range


def check_ranges(settings: object, table: str, **ranges: tuple[float, float]) -> None:
    """Refuse a field that is outside its range, or NaN. None passes."""
    for name, (least, most) in ranges.items():
        check_range(f"{table}.{name}", getattr(settings, name), least, most)


def assumed(settings: Any, table: str, *names: str) -> tuple[str, ...]:
    """A line that lists those of ``names`` which are at their default, or no line if none is."""
    defaults = {field.name: field.default for field in fields(settings)}
    kept = [f"{name} = {defaults[name]:g}" for name in names if getattr(settings, name) == defaults[name]]
    return (f"Assumed in [{table}]: {', '.join(kept)}.",) if kept else ()
