"""OSM tags, road and rail graphs, places and routing."""
