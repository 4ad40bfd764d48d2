"""Weights with a factor that is known only by its values: data or a callable.

Start with `sums.py`, which integrates such a product over many discs.
"""
