"""Pictures, with Matplotlib. Each function takes `ax=` and returns its axes."""

from polysym.plot.budgets import bounds
from polysym.plot.errors import convergence
from polysym.plot.rules import nodes
from polysym.plot.weights import modes, weight

__all__ = ["bounds", "convergence", "modes", "nodes", "weight"]
