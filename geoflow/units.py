"""Physical constants and conversions shared by the models."""

GRAVITY_MS2 = 9.81
AIR_DENSITY_KG_M3 = 1.2
KMH_PER_MS = 3.6
MJ_PER_KWH = 3.6
J_PER_KWH = 3.6e6
