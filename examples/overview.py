"""Draw the README's picture: `python examples/overview.py docs/images/overview.png`."""

import sys

from matplotlib.figure import Figure
from PIL import Image

import polysym as ps
from polysym import plot


def overview() -> Figure:
    """A singular weight, the nodes of a rule for it, and the errors of four kinds of rule."""
    w = ps.Weight("(1 + x)/r")
    figure = Figure(figsize=(11.5, 3.7), layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=(1, 1, 1.3))
    plot.weight(w, ax=left)
    plot.nodes(ps.polyharmonic_rule(w, N=5, M=25, K=1), ax=middle)
    plot.convergence("cos(10x + 20y)", w, ax=right)
    left.set_title("the weight $w = (1 + x)/r$")
    middle.set_title("a polyharmonic rule for it")
    right.set_title(r"the integral of $\cos(10x + 20y)\,w$")
    left.set_axis_off()
    middle.set_axis_off()
    middle.get_legend().set_bbox_to_anchor((0.5, 0.2), middle.transAxes)
    return figure


if __name__ == "__main__":
    path = sys.argv[1] if sys.argv[1:] else "overview.png"
    overview().savefig(path, dpi=130)
    Image.open(path).convert("RGB").quantize().save(path, optimize=True)  # a third of the size
