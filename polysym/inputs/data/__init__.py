"""Factors of f or w that are known only by their values: images, tables in r, and callables.

Start with `product.py`, which says what such a factor offers, and holds a formula times some.
"""
