"""Stand-ins for the outside services, over real HTTP on loopback."""
