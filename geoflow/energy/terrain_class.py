"""The terrain class that the distance-only models ask for."""

from typing import Literal

import numpy as np

from geoflow.alignment.profile import Segments

TerrainClass = Literal["flat", "hilly", "mountainous"]

FLAT_BELOW_M_PER_KM = 3.0
MOUNTAINOUS_ABOVE_M_PER_KM = 10.0


def classify_climb(climb_m_per_km: float) -> TerrainClass:
    """The class for a climb per kilometre. Both bounds are assumed."""
    if climb_m_per_km < FLAT_BELOW_M_PER_KM:
        return "flat"
    return "mountainous" if climb_m_per_km > MOUNTAINOUS_ABOVE_M_PER_KM else "hilly"


def terrain_class(segments: Segments) -> TerrainClass:
    """The class of a route, from its climb in the direction of travel."""
    rising_permille = segments.gradient_permille.clip(min=0)
    return classify_climb(float(np.average(rising_permille, weights=segments.length_m)))
