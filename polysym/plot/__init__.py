"""Pictures, with Matplotlib. Each function takes `ax=` and returns its axes.

There is a file for each picture. `canvas.py` and `titles.py` hold what they share.
"""

from polysym.plot.error_bounds import bounds
from polysym.plot.mode_profiles import modes
from polysym.plot.rule_errors import convergence
from polysym.plot.rule_nodes import nodes
from polysym.plot.weight_map import weight

__all__ = ["bounds", "convergence", "modes", "nodes", "weight"]
