"""From a route and the terrain to a gradient profile and its homogeneous segments."""
