"""The moments of the modes, from which rules are made. Start with `chebyshev.py`."""
