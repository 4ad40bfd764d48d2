"""Integrals over a disc against singular or rough weights."""
