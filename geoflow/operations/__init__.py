"""Train runs, energy-saving driving, timetables and maintenance routing."""
