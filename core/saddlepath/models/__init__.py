"""The built-in economies, and model files."""

from saddlepath.base.errors import unknown_name
from saddlepath.base.files import Folder
from saddlepath.forms.model import Model
from saddlepath.forms.registry import Registry, is_model
from saddlepath.models.bounded import BOUNDED
from saddlepath.models.business_cycles import BALANCED_GROWTH, RBC
from saddlepath.models.growth import COUNTRIES, GROWTH
from saddlepath.models.markov import MARKOV
from saddlepath.models.model_file import FileModel, parse
from saddlepath.models.olg.economy import OLG

_BUILT_IN = (GROWTH, COUNTRIES, MARKOV, RBC, BALANCED_GROWTH, *BOUNDED, OLG)
MODELS = Registry[Model]({model.name: model for model in _BUILT_IN}, is_model)


def find_model(name: str, folder: Folder) -> Model:
    """A built-in name, or else the name of a model file."""
    if name in MODELS:
        return MODELS[name]
    if not folder.has(name):
        if folder.has(f"{name}.mod"):
            name = f"{name}.mod"
        elif not any(sign in name for sign in "./\\"):
            raise unknown_name("model", name, MODELS)
    parsed = parse(name, folder)
    return FileModel(name, lambda: parsed)
