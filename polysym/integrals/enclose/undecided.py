"""The boxes of a region that are not yet cut into patches, and a bound of what they hold."""

from functools import partial

from flint import arb

from polysym.core.precision import log2_size
from polysym.geometry.charts.implicit.regions import Region
from polysym.geometry.charts.patches import Patch
from polysym.integrals.enclose.limits import MAX_BOX_SPLITS, MAX_DEPTH_UNBOUNDED
from polysym.integrals.enclose.rectangles import Rectangle
from polysym.numerics.subdivision import INFINITE, Box, Limits, Subdivision, upper_end

# Most larger boxes are decided after a few halvings, which cost less than their bounds would.
_FIRST_BOUNDED_LEVEL = 4


def _bound(majorants: list[Patch]) -> arb:
    return upper_end(sum((Rectangle(patch).majorant() for patch in majorants), arb(0)))


class UndecidedBoxes:
    """Halves the box with the largest bound, and hands on the patches of those that it decides."""

    def __init__(self, regions: list[Region], bits: int) -> None:
        self._bits, self._slivers = bits, arb(0)
        self._patches: list[Patch] = []
        limits = Limits(MAX_BOX_SPLITS, bits)
        self._searches = {
            region: Subdivision(partial(self._examine, region), region.lengths, limits)
            for region in regions
        }

    def _examine(self, region: Region, box: Box, _: arb | None) -> tuple[float, arb] | None:
        part = region.part(box)
        if decision := part.decided(self._bits):
            self._patches += decision.patches
            self._slivers += _bound(decision.majorants)
            return None
        is_small = max(side.level for side in box) >= _FIRST_BOUNDED_LEVEL
        majorants = part.majorants() if is_small else None
        bound = INFINITE if majorants is None else _bound(majorants)
        return log2_size(bound), bound

    @property
    def bound(self) -> arb:
        """A bound of the integral of the modulus over all that no patch covers."""
        bounds = (bound for search in self._searches.values() for _, bound in search)
        return upper_end(sum(bounds, self._slivers))

    def _split(self) -> bool:
        """Halve the box with the largest bound, unless a limit forbids that."""
        searches = self._searches
        if sum(search.splits for search in searches.values()) >= MAX_BOX_SPLITS:
            return False
        if not (regions := [region for region, search in searches.items() if search]):
            return False
        region = max(regions, key=lambda region: searches[region].top[1])
        box, bound = searches[region].top
        is_deep = min(side.level for side in box) > MAX_DEPTH_UNBOUNDED + region.literal_bits
        return (bound.is_finite() or not is_deep) and searches[region].split()

    def shrink_to(self, tolerance: arb) -> bool:
        """Halve boxes until `bound` is finite and within `tolerance`; False at a limit."""
        while not ((bound := self.bound).is_finite() and bound <= tolerance):
            if not self._split():
                return False
        return True

    def new_patches(self) -> list[Patch]:
        """The patches found since the last call."""
        patches, self._patches = self._patches, []
        return patches
