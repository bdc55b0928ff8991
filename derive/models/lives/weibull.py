"""A hazard that is a power of time."""

from derive.models.declarations import LifeModel

WEIBULL = LifeModel(
    "Weibull",
    "k * lambda * (lambda*t)^(k - 1) * exp(-(lambda*t)^k)",
    rate="lambda",
    shape="k",
    prior="1/(k*lambda)",
)
