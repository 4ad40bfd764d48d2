"""Samples of a callable for the adaptive engine, counted against the limit of the call."""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import in_floats
from polysym.geometry.domain import Domain
from polysym.inputs.integrand import Integrand, require_finite
from polysym.integrals.grid.refinement import Work


class CountedSamples:
    """Gives values of shape (components, points), at offsets from the centre.

    Those that are not finite are passed on, since the search for a pole may hit it.
    """

    def __init__(self, f: Integrand, domain: Domain, work: Work) -> None:
        self._f, self._center, self._work = f, in_floats(domain).center, work
        self._worst: tuple[Array, Array] = np.empty(0), np.empty(0)
        self.shape: tuple[int, ...] = ()
        self.reserve = 0  # Evaluations that must be left over.

    def __call__(self, dx: Array, dy: Array) -> Array:
        work = self._work
        if work.evaluations + len(dx) + self.reserve > work.most:
            raise OutOfSamples
        values = self._f.searched_floats((dx, dy), self._center, work.mapper)
        work.evaluations += len(dx)
        work.progress.advance(len(dx))
        self.shape, values = values.shape[:-1], values.reshape(-1, len(dx))
        if not np.isfinite(values).all():
            is_bad = ~np.isfinite(values).all(axis=0)
            if is_bad.sum() > len(self._worst[0]):
                self._worst = dx[is_bad], dy[is_bad]
        return values

    def blame(self) -> None:
        """Raise a SampleError that names a point where f is not finite, if there was one."""
        require_finite(np.zeros(len(self._worst[0]), bool), *self._worst, self._center)
