"""The posterior of a probability, exactly and by the paper's approximations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import arb

from derive.commands.summaries import Credibility, summary_dict
from derive.errors import InputError
from derive.report.document import Block, Curve, Document, Panel, Paragraph, Table
from derive.report.result import Result
from numeric import Number, Summary
from numeric.balls import ball
from numeric.latent import Latent, tails_of
from numeric.maxent import MaxEnt
from numeric.moment_space import raw_moments
from numeric.number import confirm

_PLACES = ("lower", "median", "upper")
_SPARE_DIGITS = 12


@dataclass(frozen=True, repr=False)
class Probability(Result):
    """The posterior of a probability. `data` says what was read.

    With the maxent method, `summary` is that approximation's, `exact` the true one, and
    `skewness_corrected` the Cornish-Fisher quantiles.
    """

    summary: Summary
    data: str
    exact: Summary | None
    skewness_corrected: Mapping[str, Number | None] | None
    _title: str
    _credibility: Credibility
    _draw: Callable[[], Sequence[Panel]]

    def _errors(self, found: Mapping[str, object]) -> dict[str, Number | None]:
        """Differences of the printed values, to two digits."""
        pairs = ((key, found[key], getattr(self.exact, key)) for key in _PLACES)
        return {
            key: Number.from_fraction(Fraction(a) - Fraction(b), 2)
            if isinstance(a, Number)
            else None
            for key, a, b in pairs
        }

    def to_dict(self) -> dict[str, object]:
        found: dict[str, object] = {"data": self.data, "summary": summary_dict(self.summary)}
        if self.exact and self.skewness_corrected:
            found |= {
                "exact": summary_dict(self.exact),
                "error": self._errors(summary_dict(self.summary)),
                "skewness_corrected": dict(self.skewness_corrected),
            }
        return found

    def _blocks(self) -> list[Block]:
        if not (self.exact and self.skewness_corrected):
            return []
        rows: list[list[Number | str | None]] = [
            ["exact", *(getattr(self.exact, k) for k in _PLACES)]
        ]
        ways = {"MaxEnt": summary_dict(self.summary), "skewness-corrected": self.skewness_corrected}
        for name, found in ways.items():
            rows.append(
                [name, *(v if isinstance(v := found[k], Number) else None for k in _PLACES)]
            )
            rows.append([f"{name} minus exact", *self._errors(found).values()])
        return [Table("The approximations against the exact answer", ["method", *_PLACES], rows)]

    def _document(self) -> Document:
        read = Paragraph([f"Data: {self.data}."])
        return Document(
            self._title, [read, self._credibility.entries(self.summary), *self._blocks()]
        )

    def _panels(self) -> Sequence[Panel]:
        return self._draw()


def density_panel(
    label: str, curves: Mapping[str, Latent], y_label: str = "posterior density"
) -> Panel:
    drawn = [
        Curve(name, *latent.curve(), style="dashed" if index else "area")
        for index, (name, latent) in enumerate(curves.items())
    ]
    return Panel(label, y_label, drawn)


def check_method(method: str) -> None:
    if method not in ("exact", "maxent"):
        raise InputError(f"--method is exact or maxent, not {method!r}")


def probability_result(
    latent: Latent,
    what: str,
    data: str,
    credibility: Credibility,
    digits: int,
    method: str = "exact",
) -> Probability:
    level, kind = credibility.level, credibility.kind
    exact, title = latent.summary(level, kind, digits), f"The probability of {what}"
    if method == "exact":
        draw = partial(_drawn, what, {"exact": latent})
        return Probability(exact, data, None, None, title, credibility, draw)
    moments = [value.mid() for value in latent.moments(digits + _SPARE_DIGITS)]
    fit = MaxEnt(lambda: raw_moments(*moments), 0, 1).distribution
    low, high = tails_of(level, kind)
    corrected = {
        key: p and confirm(partial(_cornish_fisher, latent, p), digits, _SPARE_DIGITS)
        for key, p in zip(_PLACES, (low, Fraction(1, 2), high), strict=True)
    }
    draw = partial(_drawn, what, {"exact": latent, "MaxEnt": fit})
    title += ", by four-moment MaxEnt"
    return Probability(
        fit.summary(level, kind, digits), data, exact, corrected, title, credibility, draw
    )  # type: ignore[arg-type]


def _drawn(what: str, curves: Mapping[str, Latent]) -> list[Panel]:
    return [density_panel(f"probability of {what}", curves)]


def _cornish_fisher(latent: Latent, p: Fraction, digits: int) -> arb:
    mean, sd, skewness, _ = latent.moments(digits)
    z = ball(2 * p - 1).erfinv() * arb(2).sqrt()
    return mean + sd * (z + skewness * (z * z - 1) / 6)
