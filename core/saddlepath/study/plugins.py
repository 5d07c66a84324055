"""Methods and models that other packages offer as entry points."""

import logging
from importlib.metadata import entry_points

from saddlepath.forms.method import Method
from saddlepath.forms.model import Model
from saddlepath.methods import METHODS
from saddlepath.models import MODELS


def load_plugins() -> None:
    """One that is broken, or whose name is taken, is reported and left out."""
    for entry in entry_points(group="saddlepath"):
        try:
            offered = entry.load()
            if offered.name in METHODS or offered.name in MODELS:
                raise ValueError(f"the name {offered.name} is taken")
            if isinstance(offered, Model):
                MODELS[offered.name] = offered
            elif issubclass(offered, Method) and offered.description and offered.form:
                METHODS[offered.name] = offered
        except Exception as error:
            logging.getLogger("saddlepath").warning("The extension %s is left out: %s", entry.value, error)
