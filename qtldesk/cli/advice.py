"""Adding the command line's flags to messages, which elsewhere name none."""

from collections.abc import Sequence

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.doubts import doubts_about
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import as_flags, flag_of


def error_text(error: InputError) -> str:
    return f"{error} ({flag_of(error.setting)})" if error.setting else str(error)


def with_flags(study: Study, warnings: Sequence[str], columns: Sequence[str], *, from_files: bool) -> list[str]:
    """The study's warnings and then these, each once, with the flags that would have it read otherwise.

    `columns` are those that the analysis used. A project has been read already, so it takes no such flags.
    """
    sentences = list(dict.fromkeys([*study.warnings, *warnings]))
    if not from_files:
        return sentences
    advice = {}
    for decision in study.decisions:
        if decision.alternatives:
            ways = (f"{as_flags(decision.option, answer)} ({label})" for answer, label in decision.alternatives)
            advice[decision.text] = f" Otherwise give {listing(ways, most=4, last='or')}."
    for name in columns:
        for doubt in (doubt for doubt in doubts_about(study, study.trait(name)) if doubt.code is not None):
            code = f"{doubt.code:.10g}"
            # A single digit may well be a genotype's code, or another trait's value.
            answer = f"{name}={code}" if len(code.lstrip("-")) == 1 else code
            advice[doubt.text] = f" Give {as_flags('missing', answer)} (it is a missing value)."
    return [sentence + advice.get(sentence, "") for sentence in sentences]
