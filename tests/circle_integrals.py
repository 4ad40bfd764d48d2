"""Fourier coefficients by quadrature, with nothing taken from polysym."""

import itertools

import numpy as np
import sympy as sp
from scipy.optimize import brentq

_NAMES = sp.symbols("x y r phi", real=True)
_T = np.arange(-210, 211) / 64
_DISTANCES = 1 / (1 + np.exp(np.pi * np.abs(np.sinh(_T))))
_WEIGHTS = np.pi * np.cosh(_T) * _DISTANCES * (1 - _DISTANCES) / 64


def formula(text):
    """A formula in SymPy's own syntax, read by SymPy."""
    return sp.sympify(text, locals={symbol.name: symbol for symbol in _NAMES})


def _on_circle(expression, radius, center):
    function = sp.lambdify(_NAMES, expression, "numpy")

    def at(angle):
        x, y = center[0] + radius * np.cos(angle), center[1] + radius * np.sin(angle)
        with np.errstate(all="ignore"):
            return function(x, y, radius + 0 * angle, angle) + 0 * angle

    return at


def _edges(expression):
    for node in sp.preorder_traversal(expression):
        if isinstance(node, (sp.Abs, sp.sign, sp.Heaviside)):
            yield node.args[0]
        elif isinstance(node, (sp.Max, sp.Min)) or node.is_Relational:
            yield from (a - b for a, b in itertools.combinations(node.args, 2))


def coefficients(expression, radius, top, center=(0, 0)):
    """An array of w_(k,l)(radius), at [k, l - 1], by tanh-sinh rules between the kinks."""
    grid = np.linspace(0, 2 * np.pi, 2000)
    cuts = [*np.linspace(0, 2 * np.pi, 9)]
    for edge in (_on_circle(edge, radius, center) for edge in _edges(expression)):
        signs = np.sign(edge(grid).real)
        for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
            cuts.append(brentq(edge, grid[i], grid[i + 1], xtol=1e-16))
    weight, orders = _on_circle(expression, radius, center), np.arange(top + 1)[:, None]
    total = 0
    for start, end in itertools.pairwise(sorted(cuts)):
        length = end - start
        angles = np.where(_T < 0, start + length * _DISTANCES, end - length * _DISTANCES)
        values = weight(angles)
        shares = np.where(np.isfinite(values), values, 0) * _WEIGHTS * length
        total += np.stack([wave(orders * angles) @ shares for wave in (np.cos, np.sin)], axis=1)
    return total / np.sqrt(np.pi * np.where(orders == 0, 2, 1))
