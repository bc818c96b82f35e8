"""The stored form of a trait model: its key, and its options by the names that the API gives them.

It follows from `MODELS`, so a new model needs nothing here.
"""

from typing import Any

from qtldesk.engine.core.options import Option, options_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import MODELS_BY_KEY
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.codecs.codec import (
    Codec,
    Field,
    ListOf,
    Maybe,
    Plain,
    Unknown,
    read_field,
    require,
)
from qtldesk.project.codecs.values import (
    NUMBER,
    TEXT,
    TRAIT_NAME,
    TRUTH,
    WHOLE,
    OneOf,
)

_SCALARS: dict[type, Codec[Any]] = {str: TEXT, float: NUMBER, int: WHOLE, bool: TRUTH}


def _field_of(option: Option) -> Field:
    codec = _SCALARS[option.kind]
    if option.is_list:
        codec = ListOf(codec)
    if option.default is None:
        codec = Maybe(codec)
    return Field(option.name, codec)


class _Model(Codec[TraitModel]):
    _KEY = Field("key", OneOf("trait model", MODELS_BY_KEY))

    def write(self, value: TraitModel) -> Plain:
        fields = [_field_of(option) for option in options_of(type(value))]
        options = {field.name: field.codec.write(getattr(value, field.name)) for field in fields}
        return {"key": value.key, "options": options}

    def read(self, plain: Plain, study: Study | None) -> TraitModel:
        """An option that the model has gained since the file was written takes its default."""
        kind = read_field(plain, self._KEY)
        stored = plain.get("options")
        require(isinstance(stored, dict), "options is missing")
        fields = {option.name: _field_of(option) for option in options_of(kind)}
        for name in stored:
            if name not in fields:
                raise Unknown(f"the option “{name}”")
        model: TraitModel = kind(**{name: read_field(stored, fields[name]) for name in stored})
        TRAIT_NAME.read(model.trait, study)
        return model


MODEL: Codec[TraitModel] = _Model()
