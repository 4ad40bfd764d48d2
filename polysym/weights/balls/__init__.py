"""Weights on a ball or a shell, and their modes in spherical harmonics. Start with `weight.py`.

O. Kounchev and H. Render, Dolomites Res. Notes Approx. 6 (2013) 62-73.
"""
