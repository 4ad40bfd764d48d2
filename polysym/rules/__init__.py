"""Cubature rules: nodes and weights on a disc."""
