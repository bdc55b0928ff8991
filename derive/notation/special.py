"""Special functions that SymPy lacks, or writes in a form no textbook uses."""

import sympy as sp


class _Special(sp.Function):
    is_extended_real = True

    def _eval_evalf(self, bits: int) -> sp.Expr | None:
        """SymPy asks only to learn a sign. It goes without where mpmath would be slow or fail."""
        if any(arg.is_Rational and abs(arg) > 1000 for arg in self.args[:-1]):
            return None
        try:
            return super()._eval_evalf(bits)
        except ZeroDivisionError:
            return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            raise sp.core.function.ArgumentIndexError(self, argindex)
        return self._derivative(*self.args)


class hyp1f1(_Special):
    """Kummer's function M(a, b, z)."""

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if z.is_zero or a.is_zero:
            return sp.S.One
        return sp.exp(z) if a == b else None

    @staticmethod
    def _derivative(a: sp.Expr, b: sp.Expr, z: sp.Expr) -> sp.Expr:
        return a / b * hyp1f1(a + 1, b + 1, z)


class hyp2f1(_Special):
    """Gauss's function F(a, b; c; z)."""

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, c: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        return sp.S.One if z.is_zero or a.is_zero or b.is_zero else None

    @staticmethod
    def _derivative(a: sp.Expr, b: sp.Expr, c: sp.Expr, z: sp.Expr) -> sp.Expr:
        return a * b / c * hyp2f1(a + 1, b + 1, c + 1, z)


class hyperu(_Special):
    """Tricomi's function U(a, b, z)."""

    @staticmethod
    def _derivative(a: sp.Expr, b: sp.Expr, z: sp.Expr) -> sp.Expr:
        return -a * hyperu(a + 1, b + 1, z)


class lowerbeta(_Special):
    """The incomplete beta function B(a, b; x), not regularised."""

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        if x.is_zero:
            return sp.S.Zero
        return sp.beta(a, b) if x == 1 else None

    @staticmethod
    def _derivative(a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
        return x ** (a - 1) * (1 - x) ** (b - 1)


class Phi(_Special):
    """The standard normal distribution function."""

    is_positive = True

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        return {sp.S.Zero: sp.S.Half, sp.oo: sp.S.One, -sp.oo: sp.S.Zero}.get(z)

    @staticmethod
    def _derivative(z: sp.Expr) -> sp.Expr:
        return sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
