"""Cargo, wagons, locomotives, trucks, and the options compared."""
