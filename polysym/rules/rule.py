"""A cubature rule as a value: nodes, weights, and where they came from."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Any, TextIO

import numpy as np
import sympy as sp

from polysym.core.digits import right_digits
from polysym.core.display import Displayed, Table, as_text
from polysym.core.errors import InputError, PolysymError
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    mpmath_bits,
    to_mpmath,
    working_bits,
)
from polysym.core.workers import Mapper, worker_map
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import phi, r, theta
from polysym.geometry.domain import Domain, read_domain
from polysym.inputs.integrand import MAX_POINTS_A_CALL, Integrand, require_finite
from polysym.inputs.reading import warn_rounded
from polysym.rules import csv_files, many_discs, storage, sums
from polysym.rules.files import Location, check_suffix, read_text, write_atomically

_SHOWN_DIGITS = 12


def _read_only(values: Array) -> Array:
    array = np.array(values, order="C")
    array.flags.writeable = False
    return array.view()  # unlike its base, a view cannot be made writeable again


def _plain(value: Any) -> Any:
    """A parameter in JSON's terms, so that a loaded rule equals the saved one."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    if isinstance(value, sp.Integer):
        return int(value)
    return value if isinstance(value, int | float | str | None) else str(value)


def _brief(value: Any) -> str:
    return f"{len(value)} values" if isinstance(value, tuple) and len(value) > 4 else str(value)


