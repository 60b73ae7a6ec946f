"""Well-to-wheel factors and their application."""
