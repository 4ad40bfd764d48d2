"""A formula as a program, and the arithmetics that run it: floats, balls and Taylor series.

Start with `program`. What is known about each function is in `functions`.
"""
