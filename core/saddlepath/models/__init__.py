"""The built-in economies."""

from saddlepath.base.errors import unknown_name
from saddlepath.forms.model import Model
from saddlepath.models.growth import COUNTRIES, GROWTH

MODELS: dict[str, Model] = {model.name: model for model in (GROWTH, COUNTRIES)}


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]
