"""One way to write the sines and cosines of a whole multiple of an angle, so that they cancel."""

import sympy as sp

_INVERSES = (sp.acos, sp.asin, sp.atan)


def with_plain_angles(formula: sp.Expr, order: sp.Symbol) -> sp.Expr:
    """Write each sin(order t + c) by those of order t and c, with half turns taken out of t."""
    waves = (wave for wave in formula.atoms(sp.sin, sp.cos) if wave.has(order))
    return formula.xreplace({wave: _plain(wave, order) for wave in waves})


def _plain(wave: sp.Expr, order: sp.Symbol) -> sp.Expr:
    rate, shift = wave.args[0].diff(order), wave.args[0].xreplace({order: sp.S.Zero})
    if rate.has(order):
        return wave
    rate, shift = _multiplied_out(rate), _multiplied_out(shift)
    half_turns = sp.Add(*(t / sp.pi for t in sp.Add.make_args(rate) if (t / sp.pi).is_Rational))
    side = -1 if (rate - half_turns * sp.pi).could_extract_minus_sign() else 1
    whole = sp.ceiling(side * half_turns - sp.S.Half)
    angle = order * (side * rate - whole * sp.pi)
    cos, sin = sp.cos(angle), side * sp.sin(angle)
    if whole % 2:  # (-1)^k cos(k pi/2) is cos(k pi/2), as one of them is 1 or the other 0
        signs = (1, -1) if angle == order * sp.pi / 2 else ((-1) ** order,) * 2
        cos, sin = signs[0] * cos, signs[1] * sin
    along, across = (_opened(function(shift)) for function in (sp.cos, sp.sin))
    return cos * along - sin * across if isinstance(wave, sp.cos) else sin * along + cos * across


def _multiplied_out(angle: sp.Expr) -> sp.Expr:
    """With the sum expanded, and the arguments of its functions left alone."""
    held = {node: sp.Dummy() for node in angle.atoms(sp.Function)}
    return sp.expand_mul(angle.xreplace(held)).xreplace({v: k for k, v in held.items()})


def _opened(wave: sp.Expr) -> sp.Expr:
    """sin(2 acos(u)) as an algebraic function of u."""
    return sp.expand_trig(wave) if wave.has(*_INVERSES) else wave
