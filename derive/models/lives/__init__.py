"""The built-in life distributions. To add one, put a file here that declares a `LifeModel`."""

from derive.discovery import declared_in
from derive.models.declarations import LifeModel

LIFE_MODELS = {model.name.lower(): model for model in declared_in(__name__, LifeModel)}
