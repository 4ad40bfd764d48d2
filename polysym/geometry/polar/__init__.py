"""A formula in polar coordinates. Start with `conversion.py`."""
