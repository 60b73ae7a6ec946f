"""The commands. Each parses its flags, calls the Python API and prints."""
