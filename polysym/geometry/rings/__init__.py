"""Rings on which the cuts of each circle move smoothly. Start with `partition.py`."""
