"""The engine of `integrate`: a nested polar grid, refined in radius and angle independently."""
