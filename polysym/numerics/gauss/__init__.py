"""Gauss rules from three-term recurrences. Start with `solver.py`."""
