"""Every exception and warning that geoflow raises on purpose.

A message names the cause, the file and place where there is one, and the cure.
"""

from collections.abc import Iterable
from difflib import get_close_matches


class GeoflowError(Exception):
    """Base of geoflow's errors. The command exits with status 1 unless the input is at fault."""


class InputError(GeoflowError, ValueError):
    """The input is at fault. The command exits with status 2."""


class PlaceError(InputError):
    """A place is unknown, ambiguous or too far from the network."""


class NoRouteError(InputError):
    """The network holds no legal route between the places."""


class CoverageError(InputError):
    """The DEM misses part of the route."""


class NotCachedError(InputError):
    """Working offline, and something that is needed has not been fetched."""


class StallError(InputError):
    """The vehicle cannot climb the line."""


class InfeasibleError(InputError):
    """No plan meets the limits that were set."""


class ServiceError(GeoflowError):
    """An outside service failed or refused."""


class OutputError(GeoflowError):
    """The output could not be written. An earlier file is as it was."""


class GeoflowWarning(UserWarning):
    """A file was read on a guess. Warnings about a result are in its ``warnings`` instead."""


def suggest(given: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of ``choices``, or lists them all when none is near."""
    names = list(choices)
    near = get_close_matches(given.strip().casefold(), names, n=1)
    return f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(names)}."
