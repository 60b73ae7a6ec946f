"""Maintenance routing: urgent units reach a depot by trading duties at hubs."""
