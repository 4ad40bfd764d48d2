"""Products of exponentials, sines and cosines as sums of damped waves."""

import sympy as sp

from polysym.weights.families.limits import MAX_POWER

# (c, u, v) for c exp(u) cos(v)
DampedWave = tuple[sp.Expr, sp.Expr, sp.Expr]

_HALF, _ONE, _ZERO = sp.S.Half, sp.S.One, sp.S.Zero


def _elementary(factor: sp.Expr) -> list[DampedWave] | None:
    if isinstance(factor, sp.exp):
        return [(_ONE, factor.args[0], _ZERO)]
    if factor.is_Pow and factor.base.is_positive and factor.base.is_number:
        return [(_ONE, factor.exp * sp.log(factor.base), _ZERO)]
    if isinstance(factor, (sp.cos, sp.sin)):
        return [(_ONE, _ZERO, factor.args[0] - (sp.pi / 2 if factor.func is sp.sin else 0))]
    if isinstance(factor, (sp.cosh, sp.sinh)):
        other = _HALF if factor.func is sp.cosh else -_HALF
        return [(_HALF, factor.args[0], _ZERO), (other, -factor.args[0], _ZERO)]
    return None


def damped_waves(product: sp.Expr) -> list[DampedWave] | None:
    """The terms of `product`, or None if it has a factor of another kind."""
    waves = {(_ZERO, _ZERO): _ONE}
    for factor in sp.Mul.make_args(product) if product != 1 else ():
        repeated = factor.is_Pow and factor.exp.is_Integer and 0 < factor.exp <= MAX_POWER
        parts = _elementary(factor.base if repeated else factor)
        if parts is None:
            return None
        for _ in range(int(factor.exp) if repeated else 1):
            before, waves = waves, {}
            for (u, v), c in before.items():
                for other_c, other_u, other_v in parts:
                    for angle in (v + other_v, v - other_v):
                        key = u + other_u, -angle if angle.could_extract_minus_sign() else angle
                        waves[key] = waves.get(key, _ZERO) + c * other_c / 2
    return [(c, u, v) for (u, v), c in waves.items() if c != 0]


def wave_primitive(
    t: sp.Symbol, power: int, rate: sp.Expr, frequency: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """(a, b) for which ((a + i b) exp(c t))' = t^power exp(c t), with c = rate + i frequency."""
    if rate == 0 and frequency == 0:
        return t ** (power + 1) / (power + 1), _ZERO
    # By parts; p + i q runs through the powers of 1/c.
    real, imaginary, p, q = _ZERO, _ZERO, _ONE, _ZERO
    norm = rate**2 + frequency**2
    for taken in range(power + 1):
        p, q = (p * rate + q * frequency) / norm, (q * rate - p * frequency) / norm
        factor = (-1) ** taken * sp.ff(power, taken) * t ** (power - taken)
        real, imaginary = real + factor * p, imaginary + factor * q
    return real, imaginary
