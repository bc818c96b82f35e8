"""Trying the answers to a question before they are offered, so that none leads nowhere."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Answer
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import Question, ReadOptions, as_flags
from qtldesk.formats.drafts.cross_type import INBRED

#: Reads the files with other options.
Reader = Callable[[ReadOptions], Run[Study | InputError]]

#: The cells that all trials together may read, which takes a few seconds. Beyond it, answers are offered untried.
_MOST_CELLS = 4_000_000
_MOST_TRIALS = 40
#: An answer to this is consent, which a trial must not presume.
_NEVER_TRIED = "outside_files"


@dataclass(frozen=True)
class _Route:
    """An answer, with those to any further questions, that opens the files."""

    answer: Answer
    flags: str
    label: str
    #: Further questions on the way.
    questions: tuple[str, ...] = ()
    #: The files open, but with a doubt about this very answer.
    doubted: bool = False


class _Trials:
    def __init__(self, read: Reader, cells: int) -> None:
        self.read = read
        self.left = min(_MOST_CELLS // max(cells, 1), _MOST_TRIALS)
        self.errors: list[InputError] = []
        self.outcomes: dict[ReadOptions, Study | InputError] = {}

    def routes(self, question: Question, options: ReadOptions, asked: tuple[str, ...] = ()) -> Run[list[_Route]]:
        plain = [_Route(answer, as_flags(question.option, answer), label) for answer, label in question.choices]
        if question.option == _NEVER_TRIED or self.left < len(plain):
            return plain
        self.left -= len(plain)
        asked = (*asked, question.option)
        found = []
        for route in plain:
            answered = options.answered(question.option, route.answer)
            # What opens as one kind of inbred line opens as any, so they share a trial.
            alike = replace(answered, cross=INBRED[0]) if answered.cross in INBRED else answered
            if alike not in self.outcomes:
                self.outcomes[alike] = yield from self.read(alike)
            outcome = self.outcomes[alike]
            if isinstance(outcome, Study):
                doubted = any(one.doubtful and one.option == question.option for one in outcome.decisions)
                found.append(_Route(route.answer, route.flags, route.label, doubted=doubted))
            elif not isinstance(outcome, Question):
                self.errors.append(outcome)
            elif outcome.option in asked:
                continue  # the answer was refused
            elif not outcome.choices:
                found.append(_Route(route.answer, route.flags, route.label, (str(outcome),)))
            else:
                for rest in (yield from self.routes(outcome, answered, asked)):
                    flags, label = f"{route.flags} {rest.flags}", f"{route.label}; {rest.label}"
                    found.append(_Route(route.answer, flags, label, (outcome.text, *rest.questions)))
        return [route for route in found if not route.doubted] or found


def with_tried_answers(question: Question, options: ReadOptions, read: Reader, cells: int) -> Run[InputError]:
    """The question with only those choices that lead on, or else the error at which they all end.

    On the command line each choice comes with the answers to any later questions, so that it opens the files as
    printed. `cells` is the size of the data.
    """
    if not question.choices:
        return question
    trials = _Trials(read, cells)
    routes = yield from trials.routes(question, options)
    if not routes:
        return trials.errors[0] if trials.errors else InputError(question.text.removesuffix(" Which cross is this?"))
    leading_on = {route.answer for route in routes}
    choices = [(answer, label) for answer, label in question.choices if answer in leading_on]
    text = " ".join([question.text, *routes[0].questions])
    tried = Question(text, question.option, choices, routes=[(route.flags, route.label) for route in routes])
    tried.text = question.text  # the window asks one thing at a time
    return tried
