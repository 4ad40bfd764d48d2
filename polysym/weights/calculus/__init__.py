"""Integrals in one variable, r, derived from the structure of the formula.

Nothing here is checked: callers hold each result against numbers before they use it. Start with
`definite.py`.
"""
