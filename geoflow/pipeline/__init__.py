"""The pipeline file, and the code that runs the stages."""
