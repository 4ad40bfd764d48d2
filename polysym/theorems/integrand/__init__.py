"""Proved bounds of an integrand and of its derivatives.

Start with `derivatives.py` for those in phi, and with `profiles.py` for those in the radius.
"""
