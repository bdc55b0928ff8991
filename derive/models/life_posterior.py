"""What a life model's posterior says of its shape, its lives and its evidence."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache, cached_property

import sympy as sp
from flint import arb

from derive.calculus.compiled import ball_at, compiled
from derive.calculus.sampling import holds_at
from derive.calculus.work import Derived
from derive.data.records import LifeData
from derive.errors import NoAnswer
from derive.models.declarations import LifeModel
from derive.models.life import HAZARD, T, derive_life
from derive.models.reduction import RATE, SHAPE, TAU
from numeric.balls import Real, ball, current_bits, exact, working_bits
from numeric.latent import Latent, Link, spare_precision
from numeric.lattice import LogHeight, hump_integral, summit
from numeric.roots import increasing_root
from numeric.tabulation import Tabulation


class LifePosterior:
    def __init__(
        self, model: LifeModel, data: LifeData, tau: Fraction, guess: Fraction | None
    ) -> None:
        self.derivation, self.tau = derive_life(model), tau
        self.failures = Counter(data.failures) + Counter([guess] if guess else [])
        self.latest = max([*self.failures, *data.survivors])
        self.mixture = self.derivation.posterior(self.failures, data.survivors, tau)
        self._shape = exact(self.mixture.shape)  # type: ignore[arg-type]
        if self._shape <= 0:
            raise NoAnswer("the posterior is improper, as there are no failures; " + _mend(guess))
        self._guess = guess
        self._weights = cache(self._weights_with_mass)
        self._nuisance = cache(self.mixture.nuisance)
        self._parameter = self.derivation.shape or sp.Dummy()

    def require_proper(self) -> None:
        """The shape's posterior must die away at both ends."""
        if not self.mixture.has_nuisance:
            return
        with working_bits(600):
            small, large = (
                self.mixture.log_weight(arb(80 * side))
                > self.mixture.log_weight(arb(60 * side)) - 0.01
                for side in (-1, 1)
            )
        if large and set(self.failures) == {self.latest}:
            raise NoAnswer(
                "the posterior is improper: every failure is at the largest time, so no shape is too "
                "large; an earlier failure or --guess, a later survivor, or --model exponential would mend it"
            )
        if small or large:
            raise NoAnswer(
                f"the posterior is improper: {self.failures.total()} failure(s) cannot rule out "
                f"{'small' if small else 'large'} shapes; {_mend(self._guess)}"
            )

    def survival(self) -> Latent:
        return Latent(self.mixture.log_u, self.derivation.survival)

    def shape(self) -> Latent:
        return Latent(self._nuisance, Link(arb.exp, arb.exp, ends=(0, math.inf)))

    def reached(self, time: arb, hazard: arb, digits: int) -> arb:
        """The probability that the cumulative hazard at this time exceeds `hazard`."""
        ratio = compiled(self.derivation.survivor.rate, (self._parameter, T, TAU))
        parts, shape, tau = self.mixture.at(digits), ball(self._shape), ball(self.tau)

        def given(s: float) -> arb:
            return _gamma_tail(shape, hazard * parts(s)[1] / ratio([arb(s).exp(), time, tau]))

        if not self.mixture.has_nuisance:
            return given(0.0)
        weights, top, mass = self._weights(digits)
        return hump_integral(weights, top, digits, given) / mass

    def _weights_with_mass(self, digits: int) -> tuple[LogHeight, tuple[float, float], arb]:
        weights = self.mixture.weights(digits)
        top = summit(weights)
        return weights, top, hump_integral(weights, top, digits)

    def life_quantile(self, hazard: Real, p: Fraction, digits: int) -> arb:
        """Of the time at which the cumulative hazard reaches `hazard`."""
        with spare_precision(digits):
            level, start = ball(hazard), ball(self.latest).log()

        def excess(place: arb) -> arb:
            with spare_precision(digits):
                return self.reached(place.exp(), level, digits) - ball(p)

        return increasing_root(excess, start, arb(0.25), digits, arb(1)).exp()

    def survival_quantile(self, time: float, p: float) -> float:
        """To plotting accuracy."""

        def excess(place: arb) -> arb:
            with spare_precision(4):
                return p - self.reached(arb(time), place.exp(), 4).mid()

        return math.exp(
            -math.exp(min(700, float(increasing_root(excess, arb(-1), arb(1), 3, arb(1)))))
        )

    @cached_property
    def _mean_life(self) -> Derived | None:
        return self.derivation.mean_life()

    def life_mean(self, hazard: Real) -> Callable[[int], arb] | None:
        """Infinite if it is so for some shapes, since all have posterior mass."""
        if (mean := self._mean_life) is None:
            return None
        shapes = [Fraction(2) ** n for n in range(-60, 61, 4)]
        known = {SHAPE: self._shape, RATE: Fraction(1), TAU: self.tau, HAZARD: Fraction(1)}
        if mean.expr is sp.oo or not all(
            holds_at(c, known | {self._parameter: k}) for c in mean.conditions for k in shapes
        ):
            return lambda _: arb(math.inf)

        def at(digits: int) -> arb:
            def given(s: arb) -> list[arb]:
                point = {HAZARD: hazard, RATE: self.mixture.parts(s)[1], self._parameter: s.exp()}
                return [ball_at(mean.expr, {**known, **point})]

            with spare_precision(digits):
                if not self.mixture.has_nuisance:
                    return given(arb(0))[0]
                table = self._nuisance(digits)
                return table.integrals(given)[0] / table.mass

        return at

    def log_evidence(self, shapes: tuple[Fraction, Fraction], digits: int) -> arb:
        """With the shape's prior normalised on this range, and the rate's left as it is."""
        with spare_precision(digits):
            if not self.mixture.has_nuisance:
                return self.mixture.log_weight(arb(0))
            low, high = (ball(end).log() for end in shapes)
            edges = [low + (high - low) * i / 4 for i in range(5)]
            table = Tabulation(lambda s: self.mixture.log_weight(s).exp(), edges, digits, False)
            return (table.mass / (high - low)).log()


def _mend(guess: Fraction | None) -> str:
    return "more failures would mend it" if guess else "a guessed lifetime (--guess) would mend it"


def _gamma_tail(shape: arb, x: arb) -> arb:
    """To absolute accuracy. Arb loses digits for a large shape, so precision rises until it has them."""
    bits = current_bits()
    # Chernoff's bound spares the work far out in either tail.
    bound = (shape * (1 + (x / shape).log()) - x).exp()
    if bound < arb(2) ** -bits:
        return arb(int(x < shape), bound.upper())
    error = x.rad() * (1 + shape) / x
    for factor in (1, 2, 4, 16, 64):
        with working_bits(bits * factor):
            tail = x.mid().gamma_upper(shape, regularized=True)
        if tail.rad() < arb(2) ** (40 - bits):
            break
    return tail + arb(0, error.upper())
