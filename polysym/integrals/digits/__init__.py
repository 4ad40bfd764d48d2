"""Integrals of formulas to any number of digits. Start with `series`."""
