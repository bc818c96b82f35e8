"""The one list of trait models, and the one place that turns what a user states into one of them."""

from collections.abc import Mapping
from typing import Any

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.core.json_values import from_json
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.options import Option, options_of
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.binary.model import BinaryTrait
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.interval_mapping import CompositeMapping, IntervalMapping
from qtldesk.engine.models.joint.model import AllEnvironments, SeveralTraits
from qtldesk.engine.models.kinship.model import WithKinship
from qtldesk.engine.models.rank_scan import RankScan
from qtldesk.engine.models.relatives.models import SibRegression, VarianceComponents
from qtldesk.engine.models.trait_model import NEUTRAL, TraitModel
from qtldesk.engine.models.two_part.model import TwoPart

#: The first that fits a study is its default.
MODELS: tuple[type[TraitModel], ...] = (
    IntervalMapping,
    CompositeMapping,
    HaleyKnott,
    WithKinship,
    RankScan,
    BinaryTrait,
    TwoPart,
    AllEnvironments,
    SeveralTraits,
    VarianceComponents,
    SibRegression,
)

MODELS_BY_KEY = {model.key: model for model in MODELS}
#: The values of `--method` and `--trait-model`.
METHODS = tuple(dict.fromkeys(model.method for model in MODELS))
TRAIT_MODELS = tuple(dict.fromkeys(model.trait_model for model in MODELS))
#: The options of all models, by name.
MODEL_OPTIONS: Mapping[str, Option] = {one.name: one for model in MODELS for one in options_of(model)}


def models_for(study: Study, trait: str | None = None) -> list[type[TraitModel]]:
    """Those that fit its population and, if one is named, that trait. One marker can be analysed without a map."""
    fitting = [model for model in MODELS if study.can(*model.needs - {Capability.MAP})]
    return fitting if trait is None else [model for model in fitting if model.is_offered(study, trait)]


def made_for(study: Study, trait: str) -> list[type[TraitModel]]:
    """The models that suit the trait and give it a distribution other than the usual one."""
    return [model for model in models_for(study, trait) if model.is_made_for(study.trait(trait))]


def for_every_trait(study: Study, model: TraitModel) -> TraitModel:
    """The usual model in place of one that is made for a trait's shape, which would leave other traits unmapped."""
    is_special = type(model) in made_for(study, model.trait)
    return model.converted(models_for(study)[0]) if is_special else model


def choose_model(
    study: Study, method: str | None = None, trait_model: str | None = None, **stated: Any
) -> tuple[TraitModel, list[Notice]]:
    """The model with the `stated` options, and a notice for each of them that has no part in it.

    Without a method it is the first that has those options, so cofactors imply composite mapping. None is not stated.
    """
    stated = {name: value for name, value in stated.items() if value is not None}
    for name in stated.keys() - MODEL_OPTIONS.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    asked = [MODEL_OPTIONS[name] for name, value in stated.items() if _asks_for_something(name, value)]
    essential = [one for one in asked if not one.is_tuning]

    candidates = _candidates(study, method, trait_model or TraitModel.trait_model)
    # Of two options that no model has together, the kinship stays, so that the refusal names the other.
    kind = min(
        candidates, key=lambda model: (len(_lacking(model, essential)), model.has_kinship != ("kinship" in stated))
    )
    for one in _lacking(kind, essential):
        raise _clash(study, essential) or _refusal(study, kind, one)
    model = kind(**{name: value for name, value in stated.items() if name in kind.option_names()})

    unused = [one for one in asked if one in _lacking(kind, asked) or one.name in model.idle_options]
    notices = [_unused(model, one) for one in unused]
    if method is not None and method != model.method:
        sentence = f"The method {method} maps one value of each line, so {model.in_prose} was used in its place."
        notices.append(Notice(sentence, Code.UNUSED_OPTION, option="method"))
    return model, notices


def model_from_dict(data: Mapping[str, Any]) -> TraitModel:
    """The reverse of `TraitModel.to_dict`."""
    chosen = (data["method"], data["trait_model"])
    alike = [model for model in MODELS if (model.method, model.trait_model) == chosen]
    kind = max(alike, key=lambda model: model.has_kinship == ("kinship" in data))
    return from_json(kind, {name: data[name] for name in kind.option_names() if name in data})


def _asks_for_something(name: str, value: Any) -> bool:
    return value not in (MODEL_OPTIONS[name].default, NEUTRAL.get(name))


def _candidates(study: Study, method: str | None, trait_model: str) -> list[type[TraitModel]]:
    require_choice("trait model", trait_model, TRAIT_MODELS)
    fitting = [model for model in models_for(study) if model.trait_model == trait_model]
    if not fitting:
        raise InputError(
            f"The {trait_model} trait model does not fit this data ({study.population.title}).", setting="trait_model"
        )
    if method is None:
        return fitting
    require_choice("method", method, METHODS)
    chosen = [model for model in fitting if method in (model.method, *model.also_chosen_by)]
    if not chosen:
        fits_the_data = any(model.method == method for model in models_for(study))
        what = f"the {trait_model} trait model" if fits_the_data else f"this data ({study.population.title})"
        offered = listing(dict.fromkeys(model.method for model in fitting if not model.is_joint), last="or")
        raise InputError(f"The method {method} does not fit {what}. Use {offered}.")
    return chosen


def _lacking(model: type[TraitModel], options: list[Option]) -> list[Option]:
    return [one for one in options if one.name not in model.option_names()]


def _clash(study: Study, essential: list[Option]) -> InputError | None:
    """Where one option asks for a joint model that lacks another, neither method is worth suggesting."""
    for model in (model for model in models_for(study) if model.is_joint):
        lacking = _lacking(model, essential)
        its_own = [one for one in _lacking(IntervalMapping, essential) if one not in lacking]
        if its_own and lacking:
            reason = f"The options “{its_own[0].label}” and “{lacking[0].label}” cannot be used together."
            return InputError(reason, setting=lacking[0].flag.replace("-", "_"))
    return None


def _refusal(study: Study, kind: type[TraitModel], one: Option) -> InputError:
    owners = [model for model in models_for(study) if one.name in model.option_names()]
    methods = [f"{model.in_prose} ({model.method})" for model in owners if _is_alike(model, kind, one)]
    no_part = f"The option “{one.label}” has no part in {kind.in_prose}."
    if methods and not kind.has_kinship:
        reason = f"{no_part} Leave it out, or use {listing(methods, last='or')}."
    elif owners:
        reason = f"{no_part} Leave it out."
    else:
        reason = f"The option “{one.label}” does not apply to this data ({study.population.title}). Leave it out."
    return InputError(reason, setting=one.flag.replace("-", "_"))


def _is_alike(model: type[TraitModel], kind: type[TraitModel], one: Option) -> bool:
    """Whether to suggest it in the place of `kind`, for an option. A special one is suggested only for its own."""
    is_its_own = one.name not in IntervalMapping.option_names()
    return model.trait_model == kind.trait_model and (is_its_own or not model.only_scans_and_fits)


def _unused(model: TraitModel, one: Option) -> Notice:
    condition = " with these settings" if one.name in model.idle_options else ""
    sentence = f"The option “{one.label}” has no part in {model.in_prose}{condition}, and was not used."
    return Notice(sentence, Code.UNUSED_OPTION, option=one.name)
