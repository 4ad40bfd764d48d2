"""One mode of a weight, and the verdict on all of them. Start with `mode.py`."""
