"""Trying the answers to a question before they are offered, so that none leads nowhere."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Answer
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import Question, ReadOptions, as_flags
from qtldesk.formats.drafts.cross_questions import INBRED

#: Reads the files with other options.
Rereader = Callable[[ReadOptions], Run[Study | InputError]]

#: The cells that all trials together may read, which takes a few seconds. Beyond it, answers are offered untried.
_MOST_CELLS = 4_000_000
_MOST_TRIALS = 40
#: An answer to this is consent, which a trial must not presume.
_NEVER_TRIED = "outside_files"


@dataclass(frozen=True)
class _Route:
    """An answer, with those to any further questions, that opens the files."""

    #: To the first question.
    answer: Answer
    flags: str
    label: str
    #: Further questions on the way.
    questions: tuple[str, ...] = ()
    #: The files open, but with a doubt about this very answer.
    doubted: bool = False

    def then(self, question: str, rest: "_Route") -> "_Route":
        return _Route(
            answer=self.answer,
            flags=f"{self.flags} {rest.flags}",
            label=f"{self.label}; {rest.label}",
            questions=(question, *rest.questions),
        )


class _Trials:
    """Reads the files under each answer, for as long as the allowance lasts."""

    def __init__(self, read: Rereader, cells: int) -> None:
        self.read = read
        self.left = min(_MOST_CELLS // max(cells, 1), _MOST_TRIALS)
        self.errors: list[InputError] = []
        self.outcomes: dict[ReadOptions, Study | InputError] = {}

    def routes(self, question: Question, options: ReadOptions, asked: tuple[str, ...] = ()) -> Run[list[_Route]]:
        """`asked` are the options that earlier answers on the way have set."""
        untried = [_Route(answer, as_flags(question.option, answer), label) for answer, label in question.choices]
        if question.option == _NEVER_TRIED or self.left < len(untried):
            return untried
        self.left -= len(untried)
        found = []
        for route in untried:
            answered = options.answered(question.option, route.answer)
            found += yield from self._followed(route, answered, (*asked, question.option))
        return [route for route in found if not route.doubted] or found

    def _followed(self, route: _Route, options: ReadOptions, asked: tuple[str, ...]) -> Run[list[_Route]]:
        """Each way on from an answer, which `options` include. None if it leads nowhere."""
        outcome = yield from self._outcome(options)
        if isinstance(outcome, Study):
            doubted = any(decision.doubtful and decision.option == asked[-1] for decision in outcome.decisions)
            # Real inbred lines often keep more heterozygotes than they should, and may still be mapped as such.
            is_inbred = asked[-1] == "cross" and options.stated_cross in INBRED
            return [replace(route, doubted=doubted and not is_inbred)]
        if not isinstance(outcome, Question):
            self.errors.append(outcome)
            return []
        if outcome.option in asked:
            return []  # the answer was refused
        if not outcome.choices:
            return [replace(route, questions=(str(outcome),))]
        onward = yield from self.routes(outcome, options, asked)
        return [route.then(outcome.text, rest) for rest in onward]

    def _outcome(self, options: ReadOptions) -> Run[Study | InputError]:
        if options.stated_cross in INBRED:
            # What opens as one kind of inbred line opens as any, so they share a trial.
            options = replace(options, cross=INBRED[0].key)
        if options not in self.outcomes:
            self.outcomes[options] = yield from self.read(options)
        return self.outcomes[options]


def with_tried_answers(question: Question, options: ReadOptions, read: Rereader, cells: int) -> Run[InputError]:
    """The question with only those choices that lead on, or else the error at which they all end.

    On the command line each choice comes with the answers to any later questions, so that it opens the files as
    printed. `cells` is the size of the data.
    """
    if not question.choices:
        return question
    trials = _Trials(read, cells)
    routes = yield from trials.routes(question, options)
    if not routes:
        return trials.errors[0] if trials.errors else InputError(question.finding)
    leading_on = {route.answer for route in routes}
    choices = [(answer, label) for answer, label in question.choices if answer in leading_on]
    text = " ".join([question.text, *routes[0].questions])
    tried = Question(text, question.option, choices, routes=[(route.flags, route.label) for route in routes])
    tried.text = question.text  # the window asks one thing at a time
    return tried
