"""The models that are fitted to data. Each is only its likelihood and prior."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LifeModel:
    """A life distribution: its `density` in t > 0, its positive parameters, and their `prior`.

    The hazard must be proportional to a function of `rate`, which may be a rate or a scale.
    """

    name: str
    density: str
    rate: str
    prior: str
    shape: str | None = None


@dataclass(frozen=True)
class RegressionModel:
    """`likelihood` is that of y events in n trials or units of exposure, when the predictor is x.

    `target` is a positive function of the coefficients that the probability asked for depends on.
    """

    likelihood: str
    target: str
    prior: str = "1"


LOGISTIC = RegressionModel(
    "exp(beta_0 + beta_1*x)^y / (1 + exp(beta_0 + beta_1*x))^n", target="exp(beta_0 + beta_1*z)"
)
POISSON_REGRESSION = RegressionModel(
    "(n*exp(beta_0 + beta_1*x))^y * exp(-n*exp(beta_0 + beta_1*x)) / y!",
    target="tau * exp(beta_0 + beta_1*z)",
)
POISSON_COUNT = "u^j * exp(-u) / j!"
"""The probability of j events when u are expected."""
CONJUGATE_KERNELS = {
    "gamma": ("poisson", "lambda^(a - 1) * exp(-b*lambda)"),
    "beta": ("binomial", "p^(a - 1) * (1 - p)^(b - 1)"),
}
"""For a fleet: the model of one unit's count, and the prior of its parameter."""
