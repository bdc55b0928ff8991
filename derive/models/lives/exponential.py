"""A constant hazard."""

from derive.models.declarations import LifeModel

EXPONENTIAL = LifeModel("exponential", "lambda * exp(-lambda*t)", rate="lambda", prior="1/lambda")