@pickled_as("Rule")
@dataclass(frozen=True, eq=False, repr=False)
class Rule(Displayed):
    """Nodes and weights whose sum approximates the integral of f times a weight function.

    Rules come from `polyharmonic_rule`, `midpoint_rule` and the like, or from `load_rule`.

    Attributes
    ----------
    nodes : ndarray, shape (2, n), or (3, n) in a ball
        Absolute coordinates, so that ``f(*rule.nodes)`` samples f.
    offsets : ndarray, of the same shape
        The nodes measured from the centre. They keep their digits on a tiny or far-away disc.
    weights : ndarray, shape (n,)
        Real or complex. They include the weight function and the Jacobian.
    digits : int or None
        With None the arrays hold float64; otherwise they hold mpmath numbers.
    domain : Domain
        It has `radius`, `center` and `inner_radius`.
    weight : sympy.Expr
        The formula of the weight function.
    method : str
    parameters : mapping
        The sizes that the rule was built with; an exact fraction is held as text.
    rounded : tuple of str
        The decimals in the rule's input that look rounded.

    Examples
    --------
    >>> import polysym as ps
    >>> rule = ps.midpoint_rule(10, 8)
    >>> len(rule), round(rule(lambda x, y: 1 + x), 12)
    (80, 3.14159265359)
    """

    offsets: Array
    weights: Array
    digits: int | None
    domain: Domain
    weight: sp.Expr
    method: str
    parameters: Mapping[str, Any]
    rounded: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if names := sorted(map(str, self.domain.free_symbols)):
            raise InputError(f"a rule needs a value for the parameter {', '.join(names)}")
        parameters = {name: _plain(value) for name, value in self.parameters.items()}
        object.__setattr__(self, "parameters", MappingProxyType(parameters))
        object.__setattr__(self, "offsets", _read_only(self.offsets))
        object.__setattr__(self, "weights", _read_only(self.weights))

    @cached_property
    def _bits(self) -> int:
        return sums.sampling_bits(self.domain, self.digits)

    @cached_property
    def _center(self) -> tuple[float | Ball, ...]:
        center = sums.center_point(self.domain, self._bits)
        return center if self.digits else tuple(map(float, center))

    @cached_property
    def _balls(self) -> Array:
        """The rows of the offsets, and the weights."""
        return sums.to_balls(np.vstack([self.offsets, self.weights]))

    @cached_property
    def nodes(self) -> Array:
        """Absolute coordinates, with a row for each axis."""
        if self.digits is None:
            return _read_only(self.offsets + np.array(self._center)[:, None])
        with working_bits(self._bits):
            return _read_only(to_mpmath(self._balls[:-1] + ball_array(self._center)[:, None]))

    @cached_property
    def _has_unknown_center(self) -> bool:
        """Whether the rule is from a CSV file, and its nodes are not balanced about the origin."""
        if self.parameters != csv_files.UNKNOWN_DISC:
            return False
        offsets = self.offsets.astype(float)
        return bool(abs(offsets.sum(axis=1)).max() > 1e-9 * abs(offsets).sum())

    def __len__(self) -> int:
        return len(self.weights)

    def __call__(self, f: Any, *, workers: Any = None) -> Any:
        """Apply the rule.

        Parameters
        ----------
        f : expression, str, number, list of those, or callable
            A callable ``f(x, y)`` gets arrays if it takes them, and otherwise one point at a
            time. With `digits` it gets mpmath numbers.
        workers : int or map-like callable, optional
            The number of processes (-1 for all cores), or a map such as ``executor.map``.

        Returns
        -------
        float, complex or mpmath number; an ndarray of them if f is array-valued.

        Raises
        ------
        SampleError
            If f is NaN or infinite at a node, or computes in float64 when `digits` is set.
        """
        integrand = Integrand(f, self.weight, self.domain.dim)
        warn_rounded(integrand.rounded, self.digits)
        if self._has_unknown_center and sp.Tuple(integrand.expression or 0).has(r, phi, theta):
            csv_files.warn_of_unknown_disc(self.domain, "a formula in r or phi")
        with worker_map(workers) as mapper:
            if self.digits is None:
                return self._float_integral(integrand, mapper)
            *offsets, weights = self._balls
            values = integrand.balls_at(offsets, self._center, self._bits, mapper)
        return sums.precise_sum(values, weights, self._bits, self.digits)

    def _float_integral(self, f: Integrand, mapper: Mapper | None) -> Any:
        offsets, center = self.offsets, self._center
        if mapper is None and len(self) <= MAX_POINTS_A_CALL:
            values = f.unchecked_floats(lambda: tuple(self.nodes), lambda: (*offsets, center))
        else:
            values = f.floats_at(offsets, center, mapper)
        total = sums.float_sum(values, self.weights)
        if not np.isfinite(total).all():  # a bad sample spoils the sum, so one look serves all
            require_finite(np.isfinite(values), *offsets, center)
        return sums.finite_sums(total) if total.ndim else sums.finite_sums(total).item()

    def over(self, f: Any, centers: Any, radii: Any, *, workers: Any = None) -> Array:
        """Apply the rule on many discs, in bounded memory.

        The weight function goes with the rule. If the rule is for w on the disc of radius R about
        c0, the disc of radius s about c gets the weight function w(c0 + (p - c) R/s) at the point
        p. So the rule's weights scale by (s/R)², or (s/R)³ in a ball, and an
        annulus keeps its proportions.

        Parameters
        ----------
        f : expression, str, number, list of those, or callable
            x and y are absolute; r and phi are measured from the centre of each disc.
        centers : array_like, shape (n, 2), or (n, 3) for balls
        radii : number or array_like of shape (n,)
        workers : int or map-like callable, optional

        Returns
        -------
        ndarray, shape (n,), or (..., n) if f is array-valued.

        Examples
        --------
        >>> import polysym as ps
        >>> ps.midpoint_rule(4, 4).over("x/pi", [(1, 0), (5, 5)], [1, 2]).round(12).tolist()
        [1.0, 20.0]
        """
        integrand = Integrand(f, self.weight, self.domain.dim)
        if self.parameters == csv_files.UNKNOWN_DISC:
            csv_files.warn_of_unknown_disc(self.domain, "rule.over")
        with worker_map(workers) as mapper:
            if self.digits is None:
                radius = approximately(self.domain.radius)
                return many_discs.floats_over(
                    integrand, self.offsets, self.weights, radius, centers, radii, mapper
                )
            discs = many_discs.exact_discs(centers, radii, self.domain.dim)
            first_rounded = next((disc.rounded[:1] for disc in discs if disc.rounded), ())
            warn_rounded(integrand.rounded + first_rounded, self.digits)
            return many_discs.precise_over(
                integrand, self._balls, self.domain, self.digits, discs, mapper
            )

    def save(self, path: Location | TextIO) -> None:
        """Write the rule with all its digits as JSON: atomically to a path, or to an open file."""
        check_suffix(path, "json")
        write_atomically(path, storage.json_lines(self._fields()))

    def to_csv(self, path: Location | TextIO) -> None:
        """Write the columns x, y, (z) and weight under a header, to a path or to an open file."""
        check_suffix(path, "csv")
        write_atomically(path, storage.csv_lines(self.nodes, self.weights, self.digits))

    @staticmethod
    def load(path: Location) -> "Rule":
        """Read a rule that `save` or `to_csv` wrote; the same as `load_rule`."""
        return load_rule(path)

    def _fields(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {"parameters": dict(self.parameters)}

    def _identity(self) -> tuple[Any, ...]:
        return len(self), self.digits, self.domain, self.method, frozenset(self.parameters.items())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rule):
            return NotImplemented
        return (
            self._identity() == other._identity()
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.weights, other.weights)
        )

    def __hash__(self) -> int:
        return hash(self._identity())

    def _heading(self) -> tuple[Any, ...]:
        sizes = ", ".join(f"{name}={_brief(value)}" for name, value in self.parameters.items())
        precision = "float64" if self.digits is None else f"{self.digits} digits"
        count = f"{len(self):,} node{'s' * (len(self) != 1)}"
        name = f"Rule: {self.method}({sizes}) for the weight "
        return name, self.weight, f" on {self.domain}; {count}, {precision}"

    def __repr__(self) -> str:
        return f"<{as_text([self._heading()])}>"

    def _blocks(self) -> list[Any]:
        with mpmath_bits(self._bits) if self.digits else nullcontext():
            total, size = self.weights.sum(), abs(self.weights).sum()
            noise = size * 2.0**-50 if self.digits is None else size / 10**self.digits
            negative = sum(weight.real < 0 for weight in self.weights.tolist())
        rows = [
            ["sum of weights", right_digits(total, noise, _SHOWN_DIGITS)],
            ["sum of |weights|", right_digits(size, noise, _SHOWN_DIGITS)],
            ["negative weights", f"{negative:,}"],
        ]
        return [self._heading(), Table([], rows)]


