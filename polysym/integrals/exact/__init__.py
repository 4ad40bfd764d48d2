"""Integrals in closed form. Start with `exact.py`.

`search.py` tries two orders of integration, `polish.py` shortens the result, and `confirmation.py`
holds it against numbers in each of the `regions` between the `borders` of its parameters.
"""
