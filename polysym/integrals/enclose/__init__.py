"""Integrals with a proof, on the patches of `geometry.charts`.

Start with `enclose.py`. `refinement` drives the work, `rectangles` holds the rule and the bound of
its error, and `undecided` bounds the boxes that are not yet cut into patches.
"""
