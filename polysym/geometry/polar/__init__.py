"""A formula in polar coordinates: its harmonics, its symmetries, and its exact roots.

Start with `conversion.py`. The proofs are in `identities.py`, `ordering.py` and `roots.py`.
"""
