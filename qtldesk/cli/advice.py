"""Adding the command line's flags to messages, which elsewhere name none."""

from collections.abc import Iterable, Iterator

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice, notices_with
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import MODEL_OPTIONS, made_for
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.formats.common.options import as_flags, flag_of


def error_text(error: InputError) -> str:
    return f"{error} ({flag_of(error.setting)})" if error.setting else str(error)


def with_flags(study: Study, warnings: Iterable[str], *, from_files: bool) -> list[str]:
    """The study's warnings and then these, each once, with the flags that would have it read otherwise.

    A project has been read already, so it takes no such flags.
    """
    sentences = list(dict.fromkeys([*study.warnings, *warnings]))
    advice = {}
    for notice in notices_with(Code.SHAPE, sentences):
        trait = str(notice.values["trait"])
        for kind in made_for(study, trait):
            flags = " ".join(_model_flags(kind(trait=trait).fitted_to(study)))
            advice[str(notice)] = f"A model that is made for it is chosen by {flags}."
    for notice in notices_with(Code.SCALE_OF_THE_REST, sentences):
        advice[str(notice)] = f"Give --rest {notice.values['scale']}."
    for notice in notices_with(Code.RELATED, sentences):
        advice[str(notice)] = "The commands scan, permute, fit and find allow for it with --kinship loco."
    if from_files:
        advice |= {decision.text: _other_readings(decision) for decision in study.decisions if decision.alternatives}
        advice |= {notice: _as_missing(notice) for notice in notices_with(Code.MISSING_CODE, sentences)}
    return [f"{sentence} {advice[sentence]}" if sentence in advice else sentence for sentence in sentences]


def _model_flags(model: TraitModel) -> Iterator[str]:
    yield f"--trait-model {model.trait_model}"
    for name in model.options_of_the_trait:
        if model.options[name] != MODEL_OPTIONS[name].default:
            yield f"--{MODEL_OPTIONS[name].flag} {model.options[name]}"


def _other_readings(decision: Decision) -> str:
    ways = (f"{as_flags(decision.option, answer)} ({label})" for answer, label in decision.alternatives)
    return f"Otherwise give {listing(ways, most=4, last='or')}."


def _as_missing(notice: Notice) -> str:
    answer = f"{notice.values['value']:.10g}"
    # A single digit may well be a genotype's code, or another trait's value.
    if len(answer.lstrip("-")) == 1:
        answer = f"{notice.values['trait']}={answer}"
    return f"Give {as_flags('missing', answer)} (it is a missing value)."
