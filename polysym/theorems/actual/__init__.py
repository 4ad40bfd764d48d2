"""The actual errors of a cubature, as values with estimated errors. Start with `stages.py`."""