def load_rule(path: Location, *, radius: Any = None, center: Any = None) -> Rule:
    """Read a rule that `Rule.save` or `Rule.to_csv` wrote. Nothing in the file is run as code.

    Parameters
    ----------
    path : str or Path
        A file of at most 2 GiB. A CSV file may have been saved again by a spreadsheet.
    radius, center : optional
        The disc of a CSV file, which does not hold it. Only `Rule.over`, and formulas in r or phi,
        depend on it. If one of the two is given, the other is that of the unit disc.

    Returns
    -------
    Rule

    Raises
    ------
    InputError
        If the file is damaged, is not a rule, or comes from a newer version; it names the cause.
    """
    is_stated = radius is not None or center is not None

    def stated(dim: int) -> Domain | None:
        return read_domain(1 if radius is None else radius, center, dim=dim) if is_stated else None

    try:
        if csv_files.is_csv(text := read_text(path)):
            return Rule(**csv_files.csv_fields(text, stated))
        if is_stated:
            raise InputError("radius and center are for a CSV file; a JSON file holds its own disc")
        return Rule(**storage.json_fields(text))
    except PolysymError as error:
        raise InputError(f"cannot load a rule from {path}: {error}") from None
    except MemoryError:
        raise InputError(f"cannot load a rule from {path}: it does not fit in memory") from None
