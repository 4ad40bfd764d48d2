"""Integrals on demand: numerical, exact and enclosed."""
