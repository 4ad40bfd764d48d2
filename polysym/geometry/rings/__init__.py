"""The cuts of a formula about the centre, as exact formulas and constants.

Closed forms need the angles of the cuts as formulas in r, and a proof that no cut is missing; modes
beyond float64 need the critical radii to any precision. The floating-point `cells` give neither.
Start with `partition.py`.
"""
