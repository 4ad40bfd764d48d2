"""Families of cores with closed-form Fourier coefficients.

Each file has `derive(core, cell)`, which gives the kernels of a core that is cut off outside the
cell, or None if the core is not of that family. Start with `kernel.py`.
"""

from polysym.weights.families import (
    angle,
    arcs,
    caps,
    exponential,
    logarithm,
    movable,
    power,
    quadrant,
    rational,
    wedge,
)

FAMILIES = (arcs, exponential, logarithm, power, rational, caps, quadrant, wedge, angle, movable)
