"""Joint posteriors of a positive u and one nuisance parameter s, with s integrated out.

Each is given by what depends on s alone, which is costly and so is cached on a lattice.
"""

from collections.abc import Callable, Sequence
from functools import cache

from flint import arb, arb_poly

from numeric.balls import Function, Real, ball
from numeric.latent import spare_precision
from numeric.lattice import LogHeight, hump_integral, summit
from numeric.tabulation import Tabulation


def tabulated_hump(density: Function, start: float, digits: int) -> Tabulation:
    def height(v: float) -> arb:
        value = density(arb(v))
        return value.log() if value > 0 else -(arb(2) ** 60) * (1 + abs(v - start))

    centre, step = summit(height, round(start * 2) / 2)
    edges = [arb(centre + i * step) for i in (-8, 0, 8)]
    return Tabulation(density, edges, digits, is_open=True)


def _marginal(
    joint: Callable[[arb], LogHeight], start: tuple[float, float], digits: int
) -> Function:
    last = [start]

    def density(v: arb) -> arb:
        height = joint(v)
        # Neighbouring v have neighbouring peaks, but a far one may have led the search astray.
        found = summit(height, *(last[0] if height(last[0][0]) > height(start[0]) else start))
        last[0] = found
        return hump_integral(height, found, digits)

    return density


class GammaMixture:
    """The density u^(shape - 1) exp(c(s) - u rate(s)), where `parts(s)` gives c and the rate.

    With `has_nuisance` false, s is ignored.
    """

    def __init__(
        self, shape: Real, parts: Callable[[arb], tuple[arb, arb]], has_nuisance: bool
    ) -> None:
        self.shape, self.has_nuisance, self.parts = shape, has_nuisance, parts
        self.at = cache(self._cached_parts)

    def _cached_parts(self, digits: int) -> Callable[[float], tuple[arb, arb]]:
        def parts(s: float) -> tuple[arb, arb]:
            with spare_precision(digits):
                return self.parts(arb(s))

        return cache(parts)

    def log_weight(self, s: arb) -> arb:
        """Of s, with u integrated out."""
        (c, rate), shape = self.parts(s), ball(self.shape)
        return c + shape.lgamma() - shape * rate.log()

    def weights(self, digits: int) -> LogHeight:
        parts, shape = self.at(digits), ball(self.shape)
        return cache(lambda s: parts(s)[0] - shape * parts(s)[1].log())

    def nuisance(self, digits: int) -> Tabulation:
        start = summit(self.weights(digits))[0]
        return tabulated_hump(lambda s: self.log_weight(s).exp(), start, digits)

    def log_u(self, digits: int) -> Tabulation:
        parts, shape = self.at(digits), ball(self.shape)

        def joint(v: arb) -> LogHeight:
            power, u = shape * v, v.exp()

            def height(s: float) -> arb:
                c, rate = parts(s)
                return c + power - u * rate

            return height

        top = summit(self.weights(digits)) if self.has_nuisance else (0.0, 1.0)
        start = float((shape / parts(top[0])[1]).log())
        if self.has_nuisance:
            return tabulated_hump(_marginal(joint, top, digits + 1), start, digits)
        return tabulated_hump(lambda v: joint(v)(0.0).exp(), start, digits)


def logistic_log_odds(
    successes: int, parts: Callable[[arb], tuple[arb, Sequence[tuple[arb, int]]]], digits: int
) -> Tabulation:
    """Of the density u^(successes - 1) exp(c(s)) / Π (1 + u a(s))^n; `parts(s)` is c and each (a, n)."""

    @cache
    def at(s: float) -> tuple[arb, list[tuple[arb_poly, int]]]:
        c, rows = parts(arb(s))
        factors: dict[int, list[arb_poly]] = {}
        for a, n in rows:
            group = factors.setdefault(n, [arb_poly([1])])
            # Short products are quick to multiply out, and save a Python call for each row.
            if group[-1].degree() > 24:
                group.append(arb_poly([1]))
            group[-1] *= arb_poly([1, a])
        return c, [(product, n) for n, group in factors.items() for product in group]

    def joint(v: arb) -> LogHeight:
        power, u = successes * v, v.exp()

        def height(s: float) -> arb:
            c, products = at(s)
            below = arb(1)
            for product, n in products:
                below *= product(u) ** n
            return c + power - below.log()

        return height

    return tabulated_hump(_marginal(joint, (0.0, 0.5), digits + 1), 0.0, digits)
