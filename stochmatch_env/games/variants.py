"""How a variant looks to the methods that it borrows from another model."""

from ..instances.base import BaseInstance
from ..instances.vertex_attributes import OPTIONAL
from .model import Model, model_spec


def lineage(name: str) -> list[str]:
    """A model, the one that it borrows from, and so on."""
    original = model_spec(name).borrows_from
    return [name, *lineage(original)] if original else [name]


def as_played_in(name: str, instance: BaseInstance, model: Model) -> tuple[BaseInstance, Model]:
    """The instance and the settings in a model of the lineage, without the rules that this one lacks."""
    if name == model.name:
        return instance, model
    spec = model_spec(name)
    settings = {setting: value for setting, value in model.arguments().items() if setting in spec.options}
    unknown = instance.vertex_attributes.keys() - {attribute.name for attribute in spec.attributes}
    if unknown:
        instance = instance._with_vertex_attributes({each: OPTIONAL[each].default for each in unknown})
    return instance, Model(name, **settings)
