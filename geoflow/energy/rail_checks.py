"""Checks on the fields of settings, and the list of those that are still assumed."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from geoflow.errors import InputError, suggest


def check_ranges(settings: object, table: str, **ranges: tuple[float, float]) -> None:
    """Refuse a field that is outside its range, or NaN. None passes."""
    for name, (least, most) in ranges.items():
        value = getattr(settings, name)
        if value is not None and not least <= value <= most:
            raise InputError(f"{table}.{name} is {value:g}. Give a number from {least:g} to {most:g}.")


def check_choice(name: str, value: str | None, choices: Iterable[str]) -> None:
    """Refuse a value that is not among ``choices``. None passes."""
    known = list(choices)
    if value is not None and value not in known:
        raise InputError(f"Unknown {name} {value!r}. {suggest(str(value), known)}")


def assumed(settings: Any, table: str, *names: str) -> tuple[str, ...]:
    """A line that lists those of ``names`` which are at their default, or no line if none is."""
    defaults = {field.name: field.default for field in fields(settings)}
    kept = [f"{name} = {defaults[name]:g}" for name in names if getattr(settings, name) == defaults[name]]
    return (f"Assumed in [{table}]: {', '.join(kept)}.",) if kept else ()
