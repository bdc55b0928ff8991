"""The numbers at which a special function is refused, since SymPy or Arb would fail or never end."""

from collections.abc import Sequence

import sympy as sp

from derive.errors import InputError

_HIGHEST_ORDER, _LARGEST_PARAMETER = 1000, 10**18
_ORDER_AT = {sp.zeta: 0, sp.polygamma: 0, sp.polylog: 0, sp.expint: 0, sp.harmonic: 1}
_WITH_PARAMETERS = ("lowergamma", "uppergamma", "hyp1f1", "hyp2f1", "hyperu")


def require_in_range(function: type, args: Sequence[sp.Expr]) -> None:
    name = function.__name__
    numbers = [arg if arg.is_Rational else sp.S.Zero for arg in args]
    if function in _ORDER_AT and len(args) == 2:
        order, other = numbers[_ORDER_AT[function]], numbers[1 - _ORDER_AT[function]]
        if abs(order) > _HIGHEST_ORDER:
            raise InputError(f"the order of {name} is at most {_HIGHEST_ORDER:,} in size")
        is_hurwitz = function not in (sp.polylog, sp.expint)
        if is_hurwitz and order != 0 and other < -_HIGHEST_ORDER:
            raise InputError(f"the argument of {name} is at least -{_HIGHEST_ORDER:,}")
    if name in _WITH_PARAMETERS and max(map(abs, numbers[:-1])) > _LARGEST_PARAMETER:
        raise InputError(f"a parameter of {name} is at most 10^18 in size")
    if function is sp.LambertW and any(branch not in (0, -1) for branch in args[1:]):
        raise InputError("the real branches of LambertW are 0 and -1")


def has_double_factorial(n: sp.Expr) -> bool:
    """SymPy raises an error at a plain number that has none. Anything else is judged by its value."""
    return not n.is_Number or n is sp.oo or bool(n.is_Integer and (n >= 0 or n.is_odd))
